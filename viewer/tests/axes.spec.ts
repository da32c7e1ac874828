import type { Axis } from "../web/data/types";
import { chooseTicks, timeTicks } from "../web/draw/ticks";
import type { SsvPlot } from "../web/element";
import { Column } from "../web/look/columns";
import { CONFIG, LAYOUT, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";
import { Plot } from "./support/plot";

const ON_X_AXIS = { x: 300, y: 615 };
const ON_Y_AXIS = { x: 45, y: 300 };
const WHOLE_X = { xMin: 0, xMax: 100 };
const WHOLE_Y = { yMin: 0, yMax: 100 };

test("the wheel on an axis zooms that axis alone, about the pointer", async ({ plot, page }) => {
  const before = (await plot.projection())(30, 0).x;
  await page.mouse.move(before, ON_X_AXIS.y);
  await page.mouse.wheel(0, -1000);
  await expect.poll(() => plot.view()).toMatchObject({ xZoom: expect.closeTo(4), zoom: 1, ...WHOLE_Y });
  expect(Math.abs((await plot.projection())(30, 0).x - before)).toBeLessThan(4);

  await page.mouse.move(ON_Y_AXIS.x, ON_Y_AXIS.y);
  await page.mouse.wheel(0, -500);
  await expect.poll(() => plot.view()).toMatchObject({ xZoom: expect.closeTo(4), yZoom: expect.closeTo(2) });
  await page.getByRole("button", { name: "Zoom in" }).click();
  expect(await plot.view()).toMatchObject({ xZoom: expect.closeTo(8), yZoom: expect.closeTo(4) });
});

test("a drag on an axis, or an arrow key with Shift, zooms that axis alone", async ({ plot, page }) => {
  await plot.drag(ON_Y_AXIS, { ...ON_Y_AXIS, y: ON_Y_AXIS.y - 200 });
  expect(await plot.view()).toMatchObject({ yZoom: expect.closeTo(4), ...WHOLE_X });
  await plot.drag(ON_X_AXIS, { ...ON_X_AXIS, x: ON_X_AXIS.x + 100 });
  expect(await plot.view()).toMatchObject({ xZoom: expect.closeTo(2), yZoom: expect.closeTo(4) });

  await plot.canvas.focus();
  await page.keyboard.press("Shift+ArrowLeft");
  expect(await plot.view()).toMatchObject({ xZoom: expect.closeTo(1), yZoom: expect.closeTo(4) });
  await page.keyboard.press("0");
  expect(await plot.view()).toMatchObject({ ...WHOLE_X, ...WHOLE_Y });
});

test("bounds are honoured on each axis, marks do not overlap, and the URL keeps the view", async ({ plot, page }) => {
  const bounds = { xMin: 20, xMax: 30, yMin: 30, yMax: 70 };
  const closeToBounds = Object.fromEntries(Object.entries(bounds).map(([name, at]) => [name, expect.closeTo(at)]));
  await plot.setView(bounds, true);
  expect(await plot.view()).toMatchObject(closeToBounds);
  expect((await plot.marks()).length).toBeGreaterThan(3);
  expect(await plot.overlappingMarks()).toEqual([]);

  await expect(page).toHaveURL(/xZoom=10&yZoom=2\.5/);
  await page.reload();
  expect(await plot.view()).toMatchObject(closeToBounds);
  await plot.setView({ yMax: 40 });
  expect(await plot.view()).toMatchObject({ ...closeToBounds, yMax: expect.closeTo(40) });
  await page.evaluate("location.hash = 'xMin=50&xMax=60'");
  await expect.poll(() => plot.view()).toMatchObject({ xMin: expect.closeTo(50), ...WHOLE_Y });
});

test("a map is not stretched by bounds or by the wheel on an axis", async ({ show, page }) => {
  const layout = { xAxis: { field: "across" }, yAxis: { field: "weight", scale: "mercator" } };
  const plot = await show({ layout, config: CONFIG });
  await plot.setView({ xMin: 40, xMax: 50 });
  const { xZoom, yZoom, xMin } = await plot.view();
  expect([yZoom, xMin]).toEqual([xZoom, expect.closeTo(40)]);
  await page.mouse.move(ON_X_AXIS.x, ON_X_AXIS.y);
  await page.mouse.wheel(0, 500);
  await expect
    .poll(() => plot.view())
    .toMatchObject({ xZoom: expect.closeTo(xZoom / 2), yZoom: expect.closeTo(xZoom / 2) });
});

test.describe("far from Greenwich", () => {
  test.use({ timezoneId: "Asia/Tokyo" });

  test("a time without a zone is in UTC", async ({ serve, page }) => {
    const { url } = await serve(specOf({}, { layout: { ...LAYOUT, xAxis: { field: "seen" } } }));
    const [start, end] = [Date.UTC(2024, 1, 5, 6), Date.UTC(2024, 1, 10)];
    const expected = { xMin: expect.closeTo(start, -1), xMax: expect.closeTo(end, -1), ...WHOLE_Y };
    for (const [index, xMin] of ["2024-02-05T06:00", "2024-02-05T08:00:00+02:00", "Feb 5 2024 06:00"].entries()) {
      const plot = await Plot.open(page, `${url}/?${index}#xMin=${xMin}&xMax=2024-02-10`);
      expect(await plot.view()).toMatchObject(expected);
    }
    const selection = await page.locator("ssv-plot").evaluate((plot: SsvPlot) => {
      return plot.select({ xMin: "2024-02-05 06:00", xMax: "2024-02-10", yMin: 0, yMax: 100 });
    });
    expect(selection?.bounds).toMatchObject({ xMin: start, xMax: end });
  });
});

test("a time axis names both years where its ticks lie in two and show neither", () => {
  const years = (from: string, to: string) => timeTicks(Date.parse(from), Date.parse(to), 12).context;
  expect(years("2000-12-30", "2001-04-01")).toBe("2000 – 2001");
  expect(years("2001-01-05", "2001-04-01")).toBe("2001");
});

test("a log axis has four ticks or more, however far it is zoomed", () => {
  const column = new Column({ name: "size", type: "number" });
  const ticksOf = (low: number, high: number) => chooseTicks({ scale: "log" } as Axis, column, low, high, 3).values;
  expect(ticksOf(60, 5000)).toEqual([100, 300, 1000, 3000]);
  expect(ticksOf(110, 900)).toEqual([200, 300, 500, 700]);
  expect(ticksOf(110, 590)).toEqual([200, 300, 400, 500]);
});

test("a column of numbers with a format for times holds epoch seconds or milliseconds", () => {
  for (const value of [1_517_966_773, 1_517_966_773_840]) {
    const column = new Column({ name: "time", type: "integer", min: value, max: value }, { format: "%Y-%m-%d %H:%M" });
    expect(column.format(value)).toBe("2018-02-07 01:26");
  }
  expect(new Column({ name: "share", type: "number" }, { format: ".0%" }).format(0.5)).toBe("50%");
});
