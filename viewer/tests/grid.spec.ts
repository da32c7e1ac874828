import { LAYOUT, pile, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";

/** Twelve cells by six. */
const GRID = specOf({}, { layout: { ...LAYOUT, placement: "grid" }, config: { width: 768, height: 384, levels: 8 } });

/** Four rows in each cell of the top level. The most important are in its upper right corner. */
const EVEN = Array.from({ length: 24 * 12 }, (_, score) => {
  const [across, up] = [((score % 24) + 0.5) / 0.24, (Math.floor(score / 24) + 0.5) / 0.12];
  return { across, up, score, name: `row ${score}` };
});

test("a small container merges whole blocks of cells, so that even data still looks even", async ({ show, page }) => {
  await page.setViewportSize({ width: 290, height: 400 });
  const plot = await show(GRID, EVEN);
  const marks = await plot.marks();
  expect(marks.length).toBeLessThan(12 * 6);
  expect(new Set(marks.map(({ count }) => count))).toEqual(new Set([EVEN.length / marks.length]));
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  expect(mean(marks.map(({ x }) => x))).toBeCloseTo(50);
  expect(mean(marks.map(({ y }) => y))).toBeCloseTo(50);
  expect(await plot.overlappingMarks()).toEqual([]);
});

test("a click goes to a mark's rows, even if they are far from its cell's centre", async ({ show }) => {
  const rows = [...pile(2, 50.01, 50.01, { name: "a" }), ...pile(3, 50.1, 50.01, { name: "b" })];
  const plot = await show(GRID, rows);
  const mark = await plot.largestMark();
  expect([mark.x, mark.y]).toEqual([expect.closeTo(650 / 12), expect.closeTo(350 / 6)]);
  await plot.click(mark);
  expect((await plot.marks()).map(({ count }) => count)).toEqual([3, 2]);
});

test("the ring of a cell with one row has its number", async ({ show, drawnTexts }) => {
  await show(GRID, [...pile(1, 20, 20, { name: "a" }), ...pile(7, 70, 70, { name: "b" })]);
  expect(await drawnTexts()).toEqual(expect.arrayContaining(["1", "7"]));
});
