import { sum } from "d3-array";
import type { SsvPlot } from "../web/element";
import { KINDS, LAYOUT, ROWS, rowsIn, specOf, weekOf, weeks } from "./support/data";
import { expect, test, WIDE_WINDOW } from "./support/fixtures";
import { Plot } from "./support/plot";
import type { CsvRow } from "./support/server";

const WEEKS = 18;

async function expectKinds(plot: Plot, rows: CsvRow[]): Promise<void> {
  const counts = KINDS.map((kind) => rows.filter((row) => row.kind === kind).length.toLocaleString("en"));
  await expect(plot.chart("Kind").locator(".number")).toHaveText(counts);
}

async function shownRows(plot: Plot): Promise<number> {
  return sum(await plot.marks(), ({ count }) => count);
}

test("a brush and a bar filter the plot and each other, but not themselves", async ({ asked: plot, page }) => {
  const counted: string[] = [];
  page.on("request", (request) => request.url().includes("/selection") && counted.push(request.url()));
  const at = await plot.slots("Week", WEEKS);
  await plot.drag(at(5), at(2));
  const brushed = ROWS.filter((row) => weekOf(row) >= 2 && weekOf(row) <= 5);
  expect(await plot.filter()).toEqual({ week: weeks(2, 5) });
  expect(await shownRows(plot)).toBe(brushed.length);
  await expectKinds(plot, brushed);

  await plot.chart("Kind").getByRole("button", { name: "birch" }).click();
  await expectKinds(plot, brushed);
  await expect(plot.charts.getByRole("status")).toHaveText("224 rows in view");
  await expect(plot.chips).toHaveText(["Week: Jan 15 – Feb 11, 2024", "Kind: birch"]);
  await page.mouse.move(at(10).x, at(10).y);
  await expect(plot.chart("Week")).toContainText("Week of Mar 11, 2024 · 56");
  expect(await shownRows(plot)).toBe(224);
  expect(counted).toEqual([]);

  await plot.chips.first().click();
  expect(await plot.filter()).toEqual({ kind: ["birch"] });
});

test("a brush can be moved, stretched by its edge, set from menus and cleared", async ({ asked: plot }) => {
  const at = await plot.slots("Week", WEEKS);
  await plot.drag(at(2), at(5));
  await plot.drag(at(3), at(17));
  expect(await plot.filter()).toEqual({ week: weeks(14, 17) });
  await plot.drag(at(13.5), at(9.5));
  expect(await plot.filter()).toEqual({ week: weeks(10, 17) });
  await plot.chart("Week").getByLabel("To", { exact: true }).selectOption("Week of Mar 18, 2024");
  expect(await plot.filter()).toEqual({ week: weeks(10, 11) });
  await plot.button("Clear the filter on Week").click();
  expect(await plot.filter()).toEqual({});

  const weight = await plot.slots("Weight", 4);
  await plot.drag(weight(1), weight(1));
  await expect(plot.chips).toHaveText("Weight: 2 to <4");
  expect(await shownRows(plot)).toBe(ROWS.filter((row) => row.weight === 2 || row.weight === 3).length);
});

test("the keyboard brushes and plays, and every step is drawn", async ({ asked: plot, page }) => {
  await plot.chart("Week").getByRole("slider").focus();
  for (const key of ["End", "ArrowLeft", "ArrowLeft", "ArrowLeft", "Shift+ArrowRight"]) await page.keyboard.press(key);
  expect(await plot.filter()).toEqual({ week: weeks(14, 15) });

  const steps = await plot.element.evaluateHandle((element: SsvPlot) => {
    const seen: unknown[] = [];
    element.addEventListener("ssv-filter", async ({ detail: { filter } }) => {
      await element.settled();
      seen.push([filter.week, element.getMarks().reduce((total, { count }) => total + count, 0)]);
    });
    return seen;
  });
  await page.keyboard.press("Space");
  await expect(plot.button("Pause")).toBeVisible();
  await expect(plot.button("Play through Week")).toBeVisible();
  expect(await steps.jsonValue()).toEqual([
    [weeks(15, 16), 336],
    [weeks(16, 17), ROWS.length - 16 * 168],
  ]);
  await page.keyboard.press("Escape");
  expect(await plot.filter()).toEqual({});
});

test("hours that were chosen apart move together, round midnight", async ({ show, page }) => {
  await page.setViewportSize(WIDE_WINDOW);
  const dimensions = [{ field: "seen", timeUnit: "hourOfDay", as: "hour" }];
  const plot = await show(specOf({ aggregate: { dimensions } }), ROWS.slice(0, 48));
  await plot.setFilter({ hour: [5, 23] });
  await plot.charts.getByRole("slider").press("ArrowRight");
  expect(await plot.filter()).toEqual({ hour: [0, 6] });
  await page.keyboard.press("ArrowLeft");
  expect(await plot.filter()).toEqual({ hour: [5, 23] });
});

test("the charts count the rows in view, or else in the selection", async ({ asked: plot }) => {
  await plot.setView({ x: 30, y: 60, zoom: 4 });
  const [view, report] = [await plot.view(), await plot.element.evaluate((element: SsvPlot) => element.getCharts())];
  const inView = rowsIn(report.shape);
  expect(inView).toEqual(expect.arrayContaining(rowsIn(view)));
  expect(inView.length).toBeLessThan(1.5 * rowsIn(view).length);
  expect(report).toMatchObject({ of: "view", count: inView.length });
  expect(report.dimensions.week?.[3]?.count).toBe(inView.filter((row) => weekOf(row) === 3).length);
  await expectKinds(plot, inView);

  const corner = { xMin: 70, xMax: 100, yMin: 0, yMax: 25 };
  await plot.element.evaluate((element: SsvPlot, shape) => element.select(shape), corner);
  await expectKinds(plot, rowsIn(corner));
  await expect(plot.charts.getByRole("status")).toHaveText(`${rowsIn(corner).length} rows selected`);
});

test("the charts start folded in a small window, and keep to the reader's choice", async ({ asked: plot, page }) => {
  await expect(plot.charts).toBeVisible();
  await page.setViewportSize({ width: 390, height: 700 });
  await expect(plot.charts).toBeHidden();
  await plot.button("Charts").click();
  await expectKinds(plot, ROWS);
  expect((await plot.canvas.boundingBox())?.width).toBe(390);
  await plot.canvas.press("c");
  await page.setViewportSize(WIDE_WINDOW);
  await plot.settled();
  await expect(plot.charts).toBeHidden();
});

test("a failed count says so in place of old charts, and is tried again", async ({ asked: plot, page }) => {
  await page.route(/\/v1\/selection/, (route) => route.abort());
  await plot.setView({ zoom: 3 });
  await expect(plot.charts.getByRole("alert")).toContainText("Cannot reach the server");
  await expect(plot.chart("Kind")).toBeHidden();
  await page.unroute(/\/v1\/selection/);
  await expect(plot.chart("Kind")).toBeVisible();
});

test("the menu colours the density by another dimension, which the URL keeps", async ({ serve, page }) => {
  const rows = ROWS.map((row) => ({ ...row, side: Number(row.across) < 50 ? "west" : "east" }));
  const dimensions = [{ field: "kind" }, { field: "side" }];
  await page.setViewportSize(WIDE_WINDOW);
  const plot = await Plot.open(page, (await serve(specOf({ mode: "points", aggregate: { dimensions } }), rows)).url);
  const expectSides = async (): Promise<void> => {
    await expect(plot.legend.locator(".label")).toHaveText(["east", "west"]);
    const place = await plot.projection();
    const inner = rows.filter(({ across }) => Math.abs(Number(across) - 50) > 2).slice(0, 40);
    const inks = await plot.ink(inner.map(({ across, up }) => place(Number(across), Number(up))));
    // The palette begins with a blue and an orange.
    expect(inks.map(([red = 0, , blue = 0]) => (blue > red ? "east" : "west"))).toEqual(inner.map(({ side }) => side));
  };
  await plot.charts.getByLabel("Colour by").selectOption("side");
  await expectSides();
  await expect(page).toHaveURL(/color=side/);
  await page.reload();
  await expectSides();

  const unknown = plot.element.evaluate((element: SsvPlot) => element.setColorBy("name"));
  await expect(unknown).rejects.toThrow('Cannot colour by "name". Choose kind, side.');
  await expect(plot.legend.locator(".label")).toHaveText(KINDS);
});

test("charts show the commonest values, days of a named zone, and missing values", async ({ serve, page }) => {
  const rows = ROWS.slice(0, 78).map((row, index) => ({
    ...row,
    // Shop n has n rows.
    shop: `<b>shop ${Math.ceil((Math.sqrt(8 * index + 9) - 1) / 2)}`,
    seen: index < 5 ? "" : new Date(Date.UTC(2024, 2, 9, index)).toISOString(),
  }));
  const dimensions = [
    { field: "shop", top: 10 },
    { field: "seen", timeUnit: "day", timeZone: "America/New_York" },
  ];
  await page.setViewportSize(WIDE_WINDOW);
  const plot = await Plot.open(page, (await serve(specOf({ aggregate: { dimensions } }), rows)).url);
  await expect(plot.chart("shop").locator(".label")).toHaveText([
    ...[12, 11, 10, 9, 8, 7].map((n) => `<b>shop ${n}`),
    "(other)",
  ]);
  await expect(plot.legend.locator(".label").last()).toHaveText("(other)");
  await plot.button("Show all 11").click();
  await expect(plot.chart("shop").locator(".label")).toHaveCount(11);
  await plot.button("(other): 3 rows").click();
  expect(await shownRows(plot)).toBe(3);

  // The clocks went forward on that day.
  await plot.setFilter({ seen: { min: "2024-03-10", max: "2024-03-11" } });
  await expect(plot.charts.getByRole("status")).toHaveText("23 rows in view");
  await plot.chart("seen").getByRole("slider").press("ArrowRight");
  await expect(plot.chips).toHaveText("seen: Mar 11, 2024");
  expect(await shownRows(plot)).toBe(24);
  await plot.button("(missing): 5 rows").click();
  expect(await shownRows(plot)).toBe(5);
});

test("marks come without their many groups, and a card fetches its own", async ({ show, page }) => {
  const dimensions = [{ field: "kind" }, { field: "seen", timeUnit: "day" }];
  const marks = { cluster: { aggregate: { dimensions } } };
  const plot = await show(specOf({}, { marks, layout: { ...LAYOUT, placement: "grid" } }));
  // In so narrow a window, marks are merged too.
  await page.setViewportSize({ width: 480, height: 640 });
  await plot.setFilter({ kind: ["ash", "cedar"], seen: { max: "2024-02-01" } });
  const mark = (await plot.innerMarks()).find(({ row }) => Number(row.seen) >= Date.UTC(2024, 1));
  if (!mark) throw new Error("Every representative passes the filter.");
  expect(mark.merged).toBeGreaterThan(1);
  expect(mark.groups).toBeUndefined();

  await plot.hover(mark);
  const [shares, best] = [
    await plot.card.locator(".fact").allTextContents(),
    await plot.card.locator("td").allTextContents(),
  ];
  await plot.button("List its rows").click();
  const kinds = await plot.column("kind");
  const share = (kind: string) =>
    `${kind}${Math.round((100 * kinds.filter((each) => each === kind).length) / kinds.length)}%`;
  expect(kinds).toHaveLength(mark.count);
  expect(shares.sort()).toEqual([share("ash"), share("cedar")]);
  expect(best.sort()).toEqual((await plot.panel.locator("tbody tr:first-child td").allTextContents()).sort());
});
