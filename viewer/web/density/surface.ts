import { blur, blur2 } from "d3-array";
import type { Meta } from "../data/types";
import { type UnitScale, unitScale } from "../look/quantity";
import { clamp } from "../view/plane";
import type { Focus } from "../view/viewport";
import { inBatches, type Work } from "../work";
import { Cursor } from "./cursor";
import type { Shading, Subject } from "./picture";
import { measureScale, steadied } from "./scales";
import type { Sheet } from "./sheet";
import { Tally } from "./tally";

/** The kernel's standard deviation in samples. A surface is sampled this coarsely, whatever its bandwidth. */
const DEVIATION = 3;
/** How many rows or columns of samples to blur between two pauses. */
const BLURRED_LINES = 8;
/** Less than this many rows nearby is nothing: the far tail of a kernel, or what rounding left behind. */
export const LEAST_ROWS_NEARBY = 0.02;

/** The kernel's standard deviation in CSS pixels. By default it narrows as there are more rows to a view. */
export function bandwidthOf({ marks, rows }: Meta, { xZoom, yZoom }: Focus): number {
  const { mode, config } = marks.cluster;
  // Lines show every ripple, so contours are smoothed more.
  const blend = mode === "contour" ? 1.3 : 1;
  return Math.max(1, config.bandwidth ?? blend * clamp(50 * (rows / (xZoom * yZoom)) ** (-1 / 6), 4, 14));
}

/** The coarse sheet on which a surface is sampled. It reaches as far as rows can colour the fine one. */
export function samplingSheet(sheet: Sheet, bandwidth: number): Sheet {
  return sheet.resampled(Math.min(1, DEVIATION / bandwidth), 3.5 * Math.max(DEVIATION, bandwidth));
}

/** Spreads a field of a sampling sheet under the kernel. */
export function* smooth(field: Float32Array, sheet: Sheet, bandwidth: number): Work {
  // d3 makes three box blurs, which for the radius r have the variance r (r + 1).
  const radius = Math.sqrt((bandwidth * sheet.ratio) ** 2 + 0.25) - 0.5;
  yield* blurAcross(field, sheet, radius);
  yield* blurDown(field, sheet, radius);
  // A blur keeps the sum of its input. Dividing by what it leaves of a single row gives the kernel a peak of 1 instead.
  const oneRow = new Float64Array(8 * DEVIATION + 1).fill(1, 4 * DEVIATION, 4 * DEVIATION + 1);
  const peak = (blur(oneRow, radius)[4 * DEVIATION] as number) ** 2;
  yield* inBatches(field.length, (start, end) => {
    for (let index = start; index < end; index++) field[index] = (field[index] as number) / peak;
  });
}

function* blurAcross(field: Float32Array, { width, height }: Sheet, radius: number): Work {
  for (let line = 0; line < height; line += BLURRED_LINES) {
    blur2({ data: field.subarray(line * width, (line + BLURRED_LINES) * width), width }, radius, 0);
    yield;
  }
}

function* blurDown(field: Float32Array, { width, height }: Sheet, radius: number): Work {
  const band = new Float32Array(BLURRED_LINES * height);
  for (let left = 0; left < width; left += BLURRED_LINES) {
    const columns = Math.min(BLURRED_LINES, width - left);
    for (let line = 0; line < height; line++) {
      for (let step = 0; step < columns; step++)
        band[line * columns + step] = field[line * width + left + step] as number;
    }
    blur2({ data: band, width: columns, height }, 0, radius);
    for (let line = 0; line < height; line++) {
      for (let step = 0; step < columns; step++)
        field[line * width + left + step] = band[line * columns + step] as number;
    }
    yield;
  }
}

/** The rows near each sample, and their colours or their measure. */
export function* smoothedTally({ look, sheet, patch, lattices }: Subject, bandwidth: number): Work<Tally> {
  const cursor = yield* Cursor.over(patch, samplingSheet(sheet, bandwidth), lattices);
  const tally = new Tally(cursor.sheet, look.coloring);
  yield* cursor.walk((tile) => tally.addCell(cursor, tile));
  for (const field of [tally.rows, ...tally.channels]) yield* smooth(field, tally.sheet, bandwidth);
  tally.cover.fill(1);
  return tally;
}

/** A scale from nothing to the greatest value of a field. */
export function* scaleUpToPeak(field: Float32Array, least: number): Work<UnitScale> {
  let peak = least;
  yield* inBatches(field.length, (start, end) => {
    let greatest = peak;
    for (let index = start; index < end; index++) greatest = Math.max(greatest, field[index] as number);
    peak = greatest;
  });
  return unitScale([0, peak], true);
}

export function* surfaceShading(tally: Tally, { inUse, tolerance }: Subject): Work<Shading & { rows: UnitScale }> {
  const { coloring } = tally;
  const rows = steadied(inUse?.rows, yield* scaleUpToPeak(tally.rows, 4), tolerance);
  if (coloring.by !== "measure") return { rows };
  const [sums = tally.rows] = tally.channels;
  const isTotal = coloring.quantity.isTotal && !coloring.extent;
  const fresh = isTotal ? yield* scaleUpToPeak(sums, Number.MIN_VALUE) : measureScale(tally, coloring, 0.5);
  return { rows, measure: steadied(inUse?.measure, fresh, tolerance) };
}
