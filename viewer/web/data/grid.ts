import { groups as groupBy, range } from "d3-array";
import { clamp, Plane, type Region } from "../view/plane";
import type { Work } from "../work";
import { merged } from "./merge";
import type { PlacedMark } from "./tiles";
import type { Meta, Pair } from "./types";

/** A block may be this many times as long as its mark needs, if that makes all blocks equal. */
const MOST_SLACK = 1.5;

/** The columns and rows of cells on a level. Undefined unless the placement is the grid. */
function cellsOn(level: number, { cells, zoomFactor }: Meta): Pair | undefined {
  return cells ? [cells[0] * zoomFactor ** level, cells[1] * zoomFactor ** level] : undefined;
}

/** The part of the plane whose rows a mark counts. Undefined unless the placement is the grid. */
export function regionOf({ u, v, block }: PlacedMark, level: number, meta: Meta): Region | undefined {
  const cells = cellsOn(level, meta);
  if (!cells) return undefined;
  const [du, dv] = [0.5 / cells[0], 0.5 / cells[1]];
  return block ?? { left: u - du, right: u + du, top: v - dv, bottom: v + dv };
}

/**
 * Merges the marks of the grid in blocks of whole cells that are at least `spacing` wide and high, so that neighbours can
 * still be compared. The marks must come with the most important first.
 */
export function* mergeCells(marks: PlacedMark[], spacing: Pair, level: number, meta: Meta): Work<PlacedMark[]> {
  const [columns, rows] = cellsOn(level, meta) ?? [1, 1];
  const [width, height] = [blockLength(columns, spacing[0]), blockLength(rows, spacing[1])];
  const blockOf = ({ u, v }: PlacedMark): Region => {
    const [left, right] = blockAround(u, columns, width);
    const [low, high] = blockAround(1 - v, rows, height);
    return { left, right, top: 1 - high, bottom: 1 - low };
  };
  const plane = new Plane(meta);
  const kept: PlacedMark[] = [];
  for (const [, members] of groupBy(marks, (placed) => Object.values(blockOf(placed)).join())) {
    yield;
    const [leader] = members;
    if (!leader) continue;
    const block = blockOf(leader);
    const [u, v] = [(block.left + block.right) / 2, (block.top + block.bottom) / 2];
    const parts = members.map(({ mark }) => mark);
    const mark = parts.length === 1 ? leader.mark : merged(leader.mark, parts, level, meta);
    kept.push({ mark: { ...mark, parts, x: plane.x.value(u), y: plane.y.value(v) }, u, v, block });
  }
  return kept;
}

/** How many of an axis's cells go into a block. */
function blockLength(cells: number, spacing: number): number {
  const least = clamp(Math.ceil(spacing * cells - 1e-6), 1, cells);
  return range(least, Math.floor(least * MOST_SLACK) + 1).find((length) => cells % length === 0) ?? least;
}

/** The ends of the block that holds a fraction of an axis. The last block also takes the cells that are left over. */
function blockAround(fraction: number, cells: number, length: number): Pair {
  const last = Math.floor(cells / length) - 1;
  const index = Math.min(last, Math.floor((fraction * cells) / length));
  return [(index * length) / cells, index === last ? 1 : ((index + 1) * length) / cells];
}
