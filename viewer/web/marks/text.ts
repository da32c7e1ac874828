import { bestRow } from "../data/representative";
import type { Mark } from "../data/types";
import type { Column } from "../look/columns";
import { plural } from "../look/format";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { lerp } from "../view/plane";
import { badge, wrap } from "./label";
import { isReadable, rampKey, type Style } from "./style";

const FONT_SIZE = 12;
const LINE_HEIGHT = 15;
const PADDING = 6;
const INDENT = 8;
/** How far the badge stands out to the right of its card, and above it. */
const [OVERHANG_X, OVERHANG_Y] = [4, 11];

export function textStyle(look: Look, tier: Tier): Style {
  const { theme, meta, count } = look;
  const column = labelColumn(look);
  const tone = look.scaleOf(count, tier);
  const ramp = (fraction: number): string => look.ramp(lerp(0.25, 0.95, fraction));
  const font = look.font(FONT_SIZE, 450);
  const maxLines = Math.max(1, Math.floor((meta.mark.height - 2 * (OVERHANG_Y + PADDING)) / LINE_HEIGHT));
  const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  ruler.font = font;

  return {
    legend: [{ kind: "note", title: "Label", text: column.title }, rampKey(count, tone, ramp)],
    glyph(mark) {
      const text = labelOf(mark, column);
      const lines = wrap(ruler, text, Math.max(1, meta.mark.width - 2 * (OVERHANG_X + INDENT)), maxLines);
      const width = Math.max(24, ...lines.map((line) => ruler.measureText(line).width)) + 2 * INDENT;
      const height = Math.max(1, lines.length) * LINE_HEIGHT + 2 * PADDING;
      const [left, top] = [-width / 2, -height / 2];
      const color = ramp(tone(mark.count));
      const number = badge(look, mark, color, OVERHANG_X - left, top - OVERHANG_Y);
      return {
        width: Math.min(width, meta.mark.width),
        height: Math.min(height, meta.mark.height),
        round: false,
        draw(context, scale) {
          context.beginPath();
          context.roundRect(left, top, width, height, 6);
          context.fillStyle = theme.surface;
          context.fill();
          context.lineWidth = 1;
          context.strokeStyle = color;
          context.stroke();
          number(context, scale);

          if (!isReadable(FONT_SIZE, scale)) return;
          context.font = font;
          context.fillStyle = theme.text;
          context.textAlign = "left";
          for (const [index, line] of lines.entries()) {
            context.fillText(line, left + INDENT, top + PADDING + (index + 0.78) * LINE_HEIGHT);
          }
        },
      };
    },
  };
}

/** Without a rank list, no row is known that could name a mark whose representative a filter has removed. */
export function labelOf(mark: Mark, column: Column): string {
  const row = bestRow(mark);
  return row ? column.format(row[column.name]) : plural(mark.count, "row");
}

export function labelColumn({ config, columns, rankListColumns, meta }: Look): Column {
  if (config.labelField) return columns.get(config.labelField);
  const text = [...rankListColumns, ...columns.all].find(({ field }) => field.type === "text");
  return text ?? columns.get(meta.importance?.field ?? meta.yAxis.field);
}
