import type { PlacedMark, Tile } from "../data/tiles";
import type { Meta, Pair } from "../data/types";
import type { Look } from "../look/look";
import { styleOf } from "../marks/modes";
import type { Glyph } from "../marks/style";
import type { Camera } from "../view/viewport";

/** The smallest target for the pointer, as a radius in pixels. */
const LEAST_TARGET = 9;

/** A mark where it is on the canvas. */
export interface Sighting {
  placed: PlacedMark;
  level: number;
  glyph: Glyph;
  x: number;
  y: number;
  scale: number;
}

/** The marks of some tiles of one level. */
export class Layer {
  /** The most important first. */
  readonly marks: PlacedMark[];

  constructor(
    readonly level: number,
    readonly tiles: Tile[],
    meta: Meta,
  ) {
    this.marks = tiles.flatMap((tile) => tile.marks);
    if (meta.importance && tiles.length > 1) this.marks.sort(byImportance(meta.importance));
  }

  holds(level: number, tiles: Tile[]): boolean {
    return level === this.level && tiles.length === this.tiles.length && tiles.every((t, i) => t === this.tiles[i]);
  }

  /** The marks whose boxes meet the view. */
  sightings(camera: Camera, look: Look): Sighting[] {
    const { level } = this;
    const [style, scale] = [styleOf(look, level), camera.markScale(level)];
    const { width, height } = look.meta.mark;
    const { left, right, top, bottom } = camera.region((width * scale) / 2, (height * scale) / 2);
    return this.marks
      .filter(({ u, v }) => left <= u && u <= right && top <= v && v <= bottom)
      .map((placed) => {
        return { placed, level, glyph: style.glyph(placed.mark), x: camera.x(placed.u), y: camera.y(placed.v), scale };
      });
  }
}

function byImportance({ field, order }: NonNullable<Meta["importance"]>): (a: PlacedMark, b: PlacedMark) => number {
  return (a, b) => {
    const [first, second] = [a.mark.row[field] ?? null, b.mark.row[field] ?? null];
    if (first === null || second === null) return Number(first === null) - Number(second === null);
    return (Number(first > second) - Number(first < second)) * (order === "asc" ? 1 : -1);
  };
}

/** Of the marks under a point, the one whose centre is nearest. */
export function pick(sightings: Sighting[], [x, y]: Pair): Sighting | undefined {
  let [best, least]: [Sighting | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
  for (const sighting of sightings) {
    const { glyph, scale } = sighting;
    const [dx, dy] = [Math.abs(x - sighting.x), Math.abs(y - sighting.y)];
    const reachX = Math.max(LEAST_TARGET, (glyph.width * scale) / 2);
    const reachY = Math.max(LEAST_TARGET, (glyph.height * scale) / 2);
    if (dx > reachX || dy > reachY) continue;
    const distance = Math.hypot(dx, dy);
    if (distance < least && !(glyph.round && distance > reachX + 1)) [best, least] = [sighting, distance];
  }
  return best;
}
