import type { Dimension, Mark, Value } from "./types";

/** What filters and the density call a dimension. */
export function nameOf(dimension: Dimension): string {
  return dimension.as ?? dimension.field;
}

/** The key of the group that a mark's representative is in. */
export function representativeKey({ row, rowKey }: Mark, dimensions: string[]): Value[] {
  return rowKey ?? dimensions.map((field) => row[field] ?? null);
}

/** A key as something that a Map can look up. This runs for every group of every mark, so one dimension skips JSON. */
export function identify(key: Value[]): Value | undefined {
  return key.length === 1 ? key[0] : JSON.stringify(key.map((value) => (value === null ? null : String(value))));
}
