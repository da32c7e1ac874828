import { range, tickStep, ticks } from "d3-array";
import { format, precisionFixed } from "d3-format";
import { utcTicks } from "d3-time";
import { utcFormat } from "d3-time-format";
import { DAY_MS } from "../data/clock";
import type { Axis } from "../data/types";
import type { Column } from "../look/columns";
import { compact, type Format } from "../look/format";

export interface Ticks {
  values: number[];
  format: Format;
  /** What the labels leave out, such as the day that some hours belong to. */
  context?: string;
}

/** The ticks within one decade, from few to many. */
const LOG_MULTIPLES = [[1], [1, 3], [1, 2, 5], [1, 2, 3, 5, 7]];
/** Two ticks would not show that an axis is logarithmic, and three barely do. */
const LEAST_LOG_TICKS = 4;

/** About `count` round values from `low` to `high`. */
export function chooseTicks(axis: Axis, column: Column, low: number, high: number, count: number): Ticks {
  if (axis.scale === "time") return timeTicks(low, high, count);
  if (axis.scale === "log" && high / low > 6) return logTicks(low, high, count);
  return evenTicks(column, low, high, axis.scale === "log" ? Math.max(LEAST_LOG_TICKS, count) : count);
}

function evenTicks(column: Column, low: number, high: number, count: number): Ticks {
  const [step, size] = [tickStep(low, high, count), Math.max(Math.abs(low), Math.abs(high))];
  const isWhole = column.field.type === "integer";
  const values = ticks(low, high, count).filter((value) => !isWhole || Number.isInteger(value));
  const decimals = isWhole ? 0 : Math.min(20, precisionFixed(step) || 0);
  if (column.isNumeral) return { values, format: format(`.${decimals}f`) };
  if (size < 1e-4 || size >= 1e15) return { values, format: format(".12~e") };
  if (size >= 1e5 && step >= size / 100) return { values, format: (value) => format("~s")(value).replace("G", "B") };
  return { values, format: format(`,.${decimals}f`) };
}

function logTicks(low: number, high: number, count: number): Ticks {
  const decades = Math.log10(high / low);
  const stride = Math.max(1, Math.ceil(decades / (count * 1.5)));
  const powers = range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)) + 1);
  const valuesOf = (multiples: number[]): number[] =>
    powers
      .filter((power) => power % stride === 0)
      .flatMap((power) => multiples.map((multiple) => Number(`${multiple}e${power}`)))
      .filter((value) => low <= value && value <= high);
  const fitting = decades * 3 <= count * 1.5 ? 2 : decades * 2 <= count * 1.5 ? 1 : 0;
  const choices = stride > 1 ? [valuesOf([1])] : LOG_MULTIPLES.slice(fitting).map(valuesOf);
  const values = choices.find(({ length }) => length >= LEAST_LOG_TICKS) ?? choices.at(-1) ?? [];
  if (low < 1e-5 || high >= 1e15) return { values, format: format(".0e") };
  return { values, format: (value) => (high >= 1e5 && value >= 1 ? compact(value) : format(",~r")(value)) };
}

export function timeTicks(low: number, high: number, count: number): Ticks {
  const values = utcTicks(new Date(low), new Date(high), count).map(Number);
  const shows = (unit: (date: Date) => boolean): boolean => values.some((time) => unit(new Date(time)));
  const first = new Date(values[0] ?? low);
  const years = [...new Set([first, new Date(values.at(-1) ?? high)].map(utcFormat("%Y")))].join(" – ");
  let context: string | undefined;
  if (high - low < 60_000 * count) context = utcFormat("%b %-d, %Y, %H:%M UTC")(first);
  else if (!shows((date) => Number(date) % DAY_MS === 0)) context = utcFormat("%b %-d, %Y, UTC")(first);
  else if (shows((date) => Number(date) % DAY_MS !== 0)) context = `${years}, UTC`;
  else if (!shows((date) => timePattern(date) === "%Y")) context = years;
  return { values, context, format: (time) => utcFormat(timePattern(new Date(time)))(new Date(time)) };
}

function timePattern(date: Date): string {
  if (date.getUTCMilliseconds() !== 0) return ":%S.%L";
  if (date.getUTCSeconds() !== 0) return "%H:%M:%S";
  if (Number(date) % DAY_MS !== 0) return "%H:%M";
  if (date.getUTCDate() !== 1) return "%b %-d";
  return date.getUTCMonth() === 0 ? "%Y" : "%b";
}
