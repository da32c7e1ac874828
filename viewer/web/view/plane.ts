import type { Axis, Bounds, Meta, Pair } from "../data/types";

/** A part of the plane. */
export interface Region {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

export function lerp(from: number, to: number, progress: number): number {
  return from + (to - from) * progress;
}

/** Converts between data units and the fraction of the way along an axis. */
export class Ruler {
  private readonly start: number;
  private readonly length: number;
  private readonly log: boolean;

  constructor(
    scale: Axis["scale"],
    private readonly ends: Pair,
  ) {
    this.log = scale === "log";
    this.start = this.straighten(ends[0]);
    this.length = this.straighten(ends[1]) - this.start;
  }

  fraction(value: number): number {
    return (this.straighten(value) - this.start) / this.length;
  }

  value(fraction: number): number {
    if (fraction === 0 || fraction === 1) return this.ends[fraction];
    const straight = this.start + fraction * this.length;
    return this.log ? Math.exp(straight) : straight;
  }

  private straighten(value: number): number {
    return this.log ? Math.log(value) : value;
  }
}

/** The extent as a unit square: u runs from left to right and v from top to bottom. */
export class Plane {
  readonly x: Ruler;
  readonly y: Ruler;

  constructor({ xAxis, yAxis }: Meta) {
    this.x = new Ruler(xAxis.scale, xAxis.extent);
    this.y = new Ruler(yAxis.scale, [yAxis.extent[1], yAxis.extent[0]]);
  }

  bounds(region: Region): Bounds {
    const xs = [this.x.value(region.left), this.x.value(region.right)];
    const ys = [this.y.value(region.top), this.y.value(region.bottom)];
    return { xMin: Math.min(...xs), xMax: Math.max(...xs), yMin: Math.min(...ys), yMax: Math.max(...ys) };
  }
}
