import type { TypedRow } from "../data/renderers";
import type { Field, Meta, Row, Value } from "../data/types";
import {
  authored,
  compact,
  epochFormat,
  exact,
  type Format,
  isNumeral,
  isTimeSpecifier,
  MISSING,
  rounded,
  timestamp,
} from "./format";

/** How one column is named and written. */
export class Column {
  readonly name: string;
  readonly title: string;
  readonly isNumber: boolean;
  readonly isTime: boolean;
  readonly isNumeral: boolean;
  readonly authored: Format | undefined;

  constructor(
    readonly field: Field,
    look?: { title?: string; format?: string },
  ) {
    this.name = field.name;
    this.title = look?.title ?? field.name;
    this.isNumber = field.type === "integer" || field.type === "number";
    this.isTime = field.type === "time";
    this.isNumeral = this.isNumber && isNumeral(field);
    this.authored =
      this.isNumber && isTimeSpecifier(look?.format)
        ? epochFormat(look.format, field)
        : authored(look?.format, this.isTime);
  }

  /** A row's own value. */
  format(value: Value | Date | undefined): string {
    if (value === null || value === undefined) return MISSING;
    if (typeof value === "string" || typeof value === "boolean") return String(value);
    // d3-format would round a bigint.
    if (this.authored && typeof value !== "bigint") return this.authored(Number(value));
    if (this.isTime || value instanceof Date) return timestamp(Number(value));
    return this.isNumeral ? String(value) : exact(value);
  }

  /** A value computed from the column, such as an average. */
  formatComputed(value: number): string {
    if (this.authored) return this.authored(value);
    if (this.isTime) return timestamp(Math.round(value / 1000) * 1000);
    return this.isNumeral ? String(Number(value.toFixed(1))) : rounded(value);
  }

  /** For a legend. */
  formatBriefly(value: number): string {
    return this.isTime || this.isNumeral || this.authored ? this.formatComputed(value) : compact(value);
  }
}

export class Columns {
  readonly all: Column[];

  constructor({ fields, config }: Meta) {
    const fold = (name: string): string => name.trim().toLowerCase();
    const looks = config.columns ?? [];
    const lookOf = ({ name }: Field) =>
      looks.find(({ field }) => field === name) ?? looks.find(({ field }) => fold(field) === fold(name));
    this.all = fields.map((field) => new Column(field, lookOf(field)));
  }

  get(name: string): Column {
    return this.all.find((column) => column.name === name) ?? new Column({ name, type: "number" });
  }

  /** The row with its times as dates. */
  typed(row: Row): TypedRow {
    const typed = Object.entries(row).map(([name, value]) => {
      return [name, typeof value === "number" && this.get(name).isTime ? new Date(value) : value];
    });
    return Object.fromEntries(typed);
  }
}
