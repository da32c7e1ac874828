// The stretch of numbers or of time that each key of an ordered dimension stands for.
import { utcDay, utcMonday, utcMonth, utcYear } from "d3-time";
import { HOUR_MS, readingAt, timeOfReading } from "./clock";
import { isCycle, keysOf, restKey } from "./dimension";
import type { Dimension, Meta, Row, Value } from "./types";

/** A key of an ordered dimension. Only the bins of huge integers are bigints. */
export type Edge = number | bigint;

/** As many digits as a float keeps of a decimal, so that 0.2 and 0.1 make 0.3. */
const DECIMAL_DIGITS = 15;

const PERIODS = {
  year: { unit: utcYear, length: 1 },
  quarter: { unit: utcMonth, length: 3 },
  month: { unit: utcMonth, length: 1 },
  week: { unit: utcMonday, length: 1 },
  day: { unit: utcDay, length: 1 },
};

/** Where the interval of a key ends, and the next begins. */
export function endOf({ bin, timeUnit, timeZone }: Dimension, key: Edge): Edge {
  if (bin) {
    if (typeof key === "bigint") return key + BigInt(Math.ceil(bin.step));
    const end = key + bin.step;
    // Near zero, the error of the sum is large beside the sum itself.
    return Number.isInteger(end) ? end : Number((Math.round(end / bin.step) * bin.step).toPrecision(DECIMAL_DIGITS));
  }
  if (timeUnit === "hour") return Number(key) + HOUR_MS;
  if (timeUnit === undefined || timeUnit === "weekday" || timeUnit === "hourOfDay") return Number(key) + 1;
  const { unit, length } = PERIODS[timeUnit];
  const start = unit.floor(new Date(readingAt(Number(key), timeZone)));
  return timeOfReading(Number(unit.offset(start, length)), timeZone);
}

/** The key that a row has in one of a plot's dimensions. */
export function keyOfRow(row: Row, dimension: Dimension, meta: Meta): Value {
  const value = row[dimension.field] ?? null;
  if (value === null) return null;
  if (isCycle(dimension)) {
    const reading = new Date(readingAt(Number(value), dimension.timeZone));
    return dimension.timeUnit === "weekday" ? reading.getUTCDay() || 7 : reading.getUTCHours();
  }
  const keys = keysOf(meta, dimension);
  if (!dimension.bin && !dimension.timeUnit) return keys.includes(value) ? value : (restKey(dimension, keys) ?? value);
  const edges = keys.filter((key) => key !== null && key <= value) as Edge[];
  return edges.reduce<Edge | null>((latest, key) => (latest === null || key > latest ? key : latest), null);
}
