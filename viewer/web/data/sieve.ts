import { sum } from "d3-array";
import { numberOf } from "../view/coordinate";
import { timeOfReading } from "./clock";
import { dimensionsOf, isCycle, keysOf, nameOf } from "./dimension";
import { type Condition, type Filter, type FilterValue, isEmpty, type KeyRange } from "./filter";
import { type Edge, keyOfRow } from "./intervals";
import type { Dimension, Meta, Row, Value } from "./types";

const TIME_WITHOUT_ZONE = /^\d{4}-\d\d-\d\d([T ][\d:.]+)?$/i;

/** A condition whose values are written as keys are. An end that is `null` is open. */
export type KeyCondition = Value[] | { min: Value; max: Value };

type KeyTest = (key: Value) => boolean;

/** What a filter keeps of one build. It reads the filter as the fetcher does, so that their counts agree. */
export class Sieve {
  private readonly dimensions: Dimension[];
  /** These two have a place for each dimension, which is undefined where the filter has no condition. */
  private readonly conditions: (KeyCondition | undefined)[];
  private readonly tests: (KeyTest | undefined)[];

  constructor(
    readonly filter: Filter,
    private readonly meta: Meta,
  ) {
    this.dimensions = dimensionsOf(meta);
    this.conditions = this.dimensions.map((dimension) => {
      const condition = Object.entries(filter).find(([name]) => this.dimensionNamed(name) === dimension)?.[1];
      return condition && withKeys(condition, dimension, meta);
    });
    this.tests = this.conditions.map((condition) => condition && testOf(condition));
  }

  get rowsKept(): number {
    const { rows, groups = [] } = this.meta;
    return isEmpty(this.filter) ? rows : sum(groups, ({ key, count }) => (this.keepsGroup(key) ? count : 0));
  }

  /** A name that no dimension has exactly may differ from one in its case, and in the spaces around it. */
  dimensionNamed(name: string): Dimension | undefined {
    const fold = (text: string): string => text.trim().toLowerCase();
    const exact = this.dimensions.find((each) => nameOf(each) === name);
    return exact ?? this.dimensions.find((each) => fold(nameOf(each)) === fold(name));
  }

  conditionOn(dimension: Dimension): KeyCondition | undefined {
    return this.conditions[this.dimensions.indexOf(dimension)];
  }

  keepsKey(dimension: Dimension, key: Value): boolean {
    return this.tests[this.dimensions.indexOf(dimension)]?.(key) ?? true;
  }

  /** `key` has a value for each dimension. The condition on `ignored` does not count. */
  keepsGroup(key: Value[], ignored?: Dimension): boolean {
    return this.tests.every((test, place) => !test || this.dimensions[place] === ignored || test(key[place] ?? null));
  }

  keepsRow(row: Row): boolean {
    return this.dimensions.every(
      (dimension, place) => this.tests[place]?.(keyOfRow(row, dimension, this.meta)) ?? true,
    );
  }

  /** The keys of this build that a dimension's condition keeps. */
  keysKept(dimension: Dimension): Value[] {
    return keysOf(this.meta, dimension).filter((key) => this.keepsKey(dimension, key));
  }

  /** The filter with another condition on a dimension, or with none. */
  with(dimension: Dimension, condition: Condition | undefined): Filter {
    const entries = Object.entries(this.filter);
    const place = entries.findIndex(([name]) => this.dimensionNamed(name) === dimension);
    const own: [string, Condition][] = condition ? [[nameOf(dimension), condition]] : [];
    return Object.fromEntries(place < 0 ? [...entries, ...own] : entries.toSpliced(place, 1, ...own));
  }

  /** The filter after a click on some keys of a dimension. The first click keeps only them. Later ones add or remove. */
  toggled(dimension: Dimension, keys: Value[]): Filter {
    const condition = this.conditionOn(dimension) ?? [];
    const before = Array.isArray(condition) ? condition : this.keysKept(dimension);
    const others = before.filter((key) => !keys.includes(key));
    const after = keys.every((key) => before.includes(key)) ? others : [...others, ...keys];
    return this.with(dimension, after.length > 0 ? after : undefined);
  }

  /** The filter after a click on a group. Lists cannot say "these two combinations", so it replaces the last one. */
  toggledGroup(key: Value[]): Filter {
    const wasKept = this.tests.some(Boolean) && this.keepsGroup(key);
    const lists = this.dimensions.map((dimension, place) => [nameOf(dimension), [key[place] ?? null]]);
    return wasKept ? {} : Object.fromEntries(lists);
  }
}

function withKeys(condition: Condition, dimension: Dimension, meta: Meta): KeyCondition {
  const keys = keysOf(meta, dimension);
  const isTime =
    !isCycle(dimension) && meta.fields.some(({ name, type }) => name === dimension.field && type === "time");
  const asKey = (value: FilterValue): Value => (isTime ? asTime(value, dimension) : asKeyAmong(value, keys));
  if (Array.isArray(condition)) return condition.flatMap((value) => spellingsOf(asKey(value), keys));
  const { min = null, max = null }: KeyRange = condition;
  return { min: asKey(min), max: asKey(max) };
}

function asTime(value: FilterValue, { timeZone }: Dimension): Value {
  if (value === null || typeof value === "boolean" || typeof value === "bigint") return value;
  const lacksZone = typeof value === "string" && TIME_WITHOUT_ZONE.test(value.trim());
  return lacksZone ? timeOfReading(numberOf(value), timeZone) : numberOf(value);
}

/** Any value may be given as text, and text as a number. The keys show which kind is meant. */
function asKeyAmong(value: FilterValue, keys: readonly Value[]): Value {
  if (value === null || keys.length === 0) return value instanceof Date ? Number(value) : value;
  const text = value instanceof Date ? value.toISOString() : String(value);
  const sample = keys.find((key) => key !== null && typeof key !== "string");
  if (sample === undefined || keys.includes(text)) return text;
  const word = text.trim().toLowerCase();
  if (typeof sample === "boolean") return word === "true" || word === "false" ? word === "true" : text;
  if (/^-?\d+$/.test(word) && !Number.isSafeInteger(Number(word))) return BigInt(word);
  return numberOf(word);
}

/** A text that is no key as typed stands for those that differ only in their spaces, or in how accents are encoded. */
function spellingsOf(value: Value, keys: readonly Value[]): Value[] {
  if (typeof value !== "string" || keys.includes(value)) return [value];
  const alike = keys.filter((key) => typeof key === "string" && key.trim().normalize() === value.trim().normalize());
  return alike.length > 0 ? alike : [value];
}

function testOf(condition: KeyCondition): KeyTest {
  if (Array.isArray(condition)) {
    const listed = new Set(condition);
    return (key) => listed.has(key);
  }
  // Texts and booleans compare as numbers do.
  const { min, max } = condition as Record<"min" | "max", Edge | null>;
  return (key) => key !== null && (min === null || (key as Edge) >= min) && (max === null || (key as Edge) < max);
}
