import { readFileSync } from "node:fs";
import type { Route } from "@playwright/test";
import type { SsvPlot } from "../web/element";
import { namesOf, questionSpec, ROWS, rowsIn, weekOf, weeks } from "./support/data";
import { expect, test } from "./support/fixtures";
import { Plot, type Point } from "./support/plot";

/** Concave, and crossing itself. */
const KNOT: [number, number][] = [
  [10, 10],
  [60, 70],
  [60, 10],
  [10, 70],
  [25, 40],
];

test("a lasso selects exactly its rows, pages them, offers them, and stays in the URL", async ({
  asked: plot,
  page,
}) => {
  const [place, view] = [await plot.projection(), await plot.view()];
  await plot.button("Select with a lasso").click();
  await plot.trace(KNOT.map(([x, y]) => place(x, y)));
  const shape = await plot.selection();
  expect(shape).toEqual({ polygon: KNOT.map((corner) => corner.map((value) => expect.closeTo(value, 0))) });
  expect(await plot.view()).toEqual(view);

  const names = namesOf(rowsIn(shape));
  await expect(plot.panel).toContainText(`${names.length} rows selected`);
  expect(await plot.column("name")).toEqual(names.slice(0, 50));
  await plot.button("Next page").click();
  expect(await plot.column("name")).toEqual(names.slice(50, 100));
  const [download] = await Promise.all([page.waitForEvent("download"), plot.panel.getByRole("link").click()]);
  const downloaded = readFileSync(await download.path(), "utf8").match(/row \d+/g);
  expect(downloaded?.sort()).toEqual(names.toSorted());

  await plot.chart("Kind").getByRole("button", { name: "ash" }).click();
  const ashes = namesOf(rowsIn(shape).filter(({ kind }) => kind === "ash"));
  expect(await plot.column("name")).toEqual(ashes.slice(0, 50));
  await expect(page).toHaveURL(/filter=.*select=/);
  await page.reload();
  expect(await plot.selection()).toEqual(shape);
  expect(await plot.column("name")).toEqual(ashes.slice(0, 50));

  await plot.button("Clear selection").last().click();
  await expect(plot.panel).toBeHidden();
  await expect(page).not.toHaveURL(/select=/);
});

test("a drag on a selection's outline moves it, and one inside it pans", async ({ asked: plot }) => {
  await plot.setView({ zoom: 1.2 });
  const [place, view] = [await plot.projection(), await plot.view()];
  await plot.element.evaluate((element: SsvPlot) => element.select({ xMin: 20, xMax: 40, yMin: 20, yMax: 40 }));
  await plot.drag(place(30, 20), place(35, 30));
  const shape = await plot.selection();
  const near = (value: number) => expect.closeTo(value, 0);
  expect(shape).toEqual({ xMin: near(25), xMax: near(45), yMin: near(30), yMax: near(50) });
  expect(await plot.column("name")).toEqual(namesOf(rowsIn(shape)).slice(0, 50));
  expect(await plot.view()).toEqual(view);

  await plot.drag(place(35, 40), place(31, 40));
  expect(await plot.selection()).toEqual(shape);
  expect((await plot.view()).x).toEqual(near(view.x + 4));
});

test.describe("on a phone", () => {
  test.use({ hasTouch: true, viewport: { width: 390, height: 760 } });

  test("a finger selects, brushes and lists a mark's rows", async ({ page, questions }) => {
    const plot = await Plot.open(page, questions.url);
    const session = await page.context().newCDPSession(page);
    const swipe = async (points: Point[]): Promise<void> => {
      for (const [index, point] of points.entries()) {
        await session.send("Input.dispatchTouchEvent", {
          type: index ? "touchMove" : "touchStart",
          touchPoints: [point],
        });
      }
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    };
    await plot.setView({ zoom: 1.5 });
    const mark = await plot.largestMark();
    await page.touchscreen.tap(mark.screen.x, mark.screen.y);
    await plot.button("List its rows").tap();
    await expect(plot.panel.getByRole("status")).toHaveText(`${mark.count} rows`);

    const [place, view] = [await plot.projection(), await plot.view()];
    await plot.button("Close the table").tap();
    await plot.button("Select a rectangle").tap();
    await swipe([place(30, 30), place(40, 45), place(60, 50)]);
    const shape = await plot.selection();
    expect(shape).toMatchObject({ xMin: expect.closeTo(30, 0), yMax: expect.closeTo(50, 0) });
    await expect(plot.panel).toContainText(`${rowsIn(shape).length} rows selected`);
    expect(await plot.view()).toEqual(view);

    await plot.button("Charts").tap();
    const at = await plot.slots("Week", 18);
    await swipe([at(3), at(5), at(8)]);
    await expect.poll(() => plot.filter()).toEqual({ week: weeks(3, 8) });
  });
});

test("the keyboard draws a rectangle and a lasso", async ({ asked: plot, page }) => {
  const press = async (keys: string): Promise<void> => {
    for (const key of keys.split(" ")) await page.keyboard.press(key);
  };
  await plot.canvas.focus();
  await press("r Space ArrowRight ArrowRight ArrowUp ArrowUp Space");
  const rectangle = await plot.selection();
  expect(rectangle).toMatchObject({ xMin: expect.closeTo(50, 1), yMin: expect.closeTo(50, 1) });
  expect(await plot.column("name")).toEqual(namesOf(rowsIn(rectangle)));

  await press("l Space ArrowLeft ArrowLeft ArrowLeft Space ArrowDown ArrowDown ArrowDown Enter");
  const triangle = await plot.selection();
  expect(triangle).toHaveProperty("polygon.length", 3);
  expect(await plot.column("name")).toEqual(namesOf(rowsIn(triangle)));

  await press("r Space ArrowLeft Escape");
  expect(await plot.selection()).toEqual(triangle);
  await press("Escape");
  expect(await plot.selection()).toBeNull();
});

test("one click lists the rows of any mark, a merged one too", async ({ asked: plot, page }) => {
  await page.setViewportSize({ width: 520, height: 640 });
  await plot.setFilter({ kind: ["cedar"] });
  const mark = (await plot.innerMarks()).find(({ merged }) => merged);
  if (!mark) throw new Error("No mark is merged.");
  const view = await plot.view();
  await plot.hover(mark);
  const best = await plot.card.locator("td.text").allTextContents();
  await plot.button("List its rows").click();
  const names = await plot.column("name");
  while (names.length < mark.count) {
    await plot.button("Next page").click();
    names.push(...(await plot.column("name")));
  }
  const outline = mark.boundary ?? [];
  const candidates = rowsIn({ polygon: outline.map(([x, y]) => [x + (x - mark.x) / 99, y + (y - mark.y) / 99]) });
  const listed = candidates.filter(({ name, kind }) => kind === "cedar" && names.includes(`${name}`));
  expect(names).toEqual(namesOf(listed));
  expect(names).toHaveLength(mark.count);
  expect(best).toEqual(names.slice(0, 3));
  expect(await plot.view()).toEqual(view);
});

test("a click on the density lists the rows there", async ({ show, page }) => {
  const plot = await show(questionSpec("points"));
  const [row] = ROWS;
  const { x, y } = (await plot.projection())(Number(row?.across), Number(row?.up));
  await page.mouse.click(x, y);
  await expect(plot.panel.getByRole("status")).toHaveText("1 row");
  expect(await plot.column("name")).toEqual([row?.name]);
});

test("a page sets and hears of the selection, the colouring and the controls", async ({ asked: plot }) => {
  const answers = await plot.element.evaluate(async (element: SsvPlot, polygon) => {
    const events: unknown[] = [];
    element.addEventListener("ssv-select", ({ detail }) => events.push([detail.selection?.count, detail.cause]));
    element.addEventListener("ssv-color", ({ detail }) => events.push(detail));
    await element.setFilter({ week: { max: new Date("2024-02-05") } });
    const selection = await element.select({ polygon });
    await element.setColorBy("week");
    await element.setControls({ table: false, charts: false, tool: "lasso" });
    const rows = await element.getRows({ offset: 10, limit: 120 });
    return { events, selection, names: rows.map(({ name }) => name), controls: element.getControls() };
  }, KNOT);
  const inside = rowsIn({ polygon: KNOT }).filter((row) => weekOf(row) < 5);
  expect(answers).toMatchObject({
    events: [[inside.length, "api"], { colorBy: "week", cause: "api" }],
    selection: { count: inside.length, polygon: KNOT, bounds: { xMin: 10, xMax: 60, yMin: 10, yMax: 70 } },
    names: namesOf(inside).slice(10, 130),
    controls: { table: false, charts: false, tool: "lasso", playing: null },
  });
  await expect(plot.panel).toBeHidden();
  await expect(plot.button("Select with a lasso")).toHaveAttribute("aria-pressed", "true");
  await expect(plot.legend).toContainText("Week of Jan 1, 2024");

  const line = plot.element.evaluate((element: SsvPlot, polygon) => element.select({ polygon }), KNOT.slice(0, 2));
  await expect(line).rejects.toThrow(/polygon/);
  const play = plot.element.evaluate((element: SsvPlot) => element.setControls({ playing: "kind" }));
  await expect(play).rejects.toThrow('Cannot play through "kind". Choose week, weight.');
});

test("a selection's counts show before its measures, and never beside the last one's", async ({
  asked: plot,
  page,
}) => {
  const shape = { xMin: 0, xMax: 50, yMin: 0, yMax: 50 };
  const measure = plot.panel.locator(".fact", { hasText: "Greatest weight" }).locator("b");
  await plot.element.evaluate((element: SsvPlot, to) => element.select(to), shape);
  await expect(measure).toHaveText("7");

  const held: Route[] = [];
  const isForMeasures = ({ pathname, searchParams }: URL) =>
    pathname === "/v1/selection" && !searchParams.has("fields");
  await page.route(isForMeasures, (route) => void held.push(route));
  const settled = plot.setFilter({ weight: { max: 4 } });
  const light = rowsIn(shape).filter(({ weight }) => Number(weight) < 4);
  await expect(plot.panel.getByRole("status")).toHaveText(`${light.length} rows selected`);
  await expect(measure).toHaveText("…");
  for (const route of held) await route.continue();
  await settled;
  await expect(measure).toHaveText("3");
});
