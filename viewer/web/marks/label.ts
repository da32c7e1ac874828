import { isLoneRow } from "../data/representative";
import type { Mark } from "../data/types";
import { compact } from "../look/format";
import type { Look } from "../look/look";
import { readableOn } from "../look/theme";
import { lerp } from "../view/plane";
import type { Rect } from "../view/viewport";
import { type Glyph, isReadable } from "./style";

/** The width of a digit, and the height of its middle above the baseline, in ems. */
const DIGIT_WIDTH = 0.62;
const DIGIT_MIDDLE = 0.36;
const SLIP_OPACITY = 0.85;
const BADGE_HEIGHT = 16;
const BADGE_FONT_SIZE = 10;

function widthInEms(number: string): number {
  return (number.length - (number.includes(".") ? 0.55 : 0)) * DIGIT_WIDTH;
}

/** A number centred on the origin, as large as fits a circle. */
export function centeredNumber(look: Look, text: string, radius: number, color: string): Glyph["draw"] {
  const size = Math.floor(Math.min(6 + radius * 0.36, radius * 1.3, (radius * 1.66) / widthInEms(text)));
  const font = look.font(size, 600);
  return (context, scale) => {
    // By the room rather than the font, so that of two marks the larger never goes without.
    if (!look.showsCount || !isReadable(radius * 0.6, scale)) return;
    context.font = font;
    context.fillStyle = color;
    context.textAlign = "center";
    context.fillText(text, 0, size * DIGIT_MIDDLE);
  };
}

/** A number centred on the origin, on a slip of the background. `weight`, from 0 to 1, makes it larger and darker. */
export function plaque(look: Look, text: string, radius: number, weight: number): Glyph["draw"] {
  const size = Math.min(Math.round(lerp(10, 13, weight)), Math.floor((radius * 1.8) / widthInEms(text)));
  const [width, height] = [widthInEms(text) * size + 6, size + 3];
  const font = look.font(size, weight > 0.3 ? 600 : 500);
  return (context, scale) => {
    if (!look.showsCount || !isReadable(size, scale)) return;
    fillSlip(context, look, { x: -width / 2, y: -height / 2, width, height });
    context.font = font;
    context.fillStyle = weight > 0.3 ? look.theme.text : look.theme.muted;
    context.textAlign = "center";
    context.fillText(text, 0, size * DIGIT_MIDDLE);
  };
}

/** Dims the density behind a text, so that the text can be read. */
export function fillSlip(context: CanvasRenderingContext2D, { theme }: Look, { x, y, width, height }: Rect): void {
  const opacity = context.globalAlpha;
  context.globalAlpha = opacity * SLIP_OPACITY;
  context.fillStyle = theme.background;
  context.beginPath();
  context.roundRect(x, y, width, height, 4);
  context.fill();
  context.globalAlpha = opacity;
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

/** A pill with a mark's count, placed by its top right corner. */
export function badge(look: Look, mark: Mark, fill: string, right: number, top: number): Glyph["draw"] {
  const text = compact(mark.count);
  const width = Math.max(BADGE_HEIGHT, widthInEms(text) * BADGE_FONT_SIZE + 10);
  const [font, color] = [look.font(BADGE_FONT_SIZE, 600), readableOn(fill)];
  return (context, scale) => {
    if (!look.showsCount || isLoneRow(mark)) return;
    context.beginPath();
    context.roundRect(right - width, top, width, BADGE_HEIGHT, BADGE_HEIGHT / 2);
    context.fillStyle = fill;
    context.fill();
    if (!isReadable(BADGE_FONT_SIZE, scale)) return;
    context.font = font;
    context.fillStyle = color;
    context.textAlign = "center";
    context.fillText(text, right - width / 2, top + BADGE_HEIGHT / 2 + BADGE_FONT_SIZE * DIGIT_MIDDLE);
  };
}
