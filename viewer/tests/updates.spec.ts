import { sum } from "d3-array";
import type { SsvPlot } from "../web/element";
import { CONFIG, namesOf, questionSpec, ROWS, rowsIn, scatter, weekOf, weeks } from "./support/data";
import { expect, test, WIDE_WINDOW } from "./support/fixtures";
import { Plot } from "./support/plot";
import type { CsvRow } from "./support/server";

test.use({ viewport: WIDE_WINDOW });

/** Its extents follow its rows. */
function growingSpec(mode: string, levels = CONFIG.levels): object {
  const layout = { xAxis: { field: "across" }, yAxis: { field: "up" }, importance: { field: "score" } };
  return { ...questionSpec(mode), layout, config: { ...CONFIG, levels, axes: false } };
}

/** Its new kind sorts before all others, and its new rows lie beyond the old extent too. */
const GROWN = scatter(4000).map((row, index) => {
  if (index < ROWS.length) return row;
  return {
    ...row,
    across: Number(row.across) * 1.5,
    kind: index % 2 ? "alder" : "birch",
    seen: ROWS[index % 3000]?.seen ?? "",
  };
});

/** Notes, for every frame from now on, what a reader would take for a flash. */
function watchFrames(plot: Plot) {
  return plot.element.evaluateHandle((element) => {
    const faults = new Set<string>();
    const part = (selector: string) => element.shadowRoot?.querySelector(selector) as HTMLElement;
    const canvas = part(".plot") as HTMLCanvasElement;
    const ink = (): number => {
      const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(
        0,
        0,
        canvas.width,
        canvas.height,
      );
      return data.filter((value, index) => index % 4 === 3 && value > 100).length;
    };
    const inkBefore = ink();
    const look = (): void => {
      if (ink() <= inkBefore / 2) faults.add("The rows are gone.");
      if (part(".notice").textContent) faults.add(`A notice says: ${part(".notice").textContent}`);
      for (const selector of [".legend .entry", ".bar", ".panel td"]) {
        if (!part(selector)?.checkVisibility()) faults.add(`${selector} is gone.`);
      }
      requestAnimationFrame(look);
    };
    look();
    return { faults: () => [...faults] };
  });
}

test("a new build keeps the view, filter, selection, colours and page, without a flash", async ({ serve, page }) => {
  const server = await serve(growingSpec("points"));
  const plot = await Plot.open(page, server.url);
  const shape = { xMin: 10, xMax: 90, yMin: 10, yMax: 90 };
  await plot.setView({ xMin: 20, xMax: 60, yMin: 30, yMax: 70 });
  await plot.setFilter({ kind: ["birch"], week: weeks(0, 11) });
  await plot.element.evaluate((element: SsvPlot, to) => element.select(to), shape);
  await plot.button("Next page").click();
  const birch = plot.chart("Kind").getByRole("button", { name: "birch" });
  const colorOfBirch = () => birch.locator(".fill").evaluate((fill) => fill.style.backgroundImage);
  await birch.focus();
  await plot.settled();
  const [color, watch] = [await colorOfBirch(), await watchFrames(plot)];

  // Slow replies give a flash the time to show.
  await page.route(/\/v1\/(density|marks|selection)/, (route) => void setTimeout(() => route.continue(), 300));
  await server.publish(server.write(growingSpec("points", 7), GROWN));
  await expect(plot.element.locator(".subtitle")).toContainText("of 4,000 rows");
  const bounds = {
    xMin: expect.closeTo(20),
    xMax: expect.closeTo(60),
    yMin: expect.closeTo(30),
    yMax: expect.closeTo(70),
  };
  expect(await plot.view()).toMatchObject(bounds);
  expect(await watch.evaluate(({ faults }) => faults())).toEqual([]);

  const kept = rowsIn(shape, GROWN).filter((row) => row.kind === "birch" && weekOf(row) <= 11);
  await expect(plot.panel).toContainText(`51–100 of ${kept.length}`);
  expect(await plot.column("name")).toEqual(namesOf(kept).slice(50, 100));
  await expect(plot.chart("Kind").locator(".label")).toHaveText(["alder", "ash", "birch", "cedar"]);
  await expect(plot.charts.getByRole("status")).toHaveText(`${kept.length} rows selected`);
  await expect(birch).toBeFocused();
  expect(await colorOfBirch()).toBe(color);
});

test("a new build waits for a drag to end, and keeps a mark's table open", async ({ serve, page }) => {
  const server = await serve(questionSpec());
  const plot = await Plot.open(page, server.url);
  await plot.setView({ zoom: 2 });
  const mark = await plot.largestMark();
  await plot.hover(mark);
  await plot.button("List its rows").click();
  await plot.settled();
  const { x } = await plot.view();
  await server.publish(server.write(questionSpec(), [...ROWS, { ...ROWS[0], across: mark.x, up: mark.y }]));
  await expect(plot.panel.getByRole("status")).toHaveText(`${mark.count + 1} rows`);

  await plot.button("Close the table").click();
  const held: (() => Promise<void>)[] = [];
  await page.route(/\/v1\/meta/, (route) => void held.push(() => route.continue()));
  await server.publish(server.write(questionSpec(), scatter(4000)));
  await expect.poll(async () => (await (await fetch(`${server.url}/v1/meta`)).json()).rows).toBe(4000);
  await expect.poll(() => held.length).toBe(1);
  await page.mouse.move(500, 400);
  await page.mouse.down();
  await page.mouse.move(480, 400);
  const step = (await plot.element.evaluate((element: SsvPlot) => element.getView()?.x ?? 0)) - x;
  await Promise.all([page.waitForEvent("requestfinished", (request) => request.url().endsWith("meta")), held[0]?.()]);
  await page.mouse.move(400, 400, { steps: 8 });
  await page.mouse.up();
  await expect(plot.element.locator(".subtitle")).toHaveText("4,000 rows");
  expect((await plot.view()).x).toBeCloseTo(x + 5 * step);
});

test("updates fill a plot that began empty, widen it, empty it and fill it again", async ({ serve, page }) => {
  const data = { files: ["arrivals"], keyField: "name", updates: { deletedField: "gone" } };
  const server = await serve({ ...growingSpec("pie"), data }, [], "--every", "1s");
  const plot = await Plot.open(page, `${server.url}/#filter={"kind":["ash"]}`);
  const arrive = async (rows: CsvRow[], gone: string, count: string): Promise<void> => {
    server.add(rows.map((row) => ({ ...row, gone })));
    await expect(plot.element.locator(".subtitle")).toHaveText(count);
  };
  const shownRows = async () => sum(await plot.marks(), ({ count }) => count);
  await expect(plot.notice).toContainText("Waiting for rows");

  const rows = ROWS.slice(0, 900);
  await arrive(rows.slice(0, 600), "false", "200 of 600 rows");
  expect(await shownRows()).toBe(200);
  const far = rows.slice(600).map((row) => ({ ...row, across: Number(row.across) + 500 }));
  await arrive(far, "false", "300 of 900 rows");
  expect(await shownRows()).toBe(300);
  await expect(plot.charts.getByRole("status")).toHaveText("300 rows in view");

  await plot.setView({ xMin: 0, xMax: 80, yMin: 30, yMax: 60 });
  await plot.button("Table of rows").click();
  const [{ xMax, yMax }, names] = [await plot.view(), await plot.column("name")];
  expect(names.length).toBeGreaterThan(20);
  await arrive(rows, "true", "0 of 0 rows");
  await expect(plot.notice).toContainText("Waiting for rows");
  await expect(plot.panel.getByRole("status")).toHaveText("0 rows in view");

  await arrive([...rows.slice(0, 600), ...far], "false", "300 of 900 rows");
  expect(await plot.view()).toMatchObject({ xMax: expect.closeTo(xMax), yMax: expect.closeTo(yMax) });
  expect(await plot.column("name")).toEqual(names);
});
