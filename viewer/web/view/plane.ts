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

/** To and from a scale along which an axis is linear. */
interface Projection {
  straighten(value: number): number;
  bend(straight: number): number;
}

const DEGREE = Math.PI / 180;
const linear: Projection = { straighten: (value) => value, bend: (straight) => straight };
const logarithmic: Projection = { straighten: Math.log, bend: Math.exp };

/** Between a latitude and the units of a longitude. */
export const mercator: Projection = {
  straighten: (latitude) => Math.asinh(Math.tan(latitude * DEGREE)) / DEGREE,
  bend: (straight) => Math.atan(Math.sinh(straight * DEGREE)) / DEGREE,
};

/** Converts between data units and the fraction of the way along an axis. */
export class Ruler {
  private readonly start: number;
  private readonly length: number;

  constructor(
    private readonly projection: Projection,
    private readonly ends: Pair,
  ) {
    this.start = projection.straighten(ends[0]);
    this.length = projection.straighten(ends[1]) - this.start;
  }

  fraction(value: number): number {
    return (this.projection.straighten(value) - this.start) / this.length;
  }

  /** Measured from the least value, as the density's cells are, whichever end that is drawn at. */
  fractionFromLeast(value: number): number {
    const [least = 0, greatest = 0] = [Math.min(...this.ends), Math.max(...this.ends)].map(this.projection.straighten);
    return (this.projection.straighten(value) - least) / (greatest - least);
  }

  value(fraction: number): number {
    if (fraction === 0 || fraction === 1) return this.ends[fraction];
    return this.projection.bend(this.start + fraction * this.length);
  }

  /** The value with the fewest digits that lies within about `tolerance` of a fraction. */
  roundValue(fraction: number, tolerance: number): number {
    const value = this.value(fraction);
    const place = Math.floor(Math.log10(Math.abs(this.value(fraction + tolerance) - value)));
    if (!Number.isFinite(place)) return value;
    return place >= 0 ? Math.round(value / 10 ** place) * 10 ** place : Number(value.toFixed(Math.min(100, -place)));
  }
}

/** The extent as a unit square: u runs from left to right and v from top to bottom. */
export class Plane {
  readonly x: Ruler;
  readonly y: Ruler;

  constructor({ xAxis, yAxis }: Meta) {
    const plain = ({ scale }: Axis): Projection => (scale === "log" ? logarithmic : linear);
    this.x = new Ruler(plain(xAxis), xAxis.extent);
    this.y = new Ruler(yAxis.scale === "mercator" ? mercator : plain(yAxis), [yAxis.extent[1], yAxis.extent[0]]);
  }

  bounds(region: Region): Bounds {
    const xs = [this.x.value(region.left), this.x.value(region.right)];
    const ys = [this.y.value(region.top), this.y.value(region.bottom)];
    return { xMin: Math.min(...xs), xMax: Math.max(...xs), yMin: Math.min(...ys), yMax: Math.max(...ys) };
  }
}
