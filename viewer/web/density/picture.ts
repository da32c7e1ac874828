import type { UnitScale } from "../look/quantity";
import type { LegendKey } from "../marks/style";
import type { Lattices } from "./cursor";
import type { DensityLook } from "./look";
import type { Patch } from "./patch";
import type { Sheet } from "./sheet";

/** The choices that a picture makes from the rows on it. The next picture keeps them if it can, so nothing flickers. */
export interface Shading {
  rows?: UnitScale;
  measure?: UnitScale;
  /** For contours by class: the scale of each, by its label. */
  classes?: Map<string, UnitScale>;
  /** The least radius of a point, in CSS pixels. */
  pointRadius?: number;
}

/** Everything that a picture is painted from. */
export interface Subject {
  look: DensityLook;
  sheet: Sheet;
  patch: Patch;
  lattices: Lattices;
  /** The shading on show, and how far it may be from the best one before it is replaced, from 0 to 1. */
  inUse: Shading | undefined;
  tolerance: number;
}

/** The density, painted on a sheet. */
export interface Picture {
  sheet: Sheet;
  patch: Patch;
  /** The sheet is in its top left corner. */
  image: HTMLCanvasElement;
  /** What the image must be drawn with. Without a GPU it is twice as quick if its pixels have the opacity already. */
  opacity: number;
  shading: Shading;
  legend: LegendKey[];
}

/** A canvas only records commands until it is read. Left so, they would all be rasterized in one long frame. */
export function rasterize(context: CanvasRenderingContext2D): void {
  context.getImageData(0, 0, 1, 1);
}
