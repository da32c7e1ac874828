import { groups as groupBy, max, min, sum } from "d3-array";
import type { Work } from "../work";
import { identify } from "./dimension";
import { cornersAround } from "./shape";
import type { PlacedMark } from "./tiles";
import type { Aggregates, Group, Mark, Measures, Meta, Pair, Part, Row } from "./types";

/** How many marks to place between two pauses. */
const MARKS_IN_STEP = 64;

/** Orders rows with the most important first. Without an importance it leaves them as they are. */
export function byImportance({ importance }: Meta): (a: Row, b: Row) => number {
  return (a, b) => {
    if (!importance) return 0;
    const [first, second] = [a[importance.field] ?? null, b[importance.field] ?? null];
    if (first === null || second === null) return Number(first === null) - Number(second === null);
    return (Number(first > second) - Number(first < second)) * (importance.order === "asc" ? 1 : -1);
  };
}

/** How much room marks need. */
export interface Room {
  /** The distance between two marks that fill their boxes, in fractions of the plane. */
  spacing: Pair;
  /** The share of its box's width and height that a mark needs, if that may be less than all. */
  shareOf?(mark: Mark): Pair;
  /** How far a mark's text slides to the right: in the pixels of its box, and as a fraction of the plane. */
  slideOf?(placed: PlacedMark): { pixels: number; fraction: number };
}

/**
 * Merges each mark into the nearest more important one that leaves it no room, as the layout does with rows. The marks
 * must come with the most important first.
 */
export function* mergeCrowded(marks: PlacedMark[], room: Room, level: number, meta: Meta): Work<PlacedMark[]> {
  const { spacing, shareOf, slideOf } = room;
  const crowds = new Crowds();
  for (const [index, placed] of marks.entries()) {
    const slide = slideOf?.(placed);
    const leader = slide?.pixels ? slid(placed, slide.pixels) : placed;
    const [x, y] = [(leader.u + (slide?.fraction ?? 0)) / spacing[0], leader.v / spacing[1]];
    const own: Crowd = { x, y, share: shareOf?.(leader.mark) ?? [1, 1], leader, members: [placed.mark] };
    const nearest = crowds.nearestOverlapping(own);
    if (nearest) nearest.members.push(placed.mark);
    else crowds.add(own);
    if (index % MARKS_IN_STEP === 0) yield;
  }
  const kept: PlacedMark[] = [];
  for (const { leader, members } of crowds.all) {
    kept.push(members.length === 1 ? leader : { ...leader, mark: merged(leader.mark, members, level, meta) });
    yield;
  }
  return kept;
}

/** The tile's own mark stays as it is, and is the copy's one part. */
function slid(placed: PlacedMark, slide: number): PlacedMark {
  return { ...placed, mark: { ...placed.mark, slide, parts: [placed.mark] } };
}

interface Crowd {
  /** The leader's position, in spacings. */
  x: number;
  y: number;
  share: Pair;
  leader: PlacedMark;
  /** The leader's mark too. */
  members: Mark[];
}

/** Below 1, the two leaders would overlap. */
function distance(a: Crowd, b: Crowd): number {
  return 2 * Math.max(Math.abs(a.x - b.x) / (a.share[0] + b.share[0]), Math.abs(a.y - b.y) / (a.share[1] + b.share[1]));
}

/** Crowds by the cell that they are in. Cells are one spacing wide and high, so only the nine around a mark matter. */
class Crowds {
  readonly all: Crowd[] = [];
  private readonly byColumn = new Map<number, Map<number, Crowd[]>>();

  add(crowd: Crowd): void {
    const [column, row] = [Math.floor(crowd.x), Math.floor(crowd.y)];
    const byRow = this.byColumn.get(column) ?? new Map<number, Crowd[]>();
    this.byColumn.set(column, byRow.set(row, [...(byRow.get(row) ?? []), crowd]));
    this.all.push(crowd);
  }

  nearestOverlapping(own: Crowd): Crowd | undefined {
    let nearest: Crowd | undefined;
    let least = 1;
    for (const right of NEIGHBOURS) {
      const byRow = this.byColumn.get(Math.floor(own.x) + right);
      for (const down of NEIGHBOURS) {
        for (const crowd of byRow?.get(Math.floor(own.y) + down) ?? []) {
          const apart = distance(crowd, own);
          if (apart < least) [nearest, least] = [crowd, apart];
        }
      }
    }
    return nearest;
  }
}

const NEIGHBOURS = [-1, 0, 1];

export function merged(leader: Mark, members: Mark[], level: number, meta: Meta): Mark {
  return {
    ...leader,
    ...totalOf(members),
    merged: members.length,
    parts: members,
    splitsAt: level,
    ...(leader.groups && { groups: mergedGroups(members) }),
    ...(leader.topK && { topK: mergedRankList(members, meta) }),
    ...(leader.boundary && { boundary: cornersAround(members.flatMap(({ boundary = [] }) => boundary)) }),
  };
}

/** Undefined while a part lacks its own. */
export function mergedRankList(parts: Part[], meta: Meta): Row[] | undefined {
  if (parts.some(({ topK }) => !topK)) return undefined;
  const ranked = parts.flatMap(({ topK = [] }) => topK).sort(byImportance(meta));
  return ranked.slice(0, meta.marks.hover?.rankList?.topK);
}

function mergedGroups(members: Mark[]): Group[] {
  const all = members.flatMap(({ groups = [] }) => groups);
  const byKey = groupBy(all, ({ key }) => identify(key));
  return byKey.map(([, same]) => ({ key: same[0]?.key ?? [], ...totalOf(same) }));
}

function totalOf(parts: Aggregates[]): Aggregates {
  const names = Object.keys(parts[0]?.measures ?? {});
  const measures: Measures = Object.fromEntries(names.map((name) => [name, combined(name, parts)]));
  return { count: sum(parts, ({ count }) => count), ...(names.length > 0 && { measures }) };
}

/** An average is weighted by rows. That is exact unless the column has missing values, which a mark does not count. */
function combined(name: string, parts: Aggregates[]): number | null {
  const known = parts.flatMap(({ count, measures }) => {
    const value = measures?.[name];
    return typeof value === "number" ? [{ count, value }] : [];
  });
  if (known.length === 0) return null;
  const values = known.map(({ value }) => value);
  if (name.startsWith("min(")) return min(values) ?? null;
  if (name.startsWith("max(")) return max(values) ?? null;
  if (!name.startsWith("avg(")) return sum(values);
  return sum(known, ({ count, value }) => count * value) / sum(known, ({ count }) => count);
}
