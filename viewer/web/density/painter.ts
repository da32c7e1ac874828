import type { Api } from "../data/api";
import type { Axis, Meta } from "../data/types";
import type { Camera } from "../view/camera";
import type { Plane } from "../view/plane";
import { runInFrames } from "../work";
import { CellStore } from "./cell-store";
import { paintContours } from "./contour";
import type { Lattices } from "./cursor";
import { Grid } from "./grid";
import { paintHeatmap } from "./heatmap";
import { type Lattice, latticeOf } from "./lattice";
import type { DensityLook } from "./look";
import type { Picture } from "./picture";
import { paintPoints } from "./points";
import type { Sheet } from "./sheet";
import { bandwidthOf, samplingSheet } from "./surface";

/** How far the shading may be from the best before it is replaced: after a pan, and after any other change. */
const PAN_TOLERANCE = 0.35;
const ZOOM_TOLERANCE = 0.04;

export interface Order {
  look: DensityLook;
  camera: Camera;
  sheet: Sheet;
  /** The picture on show, whose shading is kept if it still suits. */
  previous: Picture | undefined;
  /** The milliseconds that painting may take in the next frame. */
  budget(): number;
  signal: AbortSignal;
}

/** Fetches the cells that a sheet needs, and paints them. It serves one build under one filter. */
export class Painter {
  private readonly store: CellStore;
  private readonly lifetime = new AbortController();
  private lattices: Lattices | undefined;

  constructor(
    private readonly api: Api,
    private readonly meta: Meta,
    private readonly plane: Plane,
    look: DensityLook,
  ) {
    this.store = new CellStore(api, look.contents);
  }

  async paint({ look, camera, sheet, previous, budget, signal }: Order): Promise<Picture> {
    const { meta, plane } = this;
    if (!meta.density) throw new Error("This build has no density.");
    const bandwidth = bandwidthOf(meta, camera.focus);
    const sampled = look.form === "points" ? sheet : samplingSheet(sheet, bandwidth);
    const grid = Grid.forPixels(plane, meta.density, sampled.size);
    const [patch, lattices] = await Promise.all([this.store.load(grid, sampled.region, signal), this.findLattices()]);

    const tolerance = previous?.sheet.hasSamePixels(sheet) ? PAN_TOLERANCE : ZOOM_TOLERANCE;
    const subject = { look, sheet, patch, lattices, inUse: previous?.shading, tolerance };
    const paint = { points: paintPoints, heatmap: paintHeatmap, contour: paintContours }[look.form];
    return runInFrames(paint(subject, bandwidth), budget, signal);
  }

  dispose(): void {
    this.lifetime.abort();
    this.store.dispose();
  }

  /** The top level's marks have rows from all over the plot, so they are a sample of its values. */
  private async findLattices(): Promise<Lattices> {
    if (this.lattices) return this.lattices;
    const { fields, xAxis, yAxis } = this.meta;
    const rows = await this.api.topLevelRows(this.lifetime.signal);
    const along = ({ field }: Axis): Lattice | undefined => {
      const isInteger = fields.some(({ name, type }) => name === field && type === "integer");
      const values = rows.map((row) => row[field]).filter((value) => typeof value === "number");
      return latticeOf(values, isInteger);
    };
    this.lattices = { x: along(xAxis), y: along(yAxis) };
    return this.lattices;
  }
}
