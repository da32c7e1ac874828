import type { Pair } from "../data/types";
import type { Theme } from "../look/theme";
import { TURN } from "../marks/style";
import type { Rect } from "../view/viewport";

const VEIL_OPACITY = 0.55;
const PEN_RADIUS = 9;

/** A line with a rim of the background, which shows on any colour. */
function strokeRimmed(context: CanvasRenderingContext2D, path: Path2D, { background, text }: Theme): void {
  context.globalAlpha = 1;
  context.lineJoin = "round";
  for (const [color, width] of [
    [background, 3.5],
    [text, 1.5],
  ] as const) {
    context.strokeStyle = color;
    context.lineWidth = width;
    context.stroke(path);
  }
}

/** Outlines a shape and veils the rest of the area. As for the fetcher, a part that is circled twice is outside. */
export function drawSelection(context: CanvasRenderingContext2D, corners: Pair[], area: Rect, theme: Theme): void {
  const outline = new Path2D();
  for (const corner of corners) outline.lineTo(...corner);
  outline.closePath();
  const outside = new Path2D(outline);
  outside.rect(area.x, area.y, area.width, area.height);
  context.globalAlpha = VEIL_OPACITY;
  context.fillStyle = theme.background;
  context.fill(outside, "evenodd");
  strokeRimmed(context, outline, theme);
}

export function drawRing(context: CanvasRenderingContext2D, [x, y]: Pair, radius: number, theme: Theme): void {
  const ring = new Path2D();
  ring.arc(x, y, radius, 0, TURN);
  strokeRimmed(context, ring, theme);
}

/** The cross that the arrow keys move. */
export function drawPen(context: CanvasRenderingContext2D, [x, y]: Pair, theme: Theme): void {
  const cross = `M${x - PEN_RADIUS} ${y}h${2 * PEN_RADIUS}M${x} ${y - PEN_RADIUS}v${2 * PEN_RADIUS}`;
  strokeRimmed(context, new Path2D(cross), theme);
}
