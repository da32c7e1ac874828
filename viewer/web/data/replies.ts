// The replies of the HTTP API. scripts/generate writes this file from fetcher/src/wire.rs.

export type Placement = "representative" | "grid";
export type Scale = "linear" | "log" | "time" | "mercator";
export type Order = "asc" | "desc";
export type Mode = "circle" | "dot" | "heatmap" | "contour" | "radar" | "pie" | "text" | "custom" | "points";
export type TimeUnit = "year" | "quarter" | "month" | "week" | "day" | "hour" | "weekday" | "hourOfDay";
export type Function = "count" | "sum" | "avg" | "min" | "max" | "sqrsum";
export type ColorScheme = "ocean" | "ember" | "viridis" | "magma" | "cividis";
export type ColorBy = "count" | "dimension" | "measure";
export type Orientation = "vertical" | "horizontal";
export type Boundary = "convexHull" | "bbox";
export type Theme = "auto" | "light" | "dark";
export type OpenOn = "all" | "bulk";
/**
 * One value of a column. A time is epoch milliseconds. Integers have all their digits, also beyond 2^53.
 */
export type Value = string | number | bigint | boolean | null;
/**
 * A level, or null if there is none.
 */
export type LevelOrNull = number | null;

export interface Schemas {
  Meta: Meta;
  Placement: Placement;
  MarkBox: MarkBox;
  Axis: Axis;
  Scale: Scale;
  Importance: Importance;
  Order: Order;
  MarksSpec: MarksSpec;
  ClusterMark: ClusterMark;
  Mode: Mode;
  Aggregate: Aggregate;
  Dimension: Dimension;
  Bin: Bin;
  TimeUnit: TimeUnit;
  Measure: Measure;
  Function: Function;
  MarkConfig: MarkConfig;
  ColorScheme: ColorScheme;
  Density: Density;
  ColorBy: ColorBy;
  Hover: Hover;
  RankList: RankList;
  Orientation: Orientation;
  Boundary: Boundary;
  Config: Config;
  Theme: Theme;
  OpenOn: OpenOn;
  ColumnLook: ColumnLook;
  BaseMap: BaseMap;
  Field: Field;
  Value: Value;
  Group: Group;
  Measures: Measures;
  LevelStats: LevelStats;
  DensityMeta: DensityMeta;
  Opening: Opening;
  Marks: Marks;
  Mark: Mark;
  LevelOrNull: LevelOrNull;
  Row: Row;
  Rows: Rows;
  Matches: Matches;
  Match: Match;
  Selection: Selection;
  Cells: Cells;
  TileJson: TileJson;
  VectorLayer: VectorLayer;
  Problem: Problem;
}
/**
 * The spec with every default resolved, and what the build found.
 */
export interface Meta {
  name: string;
  /**
   * The id of the build that is served.
   */
  build: string;
  /**
   * How many rows are in the plot.
   */
  rows: number;
  /**
   * How many rows were left out, by reason: missing, outsideExtent and notPositive.
   */
  skipped: {
    [k: string]: number;
  };
  levels: number;
  zoomFactor: number;
  /**
   * The size of the top level in pixels.
   */
  width: number;
  height: number;
  maxMarksPerViewport: number;
  /**
   * The spacing in force, in mark boxes.
   */
  theta: number;
  placement: Placement;
  /**
   * Under the grid placement: the columns and rows of cells on level 0.
   *
   * @minItems 2
   * @maxItems 2
   */
  cells: [number, number] | null;
  mark: MarkBox;
  xAxis: Axis;
  yAxis: Axis;
  importance: Importance | null;
  /**
   * The column that `/v1/find` searches.
   */
  keyField: string | null;
  marks: MarksSpec;
  config: Config;
  /**
   * The columns of a row.
   */
  fields: Field[];
  /**
   * Each combination of dimension values that occurs.
   */
  groups: Group[];
  levelStats: LevelStats[];
  /**
   * Null for a build that was made before ssv stored densities.
   */
  density: DensityMeta | null;
  /**
   * The window to show first, where `config.openOn` asks for the bulk and a few far rows would flatten it.
   */
  opening: Opening | null;
}
/**
 * The size of a mark's box in pixels.
 */
export interface MarkBox {
  width: number;
  height: number;
}
export interface Axis {
  field: string;
  scale: Scale;
  /**
   * In data units. High to low flips the axis.
   *
   * @minItems 2
   * @maxItems 2
   */
  extent: [number, number];
  title?: string;
  format?: string;
}
export interface Importance {
  field: string;
  order: Order;
}
/**
 * How clusters of rows are drawn, and what hovering over one shows.
 */
export interface MarksSpec {
  cluster: ClusterMark;
  density: Density;
  hover?: Hover;
}
/**
 * The mark that stands for each cluster.
 */
export interface ClusterMark {
  mode: Mode;
  aggregate: Aggregate;
  config: MarkConfig;
  /**
   * More columns to keep with each row, for custom renderers and API clients. Columns that the spec names
   * elsewhere are always kept.
   *
   * @maxItems 200
   */
  fields?: string[];
  /**
   * For the custom mode: a JavaScript function `(context, mark) => …` that draws one mark on a canvas.
   */
  custom?: string;
}
/**
 * What is computed over each cluster's rows.
 */
export interface Aggregate {
  /**
   * Columns that divide a cluster's rows into groups, such as a pie's slices.
   *
   * @maxItems 8
   */
  dimensions: Dimension[];
  /**
   * Statistics of the whole cluster and of each group.
   *
   * @maxItems 64
   */
  measures: Measure[];
}
/**
 * A column that divides a cluster's rows into groups. A missing value is a group of its own.
 */
export interface Dimension {
  /**
   * The column to group by.
   */
  field: string;
  /**
   * The dimension's name in filters and columns. Default: the field's name.
   */
  as?: string;
  bin?: Bin;
  timeUnit?: TimeUnit;
  /**
   * The zone whose clocks `timeUnit` follows, such as America/Chicago. Default: UTC.
   */
  timeZone?: string;
  /**
   * Keeps this many of the commonest values, and makes one group of all others.
   */
  top?: number;
  /**
   * The values in the order of the legend. Other values are still counted.
   *
   * @maxItems 1000
   */
  domain?: string[];
  /**
   * The legend's title. Default: the dimension's name.
   */
  title?: string;
}
/**
 * Bins of equal width.
 */
export interface Bin {
  /**
   * The width of a bin. The edges are its multiples.
   */
  step: number;
}
/**
 * A statistic of one column. It ignores missing values, as SQL does.
 */
export interface Measure {
  /**
   * A column of numbers or times. For count: any column, or "*" for all rows.
   */
  field: string;
  function: Function;
  /**
   * The range of the measure's scale, such as a radar's spoke. Default: its range on the level shown.
   *
   * @minItems 2
   * @maxItems 2
   */
  extent?: [number, number];
  /**
   * The name shown to readers. Default: made from the function and the field.
   */
  title?: string;
}
/**
 * The mark's size and look.
 */
export interface MarkConfig {
  /**
   * The width of the mark's box in pixels. Every mode has a default.
   */
  width?: number;
  /**
   * The height of the mark's box in pixels. Every mode has a default.
   */
  height?: number;
  /**
   * For the text mode: the column whose value labels a mark.
   */
  labelField?: string;
  /**
   * For the dot mode: the column of numbers that sizes a dot.
   */
  sizeField?: string;
  /**
   * For the dot mode: the column that colours a dot.
   */
  colorField?: string;
  /**
   * CSS colours for the categories, in the legend's order. The first is also the colour of plain marks. Default: 40
   * colours, of which the first eight are safe for colour-blind readers. If there are more categories than colours,
   * the smallest are shown as "Other".
   *
   * @maxItems 64
   */
  colors?: string[];
  colorScheme?: ColorScheme;
  /**
   * The opacity of the marks. Default: 1.
   */
  opacity?: number;
  /**
   * For heatmap and contour: the standard deviation of the smoothing, in pixels. Default: from 4 to 18, and less the
   * more rows are in view.
   */
  bandwidth?: number;
  /**
   * For the pie mode: the radius of the hole, as a fraction of the pie's. Below 0.4 the pie has no number. Default:
   * 0.62, or more where a small pie needs room for its number.
   */
  innerRadius?: number;
  /**
   * Whether a mark is labelled with its number of rows. Default: true, except for dot, heatmap and contour, which
   * have no label.
   */
  showCount?: boolean;
}
/**
 * The picture of every row, which lies under the marks.
 */
export interface Density {
  /**
   * Whether the viewer draws it. The API serves it either way.
   */
  show: boolean;
  /**
   * The opacity of the density. Default: 0.7 under solid marks, otherwise 1.
   */
  opacity?: number;
  colorBy?: ColorBy;
  /**
   * The dimension whose classes colour it, one of `cluster.aggregate.dimensions`. Default: the first.
   */
  dimension?: string;
  measure?: Measure;
  colorScheme?: ColorScheme;
  /**
   * CSS colours for the classes, in the legend's order. Default: `cluster.config.colors`.
   *
   * @maxItems 64
   */
  colors?: string[];
}
/**
 * What the pointer reveals about a mark.
 */
export interface Hover {
  rankList?: RankList;
  boundary?: Boundary;
}
/**
 * The cluster's most important rows.
 */
export interface RankList {
  /**
   * How many rows are listed.
   */
  topK: number;
  /**
   * The columns to show. Default: those that the spec names elsewhere.
   *
   * @maxItems 200
   */
  fields: string[];
  /**
   * A JavaScript function `(context, mark) => …` that draws one row on a canvas, in place of the table.
   */
  custom?: string;
  /**
   * The width in pixels of a row drawn by `custom`. Default: 200.
   */
  width?: number;
  /**
   * The height in pixels of a row drawn by `custom`. Default: 80.
   */
  height?: number;
  orientation?: Orientation;
}
/**
 * The zoom levels and the frame around the marks.
 */
export interface Config {
  /**
   * The number of zoom levels. Default: as many as it takes for nearly every distinct position to stand alone.
   */
  levels?: number;
  /**
   * The width in pixels of the top level, and of a viewport.
   */
  width: number;
  /**
   * The height in pixels of the top level, and of a viewport.
   */
  height: number;
  /**
   * How many times wider and higher each level is than the one above.
   */
  zoomFactor: number;
  /**
   * The most marks that any viewport may hold. Marks are spaced further apart if `layout.theta` would allow more.
   */
  maxMarksPerViewport: number;
  /**
   * The title above the plot.
   */
  title?: string;
  /**
   * A line under the title, such as the data's source.
   */
  subtitle?: string;
  theme?: Theme;
  /**
   * Whether the axes and the grid are drawn. Default: true.
   */
  axes?: boolean;
  /**
   * Whether the legend is shown. Default: true.
   */
  legend?: boolean;
  openOn?: OpenOn;
  /**
   * How columns are named and formatted in tables, legends and axis titles.
   *
   * @maxItems 200
   */
  columns?: ColumnLook[];
  baseMap?: BaseMap;
  /**
   * Whether a mercator plot without a `baseMap` has the built-in coastlines and borders. Default: true.
   */
  coastlines?: boolean;
}
/**
 * How one column is shown to readers.
 */
export interface ColumnLook {
  /**
   * The column, which is kept with each row.
   */
  field: string;
  /**
   * The name shown to readers. Default: the field's name.
   */
  title?: string;
  /**
   * A d3-format specifier for the values; for times and epoch numbers, a d3-time-format one.
   */
  format?: string;
}
/**
 * Raster tiles in Web Mercator.
 */
export interface BaseMap {
  /**
   * The tiles' address with {z}, {x} and {y} in it, such as `https://tiles.example.org/{z}/{x}/{y}.png`.
   */
  url: string;
  /**
   * The credit that the tiles' owner asks for. It is shown as text on the map.
   */
  attribution?: string;
  /**
   * The deepest zoom that the server has. Default: 19.
   */
  maxZoom?: number;
}
export interface Field {
  name: string;
  /**
   * boolean, integer, number, time or text.
   */
  type: "boolean" | "integer" | "number" | "time" | "text";
  min?: number;
  max?: number;
  /**
   * The distinct values, where there are at most 64.
   */
  values?: Value[];
}
/**
 * The rows that share their dimension values.
 */
export interface Group {
  /**
   * One value for each dimension; null for a missing one.
   */
  key: Value[];
  count: number;
  measures?: Measures;
}
/**
 * Measures by name, such as `avg(score)`. A measure over no values is null.
 */
export interface Measures {
  [k: string]: number | null;
}
/**
 * The least and greatest values among the marks of one level.
 */
export interface LevelStats {
  /**
   * How many marks the level has.
   */
  marks: number;
  /**
   * @minItems 2
   * @maxItems 2
   */
  count: [number, number] | null;
  measures: {
    /**
     * @minItems 2
     * @maxItems 2
     */
    [k: string]: [number, number] | null;
  };
}
export interface DensityMeta {
  /**
   * The size of a cell at zoom 0 on each axis, as a share of the extent along its scale. Each zoom halves it.
   *
   * @minItems 2
   * @maxItems 2
   */
  cell: [number, number];
  maxZoom: number;
  /**
   * The dimension that colours the density, if one does.
   */
  dimension: string | null;
  /**
   * The measure that colours it, such as `avg(score)`, if one does.
   */
  measure: string | null;
}
export interface Opening {
  xMin: number;
  xMax: number;
  yMin: number;
  yMax: number;
}
export interface Marks {
  build: string;
  level: number;
  /**
   * The most important first.
   */
  marks: Mark[];
}
/**
 * A cluster of rows. It has the members that the spec calls for and `fields` keeps.
 */
export interface Mark {
  /**
   * Names the representative row, on every level.
   */
  id?: string;
  /**
   * In data units: the representative's position, or under the grid placement the centre of the mark's cell.
   */
  x?: number;
  y?: number;
  count?: number;
  splitsAt?: LevelOrNull;
  /**
   * With `parents=true`: the id of the mark that holds this one on the level above.
   */
  parent?: string;
  row?: Row;
  /**
   * The key of the representative's group. It comes with `groups`, where a dimension is not just a column of `row`.
   */
  rowKey?: Value[];
  measures?: Measures;
  groups?: Group[];
  /**
   * The most important rows.
   */
  topK?: Row[];
  /**
   * The corners of the hull or box in data units, counterclockwise.
   */
  boundary?: [number, number][];
}
/**
 * Values by the name of their column.
 */
export interface Row {
  [k: string]: Value;
}
export interface Rows {
  build: string;
  /**
   * The most important first.
   */
  rows: Row[];
  /**
   * The cursor of the next page; null on the last.
   */
  next: string | null;
}
export interface Matches {
  build: string;
  /**
   * Up to ten rows with the key, the most important first.
   */
  matches: Match[];
  /**
   * Whether more rows have it.
   */
  more: boolean;
}
export interface Match {
  x: number;
  y: number;
  /**
   * The first level on which the row is a mark; null if a more important row hides it on all.
   */
  level: number | null;
  /**
   * The first level on which it is in a rank list.
   */
  rankListLevel: number | null;
  /**
   * The id of the mark that holds it on the deepest level.
   */
  mark: string;
  row: Row;
}
/**
 * The rows within a rectangle or polygon.
 */
export interface Selection {
  build: string;
  count: number;
  measures?: Measures;
  groups?: Group[];
}
export interface Cells {
  build: string;
  xZoom: number;
  yZoom: number;
  /**
   * Each has `xIndex`, `yIndex`, `count`, its centre `x` and `y`, the measure, and the dimensions asked for.
   */
  cells: Row[];
}
/**
 * TileJSON 3.0.0.
 */
export interface TileJson {
  tilejson: string;
  name: string;
  tiles: string[];
  minzoom: number;
  maxzoom: number;
  /**
   * West, south, east and north.
   *
   * @minItems 4
   * @maxItems 4
   */
  bounds: [number, number, number, number];
  vector_layers: VectorLayer[];
}
export interface VectorLayer {
  id: string;
  /**
   * String, Number or Boolean, by property.
   */
  fields: {
    [k: string]: string;
  };
}
/**
 * What went wrong, as RFC 9457 has it.
 */
export interface Problem {
  type: string;
  title: string;
  status: number;
  detail: string;
  /**
   * The parameter to change.
   */
  parameter?: string;
}
