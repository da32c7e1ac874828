import type { Shape } from "../../web/data/shape";
import type { CsvRow } from "./server";

export const KINDS = ["ash", "birch", "cedar"];

/** Spread evenly over a 100 by 100 square, and ranked by their index. */
export function scatter(count: number): CsvRow[] {
  return Array.from({ length: count }, (_, index) => ({
    across: Number((((index + 1) * 75.48776662) % 100).toFixed(3)),
    up: Number((((index + 1) * 56.9840291) % 100).toFixed(3)),
    score: index,
    weight: 1 + (index % 7),
    kind: KINDS[index % 3] as string,
    name: `row ${index}`,
    seen: new Date(Date.UTC(2024, 0, 1, index)).toISOString(),
  }));
}

/** Many rows on one spot. */
export function pile(count: number, across: number, up: number, rest: CsvRow = {}): CsvRow[] {
  return Array.from({ length: count }, (_, score) => ({ across, up, score, kind: "ash", weight: 1, ...rest }));
}

/** A round cloud that thins out from its middle, with this standard deviation. */
export function cloud(count: number, across: number, up: number, deviation: number, rest: CsvRow = {}): CsvRow[] {
  return pile(count, across, up, rest).map((row, index) => {
    const distance = deviation * Math.sqrt(-2 * Math.log((index + 0.5) / count));
    const angle = index * 2.399963;
    return { ...row, across: across + distance * Math.cos(angle), up: up + distance * Math.sin(angle) };
  });
}

export const ROWS = scatter(3000);

export const LAYOUT = {
  xAxis: { field: "across", extent: [0, 100] },
  yAxis: { field: "up", extent: [0, 100] },
  importance: { field: "score" },
};

export const CONFIG = { width: 700, height: 420, levels: 5 };

/** Without axes, so that everything on the canvas is data. */
export function densitySpec(cluster: object = {}, density: object = {}, rest: object = {}): object {
  const marks = { cluster: { mode: "points", ...cluster }, density };
  return { layout: LAYOUT, marks, config: { ...CONFIG, axes: false }, ...rest };
}

export function specOf(cluster: object = {}, rest: object = {}): object {
  const hover = { rankList: { topK: 3, fields: ["name", "score"] }, boundary: "convexHull" };
  return { layout: LAYOUT, marks: { cluster, hover }, config: CONFIG, ...rest };
}

/** `scatter` puts a row on every hour from this one on. */
export const FIRST_DAY = Date.UTC(2024, 0, 1);
export const DAY_MS = 86_400_000;

/** A plot with a key, and with dimensions of several kinds. */
export function questionSpec(mode = "pie"): object {
  const dimensions = [
    { field: "kind", title: "Kind" },
    { field: "seen", timeUnit: "week", as: "week", title: "Week" },
    { field: "weight", bin: { step: 2 }, title: "Weight" },
  ];
  const aggregate = { dimensions, measures: [{ field: "weight", function: "max" }] };
  return specOf({ mode, aggregate }, { data: { files: ["rows.csv"], keyField: "name" } });
}

/** Counted from 0. The first day is a Monday. */
export function weekOf({ seen }: CsvRow): number {
  return Math.floor((Date.parse(`${seen}`) - FIRST_DAY) / (7 * DAY_MS));
}

export function weeks(first: number, last: number): { min: number; max: number } {
  return { min: FIRST_DAY + 7 * DAY_MS * first, max: FIRST_DAY + 7 * DAY_MS * (last + 1) };
}

/** For a polygon, those from which a ray crosses an odd number of its edges. */
export function rowsIn(shape: Shape | null, rows = ROWS): CsvRow[] {
  if (!shape) throw new Error("There is no shape.");
  return rows.filter(({ across, up }) => {
    const [x, y] = [Number(across), Number(up)];
    if (!("polygon" in shape)) return shape.xMin <= x && x <= shape.xMax && shape.yMin <= y && y <= shape.yMax;
    const crossed = shape.polygon.filter(([ax, ay], index) => {
      const [bx = 0, by = 0] = shape.polygon.at(index - 1) ?? [];
      return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
    });
    return crossed.length % 2 === 1;
  });
}

/** The most important first. */
export function namesOf(rows: CsvRow[]): string[] {
  return rows.toSorted((a, b) => Number(b.score) - Number(a.score)).map(({ name }) => `${name}`);
}
