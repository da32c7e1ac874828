import type { Look } from "../look/look";
import { type Glyph, isReadable } from "./style";

/** The width of a digit, and the height of its middle above the baseline, in ems. */
const DIGIT_WIDTH = 0.62;
const DIGIT_MIDDLE = 0.36;

/** A number centred on the origin, as large as fits a circle. */
export function centeredNumber(look: Look, text: string, radius: number, color: string): Glyph["draw"] {
  const characters = text.length - (text.includes(".") ? 0.55 : 0);
  const size = Math.floor(Math.min(6 + radius * 0.36, radius * 1.3, (radius * 1.66) / (characters * DIGIT_WIDTH)));
  const font = look.font(size, 600);
  return (context, scale) => {
    if (!look.showsCount || !isReadable(size, scale)) return;
    context.font = font;
    context.fillStyle = color;
    context.textAlign = "center";
    context.fillText(text, 0, size * DIGIT_MIDDLE);
  };
}

/** Breaks text into at most `maxLines` lines in the context's font, with an ellipsis if some is left over. */
export function wrap(context: CanvasRenderingContext2D, text: string, width: number, maxLines: number): string[] {
  const fits = (line: string): boolean => context.measureText(line).width <= width;
  // No character worth showing is narrower than a pixel.
  let rest = Array.from(
    text
      .slice(0, width * maxLines)
      .replace(/\s+/g, " ")
      .trim(),
  );
  const lines: string[] = [];
  while (rest.length > 0 && lines.length < maxLines) {
    if (fits(rest.join(""))) return [...lines, rest.join("")];
    const ending = lines.length === maxLines - 1 ? "…" : "";
    const fitting = longest(rest.length, (length) => fits(rest.slice(0, length).join("") + ending));
    const space = rest.lastIndexOf(" ", fitting);
    const length = space > fitting / 2 ? space : fitting;
    lines.push(rest.slice(0, length).join("") + ending);
    rest = rest.slice(rest[length] === " " ? length + 1 : length);
  }
  return lines;
}

function longest(limit: number, fits: (length: number) => boolean): number {
  let [low, high] = [1, limit];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A pill with a count. `right` and `middle` place its right end. */
export function drawBadge(context: CanvasRenderingContext2D, look: Look, text: string, right: number, middle: number) {
  const width = Math.max(16, text.length * 10 * DIGIT_WIDTH + 9);
  context.beginPath();
  context.roundRect(right - width, middle - 8, width, 16, 8);
  context.fillStyle = look.theme.text;
  context.fill();
  context.font = look.font(10, 600);
  context.fillStyle = look.theme.background;
  context.textAlign = "center";
  context.fillText(text, right - width / 2, middle + 10 * DIGIT_MIDDLE);
}
