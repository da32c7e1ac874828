import type { Meta, Pair } from "../data/types";
import { clamp } from "./plane";

const LARGEST_MARK_SCALE = 1.5;
/** Marks swell a little as they drift apart within a level, which keeps the view from looking empty. */
const SWELL_EXPONENT = 0.3;
const MOST_SWELL = 1.25;
/** The browser rasterizes text anew for each size, so while zooming a mark's scale moves in steps. */
const SCALE_STEPS = 32;
const ZOOM_PAST_DEEPEST_LEVEL = 4;
/** Keeps marks at the extent's edge off the axes. */
const CLEARANCE = 2;
/** Marks on the edge get the room to be whole, unless they are so large that it would be more than this share. */
const MOST_OVERHANG_SHARE = 0.65;

/** In CSS pixels of the canvas. */
export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type AxisName = "x" | "y";

/** The point of the plane at the centre of the view, and each axis's magnification: 1 shows its whole extent. */
export interface Focus {
  u: number;
  v: number;
  xZoom: number;
  yZoom: number;
}

export const HOME: Focus = { u: 0.5, v: 0.5, xZoom: 1, yZoom: 1 };

export function lesserZoom({ xZoom, yZoom }: Focus): number {
  return Math.min(xZoom, yZoom);
}

/** What a mode's marks need of a view. */
export interface MarkNeeds {
  /** The room that marks on the extent's edges need beyond it, both sides together. */
  overhang: Pair;
  /** Whether a mark on the extent's left or right edge can move its text inwards, where there is no such room. */
  canSlide: boolean;
  /** Marks are never drawn smaller. Where there is no room for that, neighbours are merged. */
  leastScale: number;
  /** A stretched view shows the level of its greater zoom, as long as that is at most this many times the lesser. */
  mostStretch: number;
}

/**
 * Fits a plot to an area of any size. The axes stretch to fill it, and marks are scaled by the lesser stretch, so they
 * keep their spacing. A map does not stretch, and shows more along one axis instead.
 */
export class Viewport {
  /** The size of the extent at zoom 1. */
  readonly span: Pair;
  /** How many times the extent is in view at zoom 1. More than 1 only for a map. */
  readonly cover: Pair;
  /** The pixels on each side of the extent at zoom 1. */
  readonly sideRoom: number;
  readonly center: Pair;
  readonly maxZoom: number;
  /** Whether the axes can be zoomed one at a time. A map's cannot. */
  readonly canStretch: boolean;
  /** The scale at which the top level's marks keep their spacing at zoom 1. */
  private readonly fit: number;
  /** The scale of a level's marks at the least zoom that shows the level. */
  private readonly fullScale: number;
  /** The pixels that marks which slide would need besides, to stay in their places. */
  private readonly lackingRoom: number;

  constructor(
    readonly meta: Meta,
    readonly area: Rect,
    private readonly needs: MarkNeeds,
  ) {
    const [extraX, extraY] = needs.overhang;
    const [width, height] = [area.width - 2 * CLEARANCE, area.height - 2 * CLEARANCE];
    const fitWithOverhang = Math.min(
      LARGEST_MARK_SCALE,
      width / (meta.width + extraX),
      height / (meta.height + extraY),
    );
    const inside = (length: number, extra: number): number =>
      length - Math.max(extra * fitWithOverhang, Math.min(extra * needs.leastScale, length * MOST_OVERHANG_SHARE));
    const across = needs.canSlide ? width - extraX * fitWithOverhang : inside(width, extraX);
    const room: Pair = [across, inside(height, extraY)];
    const stretch = Math.min(room[0] / meta.width, room[1] / meta.height);
    this.fit = Math.min(LARGEST_MARK_SCALE, stretch);
    this.fullScale = Math.max(1, this.fit);
    this.canStretch = meta.xAxis.scale !== "mercator";
    this.span = this.canStretch ? room : [meta.width * stretch, meta.height * stretch];
    this.sideRoom = (width - this.span[0]) / 2;
    this.lackingRoom = needs.canSlide ? Math.max(0, extraX * needs.leastScale - 2 * this.sideRoom) : 0;
    this.cover = [room[0] / this.span[0], room[1] / this.span[1]];
    this.center = [area.x + area.width / 2, area.y + area.height / 2];
    // The density parts rows that the deepest level's marks still hold together, until its finest cells are pixels.
    const finestCells = meta.density ? 2 ** meta.density.maxZoom / Math.max(...this.span) : 1;
    this.maxZoom = Math.max(this.fullSizeZoom(meta.levels - 1) * ZOOM_PAST_DEEPEST_LEVEL, finestCells);
  }

  /** The axis whose labels are at a point of the canvas, if it can be zoomed alone. */
  axisAt([x, y]: Pair): AxisName | undefined {
    const [isLeft, isBelow] = [x < this.area.x, y > this.area.y + this.area.height];
    if (!this.canStretch || isLeft === isBelow) return undefined;
    return isBelow ? "x" : "y";
  }

  /** The zoom that chooses the level. */
  leadingZoom(focus: Focus): number {
    return Math.min(Math.max(focus.xZoom, focus.yZoom), lesserZoom(focus) * this.needs.mostStretch);
  }

  levelAt(zoom: number): number {
    const depth = Math.log(zoom / this.fullSizeZoom(0)) / Math.log(this.meta.zoomFactor);
    return clamp(Math.floor(depth + 1e-6), 0, this.meta.levels - 1);
  }

  /** The least zoom that shows a level. */
  zoomFor(level: number): number {
    return level <= 0 ? 1 : this.fullSizeZoom(level);
  }

  /** The least zoom at which a level's marks have their full size, and none is merged with another. */
  fullSizeZoom(level: number): number {
    return (this.meta.zoomFactor ** level * this.fullScale) / this.fit;
  }

  markScale(focus: Focus, level: number): number {
    const roomAt = (zoom: number): number => zoom / this.fullSizeZoom(level);
    // Marks shrink only if both axes lack room, and swell only if both have room to spare.
    const shrunk = Math.min(1, roomAt(this.leadingZoom(focus)));
    const swell = clamp(roomAt(lesserZoom(focus)) ** SWELL_EXPONENT, 1, MOST_SWELL);
    const stepped = Math.floor(SCALE_STEPS * shrunk * swell + 1e-6) / SCALE_STEPS;
    return Math.max(this.needs.leastScale, this.fullScale * stepped);
  }

  /** The nearest focus that shows no more beyond the extent than the marks on its edge need. */
  constrain(focus: Focus): Focus {
    const xZoom = clamp(this.canStretch ? focus.xZoom : lesserZoom(focus), 1, this.maxZoom);
    const yZoom = this.canStretch ? clamp(focus.yZoom, 1, this.maxZoom) : xZoom;
    const lesser = Math.min(xZoom, yZoom);
    const growth = this.markScale({ ...focus, xZoom: lesser, yZoom: lesser }, 0) - this.markScale(HOME, 0);
    // Marks slide only while they are merged. Zooming in gives them their room before that ends.
    const unmergedZoom = this.needs.leastScale / this.fit;
    const regained = unmergedZoom > 1 ? this.lackingRoom * Math.min(1, (xZoom - 1) / (unmergedZoom - 1)) : 0;
    const within = (fraction: number, span: number, extraRoom: number, zoom: number): number => {
      const half = Math.max(0, (span - extraRoom) / (2 * span * zoom));
      return clamp(fraction, half, 1 - half);
    };
    const u = within(focus.u, this.span[0], this.needs.overhang[0] * growth + regained, xZoom);
    const v = within(focus.v, this.span[1], this.needs.overhang[1] * growth, yZoom);
    return { u, v, xZoom, yZoom };
  }
}
