import type { Dimension, Mark, Meta, Value } from "./types";

export function dimensionsOf(meta: Meta): Dimension[] {
  return meta.marks.cluster.aggregate.dimensions;
}

/** What filters and the density call a dimension. */
export function nameOf(dimension: Dimension): string {
  return dimension.as ?? dimension.field;
}

/** Whether its keys are bins, periods or parts of a cycle, which lie in a row. Those of any other are categories. */
export function isOrdered({ bin, timeUnit }: Dimension): boolean {
  return bin !== undefined || timeUnit !== undefined;
}

/** Whether its keys are other than the values of its column. */
export function isGrouping(dimension: Dimension): boolean {
  return isOrdered(dimension) || dimension.top !== undefined;
}

export function isCycle({ timeUnit }: Dimension): boolean {
  return timeUnit === "weekday" || timeUnit === "hourOfDay";
}

/** A dimension belongs to one reply of `/v1/meta`, so its keys never change. */
const knownKeys = new WeakMap<Dimension, readonly Value[]>();

/** The keys that the groups of a plot have for one dimension, each once. */
export function keysOf(meta: Meta, dimension: Dimension): readonly Value[] {
  const place = dimensionsOf(meta).indexOf(dimension);
  const keys = knownKeys.get(dimension) ?? [...new Set((meta.groups ?? []).map(({ key }) => key[place] ?? null))];
  knownKeys.set(dimension, keys);
  return keys;
}

/** The key that a `top` dimension has for all but its commonest values, if there are more. */
export function restKey({ top }: Dimension, keys: readonly Value[]): Value | undefined {
  if (top === undefined || keys.filter((key) => key !== null).length <= top) return undefined;
  // It has more brackets than any value that looks like it.
  const lookalikes = keys.filter((key) => typeof key === "string" && /^\(+other\)+$/.test(key));
  return lookalikes.sort((a, b) => String(b).length - String(a).length)[0];
}

/** The key of the group that a mark's representative is in. */
export function representativeKey({ row, rowKey }: Mark, dimensions: string[]): Value[] {
  return rowKey ?? dimensions.map((field) => row[field] ?? null);
}

/** A key as something that a Map can look up. This runs for every group of every mark, so one dimension skips JSON. */
export function identify(key: Value[]): Value | undefined {
  return key.length === 1 ? key[0] : JSON.stringify(key.map((value) => (value === null ? null : String(value))));
}
