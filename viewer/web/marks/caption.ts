import type { Mark, Row } from "../data/types";
import { compact } from "../look/format";
import type { Look } from "../look/look";
import { fillSlip, wrap } from "./label";
import { fillDisc, isReadable, memoize, type Style } from "./style";
import { labelColumn, labelOf } from "./text";

const FONT_SIZE = 12;
const COUNT_FONT_SIZE = 10;
const LINE_HEIGHT = 14;
const WIDEST_COUNT = 30;
const PADDING = 3;
const DOT_RADIUS = 2.5;
/** The room between the dot's centre and the text above it. */
const LIFT = 5;

/** Text marks over the density, drawn as a map names its towns: a dot on the row, its label above and its count beside. */
export function captionStyle(look: Look): Style {
  const { theme, meta } = look;
  const column = labelColumn(look);
  const [font, countFont] = [look.font(FONT_SIZE, 550), look.font(COUNT_FONT_SIZE, 450)];
  const linesAbove = Math.max(1, Math.floor((meta.mark.height / 2 - LIFT + 1) / LINE_HEIGHT));
  const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  const widthOf = (text: string, inFont: string): number =>
    Object.assign(ruler, { font: inFont }).measureText(text).width;

  const layOutText = (label: string): { lines: string[]; width: number; height: number } => {
    ruler.font = font;
    const lines = wrap(ruler, label, Math.max(1, meta.mark.width - 4 * PADDING), linesAbove);
    const width = Math.max(0, ...lines.map((line) => widthOf(line, font))) + 2 * PADDING;
    return { lines, width, height: lines.length * LINE_HEIGHT };
  };
  // Merging copies a mark for every step of a zoom, but not its row.
  const layOutRow = memoize((row: Row) => layOutText(column.format(row[column.name])));
  const layOut = (mark: Mark) => (mark.isRowRemoved ? layOutText(labelOf(mark, column)) : layOutRow(mark.row));
  const text = look.showsCount ? `${column.title}, and the rows it stands for` : column.title;

  return {
    legend: [{ kind: "note", title: "Label", text }],
    shareOf(mark) {
      // Its label may come from any of the marks that are merged into it.
      if (mark.isRowRemoved) return [1, 1];
      const { width, height } = layOut(mark);
      const needed = Math.max(width, 2 * (LIFT + WIDEST_COUNT));
      return [Math.min(1, needed / meta.mark.width), Math.min(1, (2 * (LIFT + height)) / meta.mark.height)];
    },
    glyph(mark) {
      const { lines, width, height } = layOut(mark);
      const { slide = 0 } = mark;
      const count = look.showsCount && mark.count > 1 ? compact(mark.count) : "";
      const countWidth = widthOf(count, countFont) + PADDING;
      const countLeft = slide < 0 ? 1 - LIFT - countWidth : LIFT;
      // A box too low for text above the dot has the text alone, in its middle.
      const isTextAbove = height + LIFT <= meta.mark.height / 2 + 1;
      const top = isTextAbove ? -LIFT - height : -height / 2;
      return {
        width: Math.min(Math.max(width, 2 * (LIFT + countWidth)), meta.mark.width) + 2 * Math.abs(slide),
        height: Math.min(-2 * top, meta.mark.height),
        round: false,
        draw(context, scale) {
          const isLegible = isReadable(FONT_SIZE, scale);
          // A dot would put the row that is named in the place of one that the filter has removed.
          if (!mark.isRowRemoved && (isTextAbove || !isLegible)) {
            fillDisc(context, DOT_RADIUS + 1.25, theme.background);
            fillDisc(context, DOT_RADIUS, theme.text);
          }
          if (!isLegible) return;
          fillSlip(context, look, { x: slide - width / 2, y: top, width, height });
          context.font = font;
          context.fillStyle = theme.text;
          context.textAlign = "center";
          for (const [index, line] of lines.entries()) context.fillText(line, slide, top + (index + 0.8) * LINE_HEIGHT);
          if (!count || !isTextAbove) return;
          fillSlip(context, look, { x: countLeft - 1, y: -LIFT, width: countWidth, height: COUNT_FONT_SIZE + 1 });
          context.font = countFont;
          context.fillStyle = theme.text;
          context.textAlign = "left";
          context.fillText(count, countLeft, 4);
        },
      };
    },
  };
}
