import { max, range, sum } from "d3-array";
import { clamp, lerp } from "../view/plane";
import type { AxisGrid } from "./grid";
import type { Lattice } from "./lattice";

/** The standard deviation of a cell's footprint, as a share of the cell or of a pixel, whichever is larger. */
const SOFTNESS = 0.37;
const REACH_IN_DEVIATIONS = 2.8;
/** Lines of a lattice that are closer than this many pixels would beat against the pixels, so they are blended. */
const LEAST_LINE_DISTANCE = 3.5;
/** Lines that are this far apart are sharp. They part gradually, or a log axis would show an edge where they do. */
const SHARP_LINE_DISTANCE = 7.5;
/** With more lattice values in a cell than this, one more or less cannot be seen. */
const MOST_VALUES_IN_CELL = 24;
/** A cell is only this wide beyond the deepest zoom, or where finer ones were refused. It bounds the work for a cell. */
const MOST_DEVIATION = 8;

/** One axis of a sheet. */
export interface Pixels {
  /** The pixels of the whole plane. */
  size: number;
  start: number;
  count: number;
}

/** Where a cell's rows are, in pixels from the sheet's edge. */
interface Place {
  center: number;
  /** How much of the axis the rows stand for. It is 0 for a cell between two lines of a blended lattice. */
  length: number;
  /** The distance to the next place where there can be rows. */
  pitch: number;
  /** Set on a line of a lattice that is not wholly blended. */
  line?: Line;
}

interface Line {
  /** From 0, where it merges with the next line, to 1, where it is as thin as a cell. */
  sharpness: number;
  width: number;
}

/**
 * How each cell along one axis is shared among pixels. Cells, pixels and the data's lattice all have different pitches,
 * and each pair would make moiré. So each cell is spread softly from where its rows really are, and the weights are
 * scaled until evenly spread rows give every pixel the same amount.
 */
export class Footprints {
  /** The arrays are indexed by a cell's index minus this. */
  readonly firstCell: number;
  readonly cells: number;
  readonly centers: Float32Array;
  readonly lengths: Float32Array;
  /** The room that a point has between the lines of a lattice. It is 0 where they are blended. */
  readonly gaps: Float32Array;
  /** The first pixel that each cell reaches, and how many it reaches. */
  readonly starts: Int32Array;
  readonly reaches: Int32Array;
  /** `stride` entries for each cell: its share in each pixel that it reaches. */
  readonly weights: Float32Array;
  readonly stride: number;

  constructor(grid: AxisGrid, pixels: Pixels, lattice: Lattice | undefined) {
    const { first, last } = grid.span(pixels.start / pixels.size, (pixels.start + pixels.count) / pixels.size);
    // Cells beyond both ends take part in the scaling, so that the outermost pixels are not made heavier.
    const extra = Math.ceil((2 * SHARP_LINE_DISTANCE) / (grid.cellSize * pixels.size));
    this.firstCell = first - extra;
    this.cells = last - first + 1 + 2 * extra;
    const places = placesOf(grid, pixels, lattice, this.firstCell, this.cells);
    this.stride = Math.ceil(2 * REACH_IN_DEVIATIONS * deviationOf(max(places, ({ pitch }) => pitch) ?? 1)) + 1;
    this.centers = Float32Array.from(places, ({ center }) => center);
    this.lengths = Float32Array.from(places, ({ length, pitch, line }) => line?.width ?? (length || pitch));
    this.gaps = Float32Array.from(places, ({ pitch, line }) => (line ? pitch * Math.sqrt(line.sharpness) : 0));
    this.starts = new Int32Array(this.cells);
    this.reaches = new Int32Array(this.cells);
    this.weights = new Float32Array(this.cells * this.stride);

    const evenAmounts = new Float32Array(pixels.count);
    for (const [cell, { center, length, pitch }] of places.entries()) {
      this.spread(cell, center, deviationOf(pitch), pixels.count);
      this.forEachWeight(cell, (pixel, at) => {
        evenAmounts[pixel] = (evenAmounts[pixel] as number) + length * (this.weights[at] as number);
      });
    }
    for (const [cell, { center, line }] of places.entries()) {
      if (line) this.spread(cell, center, deviationOf(line.width), pixels.count);
      // A sharp line has no neighbours to be even with, so it is scaled to hold all of its rows.
      const whole = line ? totalWeight(center, deviationOf(line.width)) : 1;
      this.forEachWeight(cell, (pixel, at) => {
        const amount = lerp(Math.max(0.5, evenAmounts[pixel] as number), whole, line?.sharpness ?? 0);
        this.weights[at] = (this.weights[at] as number) / amount;
      });
    }
  }

  private spread(cell: number, center: number, deviation: number, pixels: number): void {
    const reach = REACH_IN_DEVIATIONS * deviation;
    const start = Math.max(0, Math.ceil(center - 0.5 - reach));
    this.starts[cell] = start;
    this.reaches[cell] = Math.max(0, Math.min(pixels - 1, Math.floor(center - 0.5 + reach)) - start + 1);
    this.forEachWeight(cell, (pixel, at) => {
      this.weights[at] = bell(pixel + 0.5 - center, deviation);
    });
  }

  /** `at` is the place in `weights` of the cell's share in the pixel. */
  forEachWeight(cell: number, visit: (pixel: number, at: number) => void): void {
    const [start, reach] = [this.starts[cell] as number, this.reaches[cell] as number];
    for (let step = 0; step < reach; step++) visit(start + step, cell * this.stride + step);
  }
}

function deviationOf(width: number): number {
  return Math.min(MOST_DEVIATION, SOFTNESS * Math.max(1, width));
}

function bell(distance: number, deviation: number): number {
  return Math.exp(-0.5 * (distance / deviation) ** 2) / (deviation * Math.sqrt(2 * Math.PI));
}

/** What a bell adds up to over all pixels. A narrow one gives more or less than 1, by where in its pixel it is. */
function totalWeight(center: number, deviation: number): number {
  const reach = REACH_IN_DEVIATIONS * deviation;
  const pixels = range(Math.ceil(center - 0.5 - reach), Math.floor(center - 0.5 + reach) + 1);
  return sum(pixels, (pixel) => bell(pixel + 0.5 - center, deviation));
}

function placesOf(grid: AxisGrid, pixels: Pixels, lattice: Lattice | undefined, first: number, count: number): Place[] {
  const cellPixels = grid.cellSize * pixels.size;
  const pixelAt = (fraction: number): number => fraction * pixels.size - pixels.start;
  return Array.from({ length: count }, (_, offset): Place => {
    const cell = first + offset;
    const plain = { center: pixelAt(grid.fraction(cell + 0.5)), length: cellPixels, pitch: cellPixels };
    if (!lattice) return plain;
    // On a log axis or a map, the lattice's pitch on the screen changes from cell to cell.
    const valuesInCell = (grid.value(cell + 1) - grid.value(cell)) / lattice.step;
    if (!(valuesInCell > 0 && valuesInCell <= MOST_VALUES_IN_CELL)) return plain;
    const pitch = cellPixels / valuesInCell;
    const [firstLine, nextLine] = [firstLineIn(grid, lattice, cell), firstLineIn(grid, lattice, cell + 1)];
    const lines = nextLine - firstLine;
    const middle = lattice.origin + ((firstLine + nextLine - 1) / 2) * lattice.step;
    const center = lines > 0 ? pixelAt(grid.fractionOf(middle)) : plain.center;
    if (pitch < LEAST_LINE_DISTANCE) return { center, length: lines * pitch, pitch: Math.max(1, lines) * pitch };
    // No rows should be between the lines. Any that are show as they would without a lattice.
    if (lines === 0) return { ...plain, length: 0, line: { sharpness: 1, width: cellPixels } };
    return { center, length: lines * pitch, pitch: lines * pitch, line: lineOf(pitch, cellPixels) };
  });
}

function lineOf(pitch: number, cellPixels: number): Line {
  const parted = Math.log(pitch / LEAST_LINE_DISTANCE) / Math.log(SHARP_LINE_DISTANCE / LEAST_LINE_DISTANCE);
  const sharpness = clamp(parted, 0, 1);
  return { sharpness, width: Math.max(cellPixels, lerp(LEAST_LINE_DISTANCE, cellPixels, sharpness)) };
}

/** The number of the first line of the lattice that is not before a cell. */
function firstLineIn(grid: AxisGrid, { origin, step }: Lattice, cell: number): number {
  const position = (grid.value(cell) - origin) / step;
  const nearest = Math.round(position);
  if (Math.abs(position - nearest) > 1e-6) return Math.ceil(position);
  // The line is on the cell's edge, so rounding decides, as it did when the rows were counted.
  return grid.indexOf(origin + nearest * step) >= cell ? nearest : nearest + 1;
}
