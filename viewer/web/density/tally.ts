import type { Cells } from "./cells";
import type { Cursor } from "./cursor";
import type { Coloring } from "./look";
import type { Sheet } from "./sheet";
import { blankField, recycleField } from "./spares";

/** A cell counts towards a pixel's least or greatest value only if this much of it falls there. */
const LEAST_WEIGHT_OF_EXTREME = 0.05;

/**
 * What has fallen on each pixel of a sheet. Everything is a sum, a least or a greatest, so the order of the cells and
 * of the classes cannot matter.
 */
export class Tally {
  readonly rows: Float32Array;
  /** How much of the pixel is covered. From 1 on it is opaque. */
  readonly cover: Float32Array;
  /**
   * By class: the sums of the rows' red, green and blue. By a measure: its sum or extreme, and the rows that have a
   * value. By count: nothing.
   */
  readonly channels: Float32Array[];
  /** What the current cell adds to each channel. */
  private readonly ink = new Float64Array(3);
  /** 1 if the greatest value wins, -1 if the least does, and 0 if values add up. */
  private readonly extremeSign: number;

  constructor(
    readonly sheet: Sheet,
    readonly coloring: Coloring,
  ) {
    const plane = (): Float32Array => blankField(sheet);
    this.rows = plane();
    this.cover = plane();
    this.channels = Array.from({ length: { count: 0, measure: 2, class: 3 }[coloring.by] }, plane);
    this.extremeSign = coloring.by === "measure" ? { sum: 0, mean: 0, max: 1, min: -1 }[coloring.combine] : 0;
  }

  /** Shares the cursor's cell among the pixels under it. */
  addCell(cursor: Cursor, tile: Cells): void {
    this.loadInk(cursor, tile);
    const { across, down, column, row, count, filled } = cursor;
    const columns = across.reaches[column] as number;
    const lines = down.reaches[row] as number;
    for (let line = 0; line < lines; line++) {
      const lineWeight = down.weights[row * down.stride + line] as number;
      const first = ((down.starts[row] as number) + line) * this.sheet.width + (across.starts[column] as number);
      for (let step = 0; step < columns; step++) {
        this.add(first + step, lineWeight * (across.weights[column * across.stride + step] as number), count, filled);
      }
    }
  }

  /** Draws the cursor's cell as a round point. Every pixel that the point covers gets all of the cell's rows. */
  addPoint(cursor: Cursor, tile: Cells, radius: number): void {
    this.loadInk(cursor, tile);
    const { x, y, count } = cursor;
    const { width, height } = this.sheet;
    const lastColumn = Math.min(width - 1, Math.floor(x + radius));
    const lastLine = Math.min(height - 1, Math.floor(y + radius));
    for (let line = Math.max(0, Math.floor(y - radius)); line <= lastLine; line++) {
      for (let column = Math.max(0, Math.floor(x - radius)); column <= lastColumn; column++) {
        const inside = radius + 0.5 - Math.sqrt((column + 0.5 - x) ** 2 + (line + 0.5 - y) ** 2);
        if (inside > 0) this.add(line * width + column, Math.min(1, inside), count, 1);
      }
    }
  }

  /** The rows on the covered part of a pixel, so that the soft edge of a point has the colour of its middle. */
  rowsAt(pixel: number): number {
    return (this.rows[pixel] as number) / Math.min(1, this.cover[pixel] as number);
  }

  /** The measure at a pixel, or NaN if no row there has a value. */
  valueAt(pixel: number): number {
    const { coloring, channels } = this;
    const value = (channels[0] as Float32Array)[pixel] as number;
    const rows = (channels[1] as Float32Array)[pixel] as number;
    if (coloring.by !== "measure" || !(rows > 0)) return Number.NaN;
    if (coloring.combine === "sum") return value / Math.min(1, this.cover[pixel] as number);
    return coloring.origin + (coloring.combine === "mean" ? value / rows : value);
  }

  /** Leaves the tally's memory to the next. Nothing may use it afterwards. */
  recycle(): void {
    for (const field of [this.rows, this.cover, ...this.channels]) recycleField(field);
  }

  private add(pixel: number, weight: number, count: number, filled: number): void {
    const { rows, cover, channels, ink } = this;
    rows[pixel] = (rows[pixel] as number) + weight * count;
    cover[pixel] = (cover[pixel] as number) + weight * filled;
    if (this.extremeSign !== 0) {
      this.addExtreme(pixel, weight);
      return;
    }
    for (let index = 0; index < channels.length; index++) {
      const channel = channels[index] as Float32Array;
      channel[pixel] = (channel[pixel] as number) + weight * (ink[index] as number);
    }
  }

  private addExtreme(pixel: number, weight: number): void {
    const [extremes, rows] = this.channels as [Float32Array, Float32Array];
    const value = this.ink[0] as number;
    if (this.ink[1] === 0) return;
    const isBeyond = this.extremeSign * (value - (extremes[pixel] as number)) > 0;
    if (rows[pixel] === 0 || (isBeyond && weight >= LEAST_WEIGHT_OF_EXTREME)) extremes[pixel] = value;
    rows[pixel] = 1;
  }

  private loadInk({ start, end, count }: Cursor, { classes, counts, values }: Cells): void {
    const { coloring, ink } = this;
    if (coloring.by === "measure") {
      const value = values?.[start] ?? Number.NaN;
      const hasValue = !Number.isNaN(value);
      ink[0] = hasValue ? (value - coloring.origin) * (coloring.combine === "mean" ? count : 1) : 0;
      ink[1] = hasValue ? count : 0;
    } else if (coloring.by === "class") {
      for (let channel = 0; channel < 3; channel++) {
        let total = 0;
        for (let record = start; record < end; record++) {
          total += (counts[record] as number) * (coloring.rgb[3 * (classes[record] as number) + channel] as number);
        }
        ink[channel] = total;
      }
    }
  }
}
