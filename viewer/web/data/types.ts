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

export interface Mark {
  id: string;
  x: number;
  y: number;
  count: number;
  row: Row;
  splitsAt: number | null;
  parent?: string | null;
  measures?: Measures;
  groups?: Group[];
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

export interface Axis {
  field: string;
  scale: "linear" | "log" | "time";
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

export interface Config {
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
