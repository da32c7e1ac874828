import { max, min, sum } from "d3-array";
import { cloud, pile, ROWS, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";

const measures = ["sum", "avg", "min", "max"].map((name) => ({ field: "score", function: name }));
const aggregate = { dimensions: [{ field: "kind" }], measures };

test("on a phone there are fewer marks, which can be read and still add up", async ({ show, page, drawnTexts }) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const plot = await show(specOf({ mode: "pie", aggregate }, { config: { levels: 4 } }));
  const marks = await plot.marks();
  expect(marks.length).toBeLessThan(((await plot.meta()).levelStats[0]?.marks ?? 0) / 2);
  expect(await plot.overlappingMarks()).toEqual([]);
  expect(min(marks, ({ screen }) => screen.width)).toBeGreaterThan(30);
  expect(await drawnTexts()).toEqual(expect.arrayContaining([expect.stringMatching(/^\d+k$/)]));

  const of = (name: string) => marks.map((mark) => mark.measures?.[`${name}(score)`] ?? Number.NaN);
  const ashes = marks.flatMap(({ groups = [] }) => groups).filter(({ key }) => key[0] === "ash");
  expect(sum(marks, ({ count }) => count)).toBe(ROWS.length);
  expect(sum(ashes, ({ count }) => count)).toBe(ROWS.length / 3);
  expect(sum(of("sum"))).toBe(sum(ROWS, ({ score }) => Number(score)));
  expect([min(of("min")), max(of("max"))]).toEqual([0, ROWS.length - 1]);
  expect(of("avg")).toEqual(marks.map(({ count }, index) => expect.closeTo((of("sum")[index] ?? 0) / count)));
  expect(marks.map(({ topK }) => topK?.[0]?.score)).toEqual(of("max"));

  const mark = marks.find(({ merged }) => merged);
  if (!mark) throw new Error("No marks were merged.");
  await plot.click(mark);
  const opened = (await plot.marks()).find(({ id }) => id === mark.id);
  expect(opened?.merged).toBeUndefined();
  expect(opened?.count).toBeLessThan(mark.count);
});

test("on a phone the smallest pie in a small box has its number", async ({ show, page, drawnTexts }) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const rows = [...pile(3000, 10, 10, { name: "a" }), ...pile(13, 90, 90, { name: "b" })];
  await show(specOf({ mode: "pie", config: { width: 44, height: 44 } }), rows);
  expect(await drawnTexts()).toContain("13");
});

test("the marks of a stretched view stand for the rows in it", async ({ show }) => {
  const rows = ROWS.map((row, index) => ({ ...row, across: index % 2 ? 10 + (index % 100) / 100 : 14 + (index % 80) }));
  const plot = await show(specOf({}, { config: { width: 700, height: 420, levels: 7 } }), rows);
  await plot.setView({ xMin: 9.5, xMax: 11.5 });
  expect(sum(await plot.marks(), ({ count }) => count)).toBe(1500);
  expect(await plot.overlappingMarks()).toEqual([]);
});

test("filtered to a class that lies in one place, the plot looks concentrated", async ({ show }) => {
  const strays = ROWS.slice(0, 300).map(({ across = 0, up = 0, kind = "" }) => ({
    across,
    up,
    score: 0,
    kind,
    weight: 1,
  }));
  const rows = [...cloud(3000, 30, 50, 1), ...cloud(40_000, 70, 50, 1, { kind: "birch" }), ...strays];
  const marks = { cluster: { mode: "pie", aggregate: { dimensions: aggregate.dimensions } }, density: { show: false } };
  const plot = await show(specOf({}, { marks }), rows);
  await plot.legend.getByRole("button", { name: "ash" }).click();
  const [largest, ...others] = (await plot.innerMarks()).filter(
    ({ count }) => count > 1000 || (count > 1 && count < 5),
  );
  const inkOf = async ({ x, y, width } = { x: 0, y: 0, width: 0 }) =>
    width ** 2 * ((await plot.pixels([{ x: x + width * 0.4, y }]))[0]?.[3] ?? 0);
  expect(others.length).toBeGreaterThan(1);
  expect(await inkOf(largest?.screen)).toBeGreaterThan(8 * (await inkOf(others.at(-1)?.screen)));
});
