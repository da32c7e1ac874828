import { ascending } from "d3-array";
import { utcFormat } from "d3-time-format";
import { readingAt } from "../data/clock";
import { isOrdered } from "../data/dimension";
import { type Edge, endOf } from "../data/intervals";
import type { Sieve } from "../data/sieve";
import type { Dimension, Value } from "../data/types";
import type { Column, Columns } from "./columns";

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/** The d3-time-format specifiers of each period: on its own, and under a histogram. */
const PERIOD_FORMATS = {
  year: { full: "%Y", brief: "%Y" },
  quarter: { full: "Q%q %Y", brief: "Q%q %Y" },
  month: { full: "%b %Y", brief: "%b %Y" },
  week: { full: "Week of %b %-d, %Y", brief: "%b %-d" },
  day: { full: "%b %-d, %Y", brief: "%b %-d" },
  hour: { full: "%b %-d, %Y, %H:%M", brief: "%b %-d %H:%M" },
};

/** A condition with more keys is written as their number. */
const MOST_NAMED_KEYS = 3;

/** How a dimension and its keys are written. Times are those of the dimension's zone. */
export class KeyLabels {
  readonly title: string;
  private readonly column: Column;

  constructor(
    private readonly dimension: Dimension,
    columns: Columns,
  ) {
    this.column = columns.get(dimension.field);
    this.title = dimension.title ?? dimension.as ?? this.column.title;
  }

  of(key: Value): string {
    const { bin, timeUnit } = this.dimension;
    if (key === null) return "(missing)";
    if (bin) return this.span(key as Edge, key as Edge);
    if (timeUnit === "weekday") return WEEKDAYS[Number(key) - 1] ?? String(key);
    if (timeUnit === "hourOfDay") return clockHour(Number(key));
    return timeUnit ? this.time(key as Edge, PERIOD_FORMATS[timeUnit].full) : this.column.format(key);
  }

  /** For an axis, where a bin is named by its lower edge. */
  brief(key: Edge): string {
    const { timeUnit } = this.dimension;
    if (!timeUnit) return this.column.format(key);
    if (timeUnit === "weekday") return this.of(key).slice(0, 3);
    return timeUnit === "hourOfDay" ? this.of(key) : this.time(key, PERIOD_FORMATS[timeUnit].brief);
  }

  /** A key as the start of a range. */
  start(key: Edge): string {
    return this.dimension.bin ? this.column.format(key) : this.of(key);
  }

  /** A key as the end of a range. Days and longer periods are included in it, and numbers and hours end at their edge. */
  end(key: Edge): string {
    const { bin, timeUnit } = this.dimension;
    if (bin) return `<${this.column.format(endOf(this.dimension, key))}`;
    return this.of(timeUnit === "hour" || timeUnit === "hourOfDay" ? endOf(this.dimension, key) : key);
  }

  /** What a filter keeps of the dimension. */
  ofCondition(sieve: Sieve): string {
    const condition = sieve.conditionOn(this.dimension) ?? [];
    const keys = Array.isArray(condition) ? condition : (sieve.keysKept(this.dimension) as number[]).sort(ascending);
    if (keys.length === 0) return "nothing";
    if (!Array.isArray(condition) && isOrdered(this.dimension)) return this.span(keys[0] as Edge, keys.at(-1) as Edge);
    return keys.length > MOST_NAMED_KEYS ? `${keys.length} values` : keys.map((key) => this.of(key)).join(", ");
  }

  /** The keys from `first` to `last`, both included. */
  private span(first: Edge, last: Edge): string {
    const { timeUnit } = this.dimension;
    const end = endOf(this.dimension, last);
    if (!timeUnit) return `${this.column.format(first)} to <${this.column.format(end)}`;
    if (timeUnit === "hourOfDay") return `${clockHour(Number(first))} – ${clockHour(Number(end))}`;
    if (timeUnit === "week") return this.days(first, Number(end) - 1);
    if (first === last) return this.of(first);
    if (timeUnit === "day") return this.days(first, last);
    return `${this.of(first)} – ${this.of(timeUnit === "hour" ? end : last)}`;
  }

  /** Names the year and the month once, where the two days share them. */
  private days(first: Edge, last: Edge): string {
    const share = (specifier: string): boolean => this.time(first, specifier) === this.time(last, specifier);
    const [from, to] = [share("%Y") ? "%b %-d" : "%b %-d, %Y", share("%Y %m") ? "%-d, %Y" : "%b %-d, %Y"];
    return `${this.time(first, from)} – ${this.time(last, to)}`;
  }

  private time(time: Edge, specifier: string): string {
    return utcFormat(specifier)(new Date(readingAt(Number(time), this.dimension.timeZone)));
  }
}

function clockHour(hour: number): string {
  return `${String(hour).padStart(2, "0")}:00`;
}
