import { mergeCells } from "../data/grid";
import { byImportance, mergeCrowded, type Room } from "../data/merge";
import type { PlacedMark, Tile } from "../data/tiles";
import type { Mark, Pair } from "../data/types";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { styleOf } from "../marks/modes";
import type { Glyph } from "../marks/style";
import type { Camera } from "../view/camera";
import { clamp } from "../view/plane";
import type { Work } from "../work";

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
  tier: Tier;

  private constructor(
    readonly level: number,
    readonly tiles: Tile[],
    readonly spacing: Pair | undefined,
    /** The most important first. */
    readonly marks: PlacedMark[],
  ) {
    this.tier = { level };
  }

  /** Marks that are closer than `spacing` are merged. */
  static *of(level: number, tiles: Tile[], spacing: Pair | undefined, look: Look, camera: Camera): Work<Layer> {
    const { meta } = look;
    const { shareOf } = styleOf(look, { level });
    const slideOf = shareOf && slider(shareOf, camera, level);
    let marks = ([] as PlacedMark[]).concat(...tiles.map((tile) => tile.marks));
    const compare = byImportance(meta);
    if (tiles.length > 1) marks.sort((a, b) => compare(a.mark.row, b.mark.row));
    if (spacing && meta.cells) marks = yield* mergeCells(marks, spacing, level, meta);
    else if (spacing) marks = yield* mergeCrowded(marks, { spacing, shareOf, slideOf }, level, meta);
    return new Layer(level, tiles, spacing, marks);
  }

  holds(level: number, tiles: Tile[], spacing: Pair | undefined): boolean {
    const hasTiles = tiles.length === this.tiles.length && tiles.every((tile, index) => tile === this.tiles[index]);
    return level === this.level && hasTiles && String(spacing) === String(this.spacing);
  }

  sightings(camera: Camera, look: Look): Sighting[] {
    const { level } = this;
    const [style, scale] = [styleOf(look, this.tier), camera.markScale(level)];
    return this.inView(camera, look).map((placed) => {
      return { placed, level, glyph: style.glyph(placed.mark), x: camera.x(placed.u), y: camera.y(placed.v), scale };
    });
  }

  /** Lays out the glyphs in view, which their style remembers, so that the first frame need not. */
  *prepareGlyphs(camera: Camera, look: Look): Work {
    const style = styleOf(look, this.tier);
    for (const { mark } of this.inView(camera, look)) {
      yield;
      style.glyph(mark);
    }
  }

  /** The marks whose boxes meet the view. */
  private inView(camera: Camera, look: Look): PlacedMark[] {
    const scale = camera.markScale(this.level);
    const { width, height } = look.meta.mark;
    const { left, right, top, bottom } = camera.region((width * scale) / 2, (height * scale) / 2);
    return this.marks.filter(({ u, v }) => left <= u && u <= right && top <= v && v <= bottom);
  }
}

/** Keeps texts within the room beside the extent, which a narrow plot cuts down to have more for its rows. */
function slider(shareOf: (mark: Mark) => Pair, camera: Camera, level: number): Room["slideOf"] {
  const { sideRoom, meta } = camera.viewport;
  const [scale, [planeWidth]] = [camera.markScale(level), camera.size];
  return ({ mark, u }) => {
    const inset = (shareOf(mark)[0] * meta.mark.width * scale) / 2 - sideRoom;
    const fraction = inset > 0 ? clamp(u, inset / planeWidth, 1 - inset / planeWidth) - u : 0;
    return { pixels: (fraction * planeWidth) / scale, fraction };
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
