import type { ChartParts } from "./chart-parts";
import type { Filter } from "./data/filter";
import { knownRows } from "./data/mark-details";
import type { Mark, Meta, Row, Selection } from "./data/types";
import type { Sighting } from "./draw/layer";
import type { Controls } from "./inquiry";
import type { Cause } from "./view/navigation";
import type { View } from "./view/view";
import type { Rect } from "./view/viewport";

export interface VisibleMark extends Omit<Mark, "parts" | "isRowRemoved" | "slide"> {
  level: number;
  /** The centre and size of what is drawn, in CSS pixels from the element's top left corner. */
  screen: Rect;
}

/** The rows in a small part of the density. `rows` are the most important of them. */
export interface SpotRows extends Selection {
  rows: Row[];
}

/** The `detail` of each event that a plot fires. */
export interface PlotEvents {
  "ssv-load": { meta: Meta };
  "ssv-view": { view: View; cause: Cause };
  "ssv-hover": { mark: VisibleMark | null };
  "ssv-point": { spot: SpotRows | null };
  "ssv-click": { mark: VisibleMark };
  "ssv-filter": { filter: Filter; cause: Cause };
  "ssv-select": { selection: Selection | null; cause: Cause };
  "ssv-color": { colorBy: string | null; cause: Cause };
  "ssv-controls": { controls: Controls; cause: Cause };
}

/** Returns false when a listener prevented the default. */
export type Emit = <Name extends keyof PlotEvents>(name: Name, detail: PlotEvents[Name]) => boolean;

/** `top` is how far below the element's top edge the canvas begins. */
export function visibleMark(
  { placed, level, glyph, x, y, scale }: Sighting,
  top: number,
  { meta }: ChartParts,
): VisibleMark {
  const { parts: _parts, isRowRemoved: _isRowRemoved, slide: _slide, ...mark } = placed.mark;
  const screen = { x, y: y + top, width: glyph.width * scale, height: glyph.height * scale };
  const lacksRankList = !mark.topK && meta.marks.hover?.rankList;
  return { ...mark, ...(lacksRankList && { topK: knownRows(placed.mark, meta) }), level, screen };
}
