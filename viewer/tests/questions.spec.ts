import { readFileSync, writeFileSync } from "node:fs";
import { sum } from "d3-array";
import type { SsvPlot } from "../web/element";
import { namesOf, ROWS, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";
import { Plot } from "./support/plot";
import type { CsvRow } from "./support/server";

const aggregate = { dimensions: [{ field: "kind" }], measures: [{ field: "weight", function: "max" }] };
const KEYED = { data: { files: ["rows.csv"], keyField: "name" } };

async function shownRows(plot: Plot): Promise<number> {
  return sum(await plot.marks(), ({ count }) => count);
}

for (const mode of ["pie", "circle"]) {
  test(`the legend of ${mode} marks filters, also by the missing value`, async ({ show, page }) => {
    const plot = await show(specOf({ mode, aggregate }), [...ROWS, { ...ROWS[0], kind: "" }]);
    const click = (name: string) => plot.legend.getByRole("button", { name }).click();
    await click("birch");
    expect(await shownRows(plot)).toBe(1000);
    await click("(missing)");
    expect(await shownRows(plot)).toBe(1001);
    await expect(plot.element.locator(".subtitle")).toHaveText("1,001 of 3,001 rows");
    await expect(plot.legend.getByRole("button", { pressed: true }).locator(".label")).toHaveText([
      "birch",
      "(missing)",
    ]);

    await expect(page).toHaveURL(/#filter=.*null/);
    await page.reload();
    expect(await shownRows(plot)).toBe(1001);
    await click("birch");
    await click("(missing)");
    expect(await shownRows(plot)).toBe(3001);
  });
}

test("the API filters, and a card then lists the best rows that pass", async ({ show, page }) => {
  const asked: string[] = [];
  page.on("request", (request) => asked.push(request.url()));
  const plot = await show(specOf({ mode: "dot", aggregate }));
  const event = await plot.element.evaluate(async (element: SsvPlot) => {
    const fired = new Promise((resolve) => element.addEventListener("ssv-filter", ({ detail }) => resolve(detail)));
    await element.setFilter({ kind: ["ash"] });
    return fired;
  });
  expect(event).toEqual({ filter: { kind: ["ash"] }, cause: "api" });
  expect(await shownRows(plot)).toBe(1000);
  const [mark] = (await plot.innerMarks()).filter(({ row }) => row.kind !== "ash");
  if (!mark) throw new Error("Every mark stands on an ash.");
  await plot.hover(mark);
  const best = await (await fetch(new URL(`/v1/marks/${mark.id}/rows?level=0&limit=1000`, plot.page.url()))).json();
  const passing = namesOf(best.rows.filter(({ kind }: CsvRow) => kind === "ash"));
  await expect(plot.card.locator("td.text")).toHaveText(passing.slice(0, 3));
  expect(asked.filter((url) => /v1\/marks\?.*filter/.test(url) && !url.includes("fields="))).toEqual([]);
  await expect(plot.card).not.toContainText(String(mark.row.name));
});

test("the search box flies to a row and shows its card", async ({ show, page }) => {
  const plot = await show(specOf({}, KEYED));
  const box = page.getByRole("searchbox", { name: "Find name" });
  await box.fill("row 1234");
  await box.press("Enter");
  await expect(plot.card).toContainText("row 1234");
  const { level, x } = await plot.view();
  expect(level).toBeGreaterThan(0);
  expect(x).toBeCloseTo(Number(ROWS[1234]?.across));
  await plot.setView({ level: level - 1 });
  expect((await plot.marks()).map(({ row }) => row.name)).not.toContain("row 1234");

  await box.fill("<b>nobody");
  await box.press("Enter");
  await expect(page.getByRole("search")).toContainText("No such row");
});

test("a drag with Shift counts the rows in a rectangle and offers them", async ({ show, page }) => {
  const plot = await show(specOf({ mode: "pie", aggregate }));
  await expect(page.getByRole("searchbox")).toBeHidden();
  await plot.setView({ zoom: 2 });
  const view = await plot.view();
  const selected = await plot.element.evaluateHandle((element: SsvPlot) => ({
    next: new Promise<Record<string, number>>((resolve) =>
      element.addEventListener("ssv-select", ({ detail }) => resolve({ ...detail.selection?.bounds })),
    ),
  }));
  await page.keyboard.down("Shift");
  await plot.drag({ x: 500, y: 400 }, { x: 250, y: 220 });
  await page.keyboard.up("Shift");
  const { xMin = 0, xMax = 0, yMin = 0, yMax = 0 } = await selected.evaluate(({ next }) => next);
  const inside = ROWS.filter(
    ({ across = 0, up = 0 }) => xMin <= +across && +across <= xMax && yMin <= +up && +up <= yMax,
  );
  expect(inside.length).toBeGreaterThan(50);
  await expect(plot.panel).toContainText(`${inside.length} rows selected`);
  await expect(plot.panel).toContainText("Greatest weight7");
  expect(await plot.view()).toEqual(view);

  const [download] = await Promise.all([page.waitForEvent("download"), plot.panel.getByRole("link").click()]);
  const names = readFileSync(await download.path(), "utf8").match(/row \d+/g);
  expect(names?.sort()).toEqual(inside.map(({ name }) => name).sort());

  await plot.legend.getByRole("button", { name: "ash" }).click();
  await expect(plot.panel).toContainText(`${inside.filter(({ kind }) => kind === "ash").length} rows selected`);
  await page.keyboard.press("Escape");
  await expect(plot.panel).toBeHidden();
});

test("a token in the page's URL opens a guarded plot, renderers and downloads too", async ({ serve, page }, info) => {
  writeFileSync(info.outputPath("tokens"), "s3cret+/=\n");
  const spec = specOf({ mode: "custom", custom: "() => {}" });
  const { url } = await serve(spec, ROWS, "--token-file", info.outputPath("tokens"));
  await expect((await Plot.open(page, url)).notice).toContainText("needs a valid access token");

  const plot = await Plot.open(page, `${url}/?access_token=${encodeURIComponent("s3cret+/=")}`);
  await expect(plot.element).toHaveAttribute("state", "ready");
  await plot.element.evaluate((element: SsvPlot) => element.select({ xMin: 0, xMax: 9, yMin: 0, yMax: 9 }));
  const link = await plot.panel.getByRole("link").getAttribute("href");
  expect((await fetch(link ?? "")).status).toBe(200);
});

test("the viewer works under a path prefix", async ({ serve, page }) => {
  const { url } = await serve(specOf(), ROWS, "--base-url", "http://localhost/plots/one");
  const paths: string[] = [];
  page.on("request", (request) => paths.push(new URL(request.url()).pathname));
  expect(await shownRows(await Plot.open(page, `${url}/plots/one`))).toBe(3000);
  expect(paths.filter((path) => !path.startsWith("/plots/one"))).toEqual([]);
});
