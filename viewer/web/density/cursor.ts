import { BATCH, type Work } from "../work";
import type { Cells } from "./cells";
import { Footprints } from "./footprints";
import type { Lattice } from "./lattice";
import type { Patch } from "./patch";
import type { Sheet } from "./sheet";

export interface Lattices {
  x?: Lattice;
  y?: Lattice;
}

/** Walks over the cells of a patch that lie on a sheet. There can be millions, so one object stands for each in turn. */
export class Cursor {
  /** The current cell's place in `across` and in `down`. */
  column = 0;
  row = 0;
  /** Its centre on the sheet. */
  x = 0;
  y = 0;
  count = 0;
  /** The pixels that its rows can fill: at least one, and no more than one for each row. */
  filled = 0;
  /** Its records, one for each class, are those of the tile from `start` up to `end`. */
  start = 0;
  end = 0;

  private constructor(
    readonly patch: Patch,
    readonly sheet: Sheet,
    readonly across: Footprints,
    readonly down: Footprints,
  ) {}

  static *over(patch: Patch, sheet: Sheet, lattices: Lattices): Work<Cursor> {
    const { size, left, top, width, height } = sheet;
    const across = new Footprints(patch.grid.x, { size: size[0], start: left, count: width }, lattices.x);
    yield;
    const down = new Footprints(patch.grid.y, { size: size[1], start: top, count: height }, lattices.y);
    yield;
    return new Cursor(patch, sheet, across, down);
  }

  *walk(visit: (tile: Cells) => void): Work {
    for (const tile of this.patch.tiles) {
      this.end = 0;
      while (this.end < tile.counts.length) {
        this.walkBatch(tile, visit);
        yield;
      }
    }
  }

  private walkBatch(tile: Cells, visit: (tile: Cells) => void): void {
    const stop = Math.min(tile.counts.length, this.end + BATCH);
    while (this.end < stop) if (this.advance(tile)) visit(tile);
  }

  /** Moves to the next cell of a tile, and returns whether it is on the sheet. */
  private advance({ firstColumn, firstRow, columns, rows, counts }: Cells): boolean {
    const { across, down, sheet } = this;
    const column = columns[this.end] as number;
    const row = rows[this.end] as number;
    this.start = this.end;
    this.count = 0;
    do this.count += counts[this.end++] as number;
    while (this.end < counts.length && columns[this.end] === column && rows[this.end] === row);

    this.column = firstColumn + column - across.firstCell;
    this.row = firstRow + row - down.firstCell;
    if (this.column < 0 || this.column >= across.cells || this.row < 0 || this.row >= down.cells) return false;
    this.x = across.centers[this.column] as number;
    this.y = down.centers[this.row] as number;
    const area = (across.lengths[this.column] as number) * (down.lengths[this.row] as number);
    this.filled = Math.min(this.count, Math.max(1, area));
    return this.x >= 0 && this.x < sheet.width && this.y >= 0 && this.y < sheet.height;
  }
}
