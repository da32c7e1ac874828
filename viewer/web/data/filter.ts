import type { Value } from "./types";

/** A time may also be a `Date` or ISO 8601 text. */
export type FilterValue = Value | Date;

/** Keeps the keys that are at least `min` and under `max`, and never the missing value. */
export interface KeyRange {
  min?: FilterValue;
  max?: FilterValue;
}

/** The keys to keep of one dimension. In a list, `null` is the missing value. */
export type Condition = FilterValue[] | KeyRange;

/** A condition for some dimensions, by their names. Empty: everything is kept. */
export type Filter = Record<string, Condition>;

/** The server reads the text of a number as that number, so a bigint loses no digit. */
export function filterText(filter: Filter): string {
  return JSON.stringify(filter, (_, value) => (typeof value === "bigint" ? String(value) : value));
}

export function isEmpty(filter: Filter): boolean {
  return Object.keys(filter).length === 0;
}

export function isFilter(value: unknown): value is Filter {
  const isObject = (each: unknown): each is object => typeof each === "object" && each !== null;
  return isObject(value) && !Array.isArray(value) && Object.values(value).every(isObject);
}
