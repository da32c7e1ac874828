import type { Tile } from "../data/tiles";
import type { Mark, Pair } from "../data/types";
import type { Categories } from "../look/categories";
import type { Look } from "../look/look";
import type { Quantity, UnitScale } from "../look/quantity";
import type { Ramp } from "../look/theme";
import type { Rect } from "../view/viewport";

export type LegendKey = { title: string } & (
  | { kind: "swatches"; categories: Categories }
  | { kind: "ramp"; ramp: Ramp; labels: string[]; opacity?: number }
  | { kind: "sizes"; sizes: { label: string; radius: number }[] }
  | { kind: "note"; text: string }
);

/** One mark, ready to be drawn around the origin. It stays within the mark's box. */
export interface Glyph {
  width: number;
  height: number;
  round: boolean;
  opacity?: number;
  /** Set if the glyph is a plain disc. It names the colour and fill, so discs of one kind differ in size alone. */
  discKind?: string;
  /** `scale` is already applied. It tells whether text would be too small to read. */
  draw(context: CanvasRenderingContext2D, scale: number): void;
}

/** How one level is drawn. */
export interface Style {
  legend: LegendKey[];
  glyph(mark: Mark): Glyph;
  /** For marks that may need much less than their box, whatever their count: the share of its width and height. */
  shareOf?(mark: Mark): Pair;
  /** For modes that blend marks into a surface. Their glyphs only serve as targets for the pointer. */
  surface?: Surface;
}

/** Draws a tile onto its place on the canvas. The caller clips. */
export type Surface = (context: CanvasRenderingContext2D, tile: Tile, place: Rect) => void;

export const TURN = 2 * Math.PI;
const RIM = 1.25;
const LEAST_READABLE_PIXELS = 4.5;

export function isReadable(fontSize: number, scale: number): boolean {
  return fontSize * scale >= LEAST_READABLE_PIXELS;
}

export function roundGlyph(radius: number, draw: Glyph["draw"]): Glyph {
  return { width: 2 * radius, height: 2 * radius, round: true, draw };
}

export function fillDisc(context: CanvasRenderingContext2D, radius: number, color: string): void {
  context.beginPath();
  context.arc(0, 0, radius, 0, TURN);
  context.fillStyle = color;
  context.fill();
}

/** A disc that is set off from the density, if there is one, by a rim of the background. */
export function fillRimmedDisc(context: CanvasRenderingContext2D, radius: number, color: string, look: Look): void {
  if (look.showsDensity) fillDisc(context, radius, look.theme.background);
  fillDisc(context, look.showsDensity ? radius - Math.min(RIM, radius / 4) : radius, color);
}

export function discGlyph(radius: number, color: string, look: Look): Glyph {
  return { ...roundGlyph(radius, (context) => fillRimmedDisc(context, radius, color, look)), discKind: color };
}

/** The outline of a disc, for a place where no row is. */
export function openDiscGlyph(radius: number, color: string): Glyph {
  const draw: Glyph["draw"] = (context) => {
    context.beginPath();
    context.arc(0, 0, Math.max(0, radius - RIM), 0, TURN);
    context.lineWidth = RIM;
    context.strokeStyle = color;
    context.stroke();
  };
  return { ...roundGlyph(radius, draw), discKind: `open ${color}` };
}

export function swatchKey(categories: Categories): LegendKey {
  return { kind: "swatches", title: categories.title, categories };
}

export function rampKey(quantity: Quantity, scale: UnitScale, ramp: Ramp): LegendKey {
  const labels = [0, 0.5, 1].map((fraction) => quantity.formatBriefly(scale.invert(fraction)));
  return { kind: "ramp", title: quantity.title, ramp, labels };
}

/** Remembers a result for as long as its argument lives. */
export function memoize<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Result;
  };
}
