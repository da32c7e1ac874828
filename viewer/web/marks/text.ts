import type { Column } from "../look/columns";
import { compact } from "../look/format";
import type { Look } from "../look/look";
import { levelScale } from "../look/quantity";
import { lerp } from "../view/plane";
import { drawBadge, wrap } from "./label";
import { isReadable, rampKey, type Style } from "./style";

const FONT_SIZE = 12;
const LINE_HEIGHT = 15;
const PADDING = 6;
const STRIPE = 4;
/** Between a card and the edge of its box, where the badge overhangs. */
const MARGIN = 4;

export function textStyle(look: Look, level: number): Style {
  const { theme, meta, count } = look;
  const column = labelColumn(look);
  const tone = levelScale(count, level);
  const ramp = (fraction: number): string => look.ramp(lerp(0.25, 0.95, fraction));
  const font = look.font(FONT_SIZE, 450);
  const trim = 2 * PADDING + STRIPE + 4;
  const maxLines = Math.max(1, Math.floor((meta.mark.height - 2 * MARGIN - 2 * PADDING) / LINE_HEIGHT));
  const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  ruler.font = font;

  return {
    legend: [{ kind: "note", title: "Label", text: column.title }, rampKey(count, tone, ramp)],
    glyph(mark) {
      const text = column.format(mark.row[column.name]);
      const lines = wrap(ruler, text, Math.max(1, meta.mark.width - 2 * MARGIN - trim), maxLines);
      const width = Math.max(24, ...lines.map((line) => ruler.measureText(line).width)) + trim;
      const height = Math.max(1, lines.length) * LINE_HEIGHT + 2 * PADDING;
      const [left, top] = [-width / 2, -height / 2];
      const color = ramp(tone(mark.count));
      return {
        width: Math.min(width, meta.mark.width),
        height: Math.min(height, meta.mark.height),
        round: false,
        draw(context, scale) {
          context.beginPath();
          context.roundRect(left, top, width, height, 4);
          context.fillStyle = theme.surface;
          context.fill();
          context.lineWidth = 1;
          context.strokeStyle = theme.border;
          context.stroke();
          context.beginPath();
          context.roundRect(left - 0.5, top - 0.5, STRIPE, height + 1, [4, 0, 0, 4]);
          context.fillStyle = color;
          context.fill();

          if (!isReadable(FONT_SIZE, scale * 1.3)) return;
          context.font = font;
          context.fillStyle = theme.text;
          context.textAlign = "left";
          for (const [index, line] of lines.entries()) {
            context.fillText(line, left + STRIPE + PADDING, top + PADDING + (index + 0.78) * LINE_HEIGHT);
          }
          if (look.showsCount && mark.count > 1) drawBadge(context, look, compact(mark.count), MARGIN - left, top - 1);
        },
      };
    },
  };
}

function labelColumn({ config, columns, rankListColumns, meta }: Look): Column {
  if (config.labelField) return columns.get(config.labelField);
  const text = [...rankListColumns, ...columns.all].find(({ field }) => field.type === "text");
  return text ?? columns.get(meta.importance?.field ?? meta.yAxis.field);
}
