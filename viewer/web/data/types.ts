// The replies of the HTTP API.

export type Pair = [number, number];

/** Integers beyond 2^53 are bigints. Times are epoch milliseconds. */
export type Value = string | number | bigint | boolean | null;
export type Row = Record<string, Value>;
export type Measures = Record<string, number | null>;

export interface Group {
  key: Value[];
  count: number;
  measures?: Measures;
}

/** What is known of any set of rows. */
export interface Aggregates {
  count: number;
  measures?: Measures;
  groups?: Group[];
}

export interface Mark extends Aggregates {
  id: string;
  x: number;
  y: number;
  row: Row;
  splitsAt: number | null;
  parent?: string | null;
  topK?: Row[];
  boundary?: Pair[];
}

export interface RowPage {
  rows: Row[];
  next: string | null;
}

export interface Bounds {
  xMin: number;
  xMax: number;
  yMin: number;
  yMax: number;
}

export interface Selection extends Aggregates {
  bounds: Bounds;
}

export interface Match {
  x: number;
  y: number;
  /** The first level on which the row is a mark, if it ever is. */
  level: number | null;
  rankListLevel: number | null;
  /** The id of the mark that holds it on the deepest level. */
  mark: string;
  row: Row;
}

export interface Matches {
  matches: Match[];
  more: boolean;
}

export interface Axis {
  field: string;
  scale: "linear" | "log" | "time" | "mercator";
  extent: Pair;
  title?: string;
  format?: string;
}

export interface Field {
  name: string;
  type: "integer" | "number" | "time" | "text" | "boolean";
  min?: Value;
  max?: Value;
  values?: Value[] | null;
}

export interface Dimension {
  field: string;
  domain?: string[];
  title?: string;
}

export interface Measure {
  field: string;
  function: "count" | "sum" | "avg" | "min" | "max" | "sqrsum";
  extent?: Pair;
  title?: string;
}

export type Mode = "circle" | "dot" | "heatmap" | "contour" | "radar" | "pie" | "text" | "custom";
export type ColorScheme = "ocean" | "ember" | "viridis" | "magma" | "cividis";

export interface MarkConfig {
  labelField?: string;
  sizeField?: string;
  colorField?: string;
  colors?: string[];
  colorScheme?: ColorScheme;
  opacity?: number;
  bandwidth?: number;
  innerRadius?: number;
  showCount?: boolean;
}

export interface RankList {
  topK: number;
  fields?: string[];
  custom?: string;
  width?: number;
  height?: number;
  orientation?: "vertical" | "horizontal";
}

export interface BaseMapConfig {
  url: string;
  attribution?: string;
  maxZoom?: number;
}

export interface Config {
  baseMap?: BaseMapConfig;
  title?: string;
  subtitle?: string;
  theme?: "auto" | "light" | "dark";
  axes?: boolean;
  legend?: boolean;
  columns?: { field: string; title?: string; format?: string }[];
}

export interface LevelStats {
  marks: number;
  count: Pair;
  measures?: Record<string, Pair | null>;
}

export interface Meta {
  name: string;
  build: string;
  rows: number;
  skipped: Record<string, number>;
  levels: number;
  zoomFactor: number;
  width: number;
  height: number;
  theta: number;
  mark: { width: number; height: number };
  xAxis: Axis;
  yAxis: Axis;
  importance?: { field: string; order: "asc" | "desc" } | null;
  keyField?: string | null;
  config: Config;
  marks: {
    cluster: {
      mode: Mode;
      aggregate: { dimensions: Dimension[]; measures: Measure[] };
      config: MarkConfig;
      custom?: string;
    };
    hover?: { rankList?: RankList; boundary?: "convexHull" | "bbox" };
  };
  fields: Field[];
  groups?: Group[];
  levelStats: LevelStats[];
}
