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

export function isCycle({ timeUnit }: Dimension): boolean {
  return timeUnit === "weekday" || timeUnit === "hourOfDay";
}

/** The keys that the groups of a plot have for one dimension, each once. */
export function keysOf(meta: Meta, dimension: Dimension): Value[] {
  const place = dimensionsOf(meta).indexOf(dimension);
  return [...new Set((meta.groups ?? []).map(({ key }) => key[place] ?? null))];
}

/** The key that a `top` dimension has for all but its commonest values, if there are more. */
export function restKey({ top }: Dimension, keys: Value[]): Value | undefined {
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
