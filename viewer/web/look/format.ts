import { range } from "d3-array";
import { format } from "d3-format";
import { utcFormat } from "d3-time-format";
import { DAY_MS } from "../data/clock";
import type { Field } from "../data/types";

export type Format = (value: number) => string;

export const MISSING = "–";
/** As milliseconds, a smaller number would be before 1974. */
const MOST_EPOCH_SECONDS = 1e11;

export const grouped: Format = format(",");
const twoDigits = format(".2~s");
const threeDigits = format(".3~s");
const significant = format(",.3~r");
const scientific = format(".3~e");

/** As few characters as fit inside a mark: 987, 1.2k, 45k, 120k, 3.4B. */
export function compact(value: number): string {
  const size = Math.abs(value);
  if (size < 1) return size === 0 ? "0" : format(".2~g")(value);
  const leading = size / 1000 ** Math.floor(Math.log10(size) / 3);
  return (leading < 100 ? twoDigits : threeDigits)(value).replace("G", "B");
}

/** For computed values, whose last digits mean nothing. */
export function rounded(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return scientific(value);
  return size >= 100 ? format(size >= 1000 ? ",.0f" : ".1~f")(value) : significant(value);
}

/** For a row's own values, which are shown in full. */
export function exact(value: number | bigint): string {
  const text = String(typeof value === "number" ? withoutFloatNoise(value) : value);
  if (/e/.test(text)) return text;
  const [integer = "", ...fraction] = text.split(".");
  return [integer.replace(/\B(?=(\d{3})+$)/g, ",").replace("-", "−"), ...fraction].join(".");
}

/**
 * A 32-bit float arrives as a double with digits that it never had, such as 0.10000000149011612 for 0.1. A true double
 * with so many digits is almost never a 32-bit float as well.
 */
function withoutFloatNoise(value: number): number {
  const hasFewDigits = Number.isSafeInteger(value) || Number(value.toPrecision(11)) === value;
  if (hasFewDigits || Math.fround(value) !== value) return value;
  const shortened = range(1, 10).map((digits) => Number(value.toPrecision(digits)));
  return shortened.find((candidate) => Math.fround(candidate) === value) ?? value;
}

export function timestamp(time: number): string {
  const units: [number, string][] = [
    [DAY_MS, ""],
    [60_000, " %H:%M"],
    [1000, " %H:%M:%S"],
  ];
  const clock = units.find(([unit]) => time % unit === 0)?.[1] ?? " %H:%M:%S.%L";
  return utcFormat(`%Y-%m-%d${clock}`)(new Date(time));
}

export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** The author's specifier, unless d3 refuses it. */
export function authored(specifier: string | undefined, isTime: boolean): Format | undefined {
  if (!specifier) return undefined;
  if (isTime) return (time) => utcFormat(specifier)(new Date(time));
  try {
    return format(specifier);
  } catch {
    console.warn(`ssv: "${specifier}" is not a d3-format specifier`);
    return undefined;
  }
}

/** In d3-format, a percent sign is never followed by a letter. */
export function isTimeSpecifier(specifier: string | undefined): specifier is string {
  return /%[-_0]?[a-z]/i.test(specifier ?? "");
}

/** Writes a column of numbers as times since 1970. */
export function epochFormat(specifier: string, { max }: Field): Format {
  const unit = Number(max) < MOST_EPOCH_SECONDS ? 1000 : 1;
  return (value) => utcFormat(specifier)(new Date(value * unit));
}

/** Years and identifiers are numerals rather than amounts, and take no separators. */
export function isNumeral({ name, type, min, max }: Field): boolean {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase();
  if (/(^|[^a-z])(id|year|yr|date|zip|zipcode|postcode|code|key|fips)([^a-z]|$)/.test(words)) return true;
  return type === "integer" && Number(min) >= 1800 && Number(max) <= 2100;
}
