// The API's replies as the viewer meets them. Their shapes come from replies.ts, which is generated.
import type * as Reply from "./replies";

export type {
  Axis,
  BaseMap as BaseMapConfig,
  ColorScheme,
  Dimension,
  Field,
  Group,
  MarkConfig,
  Match,
  Matches,
  Measure,
  Measures,
  Meta,
  Mode,
  Problem,
  Row,
  Rows as RowPage,
  Value,
} from "./replies";

export type Pair = [number, number];

export type Part = Required<Pick<Reply.Mark, "id" | "x" | "y" | "row">> & Pick<Reply.Mark, "topK">;

/** The viewer asks for these members of every mark. */
export type Mark = Reply.Mark &
  Required<Pick<Reply.Mark, "id" | "x" | "y" | "count" | "splitsAt" | "row">> & {
    /** How many of the level's marks the viewer has merged into this one, if it has. */
    merged?: number;
    /** The level's marks that it stands for, the most important first, if it has been merged or moved. */
    parts?: Part[];
    /** Set if the filter has removed `row`, so that the mark counts other rows alone. */
    isRowRemoved?: true;
    /** How far to the right its text has slid to stay in sight, in the pixels of its box. */
    slide?: number;
  };

export interface Marks extends Reply.Marks {
  marks: Mark[];
}

/** What is known of any set of rows, be it a mark or a selection. */
export type Aggregates = Pick<Reply.Selection, "count" | "measures" | "groups">;

/** A rectangle in data units. */
export interface Bounds {
  xMin: number;
  xMax: number;
  yMin: number;
  yMax: number;
}

export interface Selection extends Aggregates {
  /** The rectangle, or the box around the polygon. */
  bounds: Bounds;
  polygon?: Pair[];
}
