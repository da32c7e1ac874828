import type { Row } from "../data/types";
import type { Column } from "../look/columns";
import { element } from "./dom";

export function rowTable(rows: Row[], columns: Column[]): HTMLTableElement {
  const kind = (column: Column) => ({ class: column.isNumber ? "number" : column.field.type });
  const heading = (column: Column) => element("th", { ...kind(column), scope: "col" }, column.title);
  const cell = (row: Row, column: Column) =>
    element("td", kind(column), element("div", {}, column.format(row[column.name])));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...columns.map(heading))),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...columns.map((column) => cell(row, column))))),
  );
}
