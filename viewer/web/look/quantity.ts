import { bestRow } from "../data/representative";
import type { Aggregates, Group, Mark, Measure, Meta, Pair } from "../data/types";
import { clamp } from "../view/plane";
import type { Column, Columns } from "./columns";
import { compact, type Format, grouped, rounded } from "./format";

/** A level on which no mark holds more than a few rows should not draw those few at full size. */
export const LEAST_COUNT_RANGE = 20;
/** Totals are heavy-tailed: on a linear scale, all but the largest would look alike. */
const TOTAL_EXPONENT = 1 / 3;

/** A number that every mark has: its count, a measure, or a value of its best row. */
export interface Quantity {
  title: string;
  /** The title without the function. */
  subject: string;
  /** Whether it adds up over marks and is never negative, so that it can be an area or a slice. */
  isTotal: boolean;
  of(mark: Mark): number | undefined;
  ofGroup(group: Group): number;
  /** The same wherever the view is, so that scales stay put while panning. */
  range(level: number): Pair;
  /** Whether the spec gives the range. */
  hasExtent?: boolean;
  format: Format;
  formatBriefly: Format;
}

/** Maps a quantity's range on one level to the range from 0 to 1. */
export interface UnitScale {
  (value: number): number;
  invert(fraction: number): number;
}

export function unitScale([from, to]: Pair, isTotal: boolean): UnitScale {
  const exponent = isTotal && Math.min(from, to) >= 0 ? TOTAL_EXPONENT : 1;
  const bend = exponent === 1 ? (value: number) => value : Math.cbrt;
  const [start, length] = [bend(from), bend(to) - bend(from)];
  const scale = (value: number): number => (length === 0 ? 0.5 : clamp((bend(value) - start) / length, 0, 1));
  return Object.assign(scale, { invert: (fraction: number) => (start + fraction * length) ** (1 / exponent) });
}

export function levelScale(quantity: Quantity, level: number): UnitScale {
  return unitScale(quantity.range(level), quantity.isTotal);
}

/** The marks on show, as far as their scales depend on them. */
export interface Tier {
  level: number;
  /** The largest total, where merging or a filter has made it differ from the level's. */
  peak?: number;
  isFiltered?: boolean;
}

export function countQuantity(meta: Meta): Quantity {
  return {
    title: "Rows",
    subject: "Rows",
    isTotal: true,
    of: (mark) => mark.count,
    ofGroup: (group) => group.count,
    range: (level) => [1, Math.max(LEAST_COUNT_RANGE, meta.levelStats[level]?.count?.[1] ?? 1)],
    format: grouped,
    formatBriefly: (value) => compact(Math.round(value)),
  };
}

const FUNCTION_TITLES: Record<Measure["function"], string> = {
  count: "Count of",
  sum: "Total",
  avg: "Average",
  min: "Least",
  max: "Greatest",
  sqrsum: "Sum of squares of",
};

/** Unlike a row's value, any set of rows has it. */
export interface MeasureQuantity extends Quantity {
  isAverage: boolean;
  of(rows: Aggregates): number | undefined;
}

export function measureQuantity(measure: Measure, meta: Meta, columns: Columns): MeasureQuantity {
  const key = `${measure.function}(${measure.field})`;
  const column = columns.get(measure.field);
  const levelRange = (level: number): Pair => meta.levelStats[level]?.measures?.[key] ?? [0, 0];
  const hasColumnUnits = measure.function !== "count" && measure.function !== "sqrsum";
  const rowsTitle = measure.field === "*" ? "Rows" : undefined;
  return {
    title: measure.title ?? rowsTitle ?? `${FUNCTION_TITLES[measure.function]} ${column.title}`,
    subject: measure.title ?? rowsTitle ?? column.title,
    isTotal: !hasColumnUnits || (measure.function === "sum" && Number(column.field.min) >= 0),
    of: (mark) => mark.measures?.[key] ?? undefined,
    ofGroup: (group) => group.measures?.[key] ?? 0,
    isAverage: measure.function === "avg",
    hasExtent: measure.extent !== undefined,
    range: (level) => measure.extent ?? levelRange(level),
    format: hasColumnUnits ? (value) => column.formatComputed(value) : rounded,
    formatBriefly: hasColumnUnits && measure.function !== "sum" ? (value) => column.formatBriefly(value) : compact,
  };
}

export function columnQuantity(column: Column): Quantity {
  return {
    title: column.title,
    subject: column.title,
    isTotal: false,
    of: (mark) => {
      const value = Number(bestRow(mark)?.[column.name] ?? Number.NaN);
      return Number.isFinite(value) ? value : undefined;
    },
    ofGroup: () => 0,
    range: () => [Number(column.field.min ?? 0), Number(column.field.max ?? 0)],
    format: (value) => column.formatComputed(value),
    formatBriefly: (value) => column.formatBriefly(value),
  };
}
