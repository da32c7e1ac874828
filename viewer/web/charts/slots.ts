import { ascending, extent, range } from "d3-array";
import { isCycle, keysOf } from "../data/dimension";
import type { KeyRange } from "../data/filter";
import { type Edge, endOf } from "../data/intervals";
import type { Sieve } from "../data/sieve";
import type { Dimension, Meta } from "../data/types";
import { clamp } from "../view/plane";

/** With more slots than this, the bars of a few far keys would squeeze all others into a pixel. */
const MOST_SLOTS = 2000;

/** Neighbouring slots, with both ends included. */
export interface Span {
  first: number;
  last: number;
}

export function spanBetween(one: number, other: number): Span {
  return { first: Math.min(one, other), last: Math.max(one, other) };
}

function spanAround(slots: number[]): Span | undefined {
  const [first, last] = extent(slots);
  return first === undefined ? undefined : { first, last };
}

/** The places along a histogram: one for each key of an ordered dimension, and for the empty bins between them. */
export class Slots {
  readonly keys: Edge[];
  /** Whether the empty bins are left out, because there are too many. */
  readonly skipsGaps: boolean;

  constructor(
    meta: Meta,
    readonly dimension: Dimension,
  ) {
    const present = (keysOf(meta, dimension).filter((key) => key !== null) as number[]).sort(ascending);
    const filled = wholeCycle(dimension) ?? withGaps(present, dimension);
    this.keys = filled ?? present;
    this.skipsGaps = !filled;
  }

  get length(): number {
    return this.keys.length;
  }

  key(slot: number): Edge {
    return this.keys[slot] as Edge;
  }

  /** The slots that a filter keeps. Undefined if it has no condition here, or keeps no slot, or some that lie apart. */
  brushOf(sieve: Sieve): Span | undefined {
    const chosen = this.chosenBy(sieve);
    const span = spanAround(chosen);
    return span && span.last - span.first + 1 === chosen.length ? span : undefined;
  }

  /** The slots that a filter keeps, in order, if it has a condition here. */
  chosenBy(sieve: Sieve): number[] {
    if (!sieve.conditionOn(this.dimension)) return [];
    return range(this.length).filter((slot) => sieve.keepsKey(this.dimension, this.key(slot)));
  }

  /** Slots that lie apart move together. They go round a cycle, and otherwise stop at either end. */
  movedApart(chosen: number[], by: number): number[] {
    const { length } = this;
    if (isCycle(this.dimension)) return chosen.map((slot) => (slot + by + length) % length).sort(ascending);
    const span = spanAround(chosen);
    const steps = span ? this.moved(span, by).first - span.first : 0;
    return chosen.map((slot) => slot + steps);
  }

  rangeOf({ first, last }: Span): KeyRange {
    return { min: this.key(first), max: endOf(this.dimension, this.key(last)) };
  }

  /** A span keeps its length, so it stops at either end. */
  moved({ first, last }: Span, by: number): Span {
    const steps = clamp(by, -first, this.length - 1 - last);
    return { first: first + steps, last: last + steps };
  }
}

function wholeCycle({ timeUnit }: Dimension): Edge[] | undefined {
  if (timeUnit === "weekday") return range(1, 8);
  return timeUnit === "hourOfDay" ? range(24) : undefined;
}

/** Undefined if that makes too many. */
function withGaps(present: Edge[], dimension: Dimension): Edge[] | undefined {
  const keys: Edge[] = [];
  for (const key of present) {
    const before = keys.at(-1);
    let empty = before === undefined ? key : endOf(dimension, before);
    while (empty < key && endOf(dimension, empty) <= key) {
      if (keys.push(empty) > MOST_SLOTS) return undefined;
      empty = endOf(dimension, empty);
    }
    keys.push(key);
  }
  return keys;
}
