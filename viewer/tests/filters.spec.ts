import type { Route } from "@playwright/test";
import type { Mark } from "../web/data/types";
import { CONFIG, LAYOUT, ROWS } from "./support/data";
import { expect, test } from "./support/fixtures";
import { Plot } from "./support/plot";

const ASH = { kind: ["ash"] };
const RANK_LISTS = /fields=id%2CtopK/;

test("under a filter, marks are drawn first and then get their whole rank lists", async ({ page, questions }) => {
  await page.setViewportSize({ width: 950, height: 720 });
  const plot = await Plot.open(page, questions.url);
  const held: Route[] = [];
  await page.route(RANK_LISTS, (route) => void held.push(route));
  const settled = plot.setFilter(ASH);
  await expect.poll(() => held.length).toBeGreaterThan(0);
  const early = await page.evaluate<Mark[]>("document.querySelector('ssv-plot').getMarks()");
  expect(early.reduce((total, { count }) => total + count, 0)).toBe(1000);
  await expect(plot.element).toHaveAttribute("state", "loading");

  await page.route(RANK_LISTS, (route) => route.continue());
  for (const route of held) await route.continue();
  await settled;
  const reply = await fetch(`${questions.url}/v1/marks?level=0&filter=${JSON.stringify(ASH)}`);
  const served: Mark[] = (await reply.json()).marks;
  expect(served.filter(({ topK }) => topK?.length === 3).length).toBeGreaterThan(10);
  expect((await plot.marks()).map(({ level: _level, screen: _screen, ...mark }) => mark)).toEqual(served);

  const mark = await plot.largestMark();
  await page.evaluate("addEventListener('ssv-hover', ({ detail }) => { window.hovered = detail.mark })");
  await plot.hover(mark);
  expect(await page.evaluate("hovered.topK")).toEqual(mark.topK);
});

test("a merged mark under a filter has the best rows of its parts", async ({ page, questions }) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const plot = await Plot.open(page, `${questions.url}/#filter=${JSON.stringify(ASH)}`);
  const merged = (await plot.marks()).filter((mark) => mark.merged);
  expect(merged.length).toBeGreaterThan(2);
  for (const { topK = [] } of merged) {
    const scores = topK.map(({ score }) => Number(score));
    expect(topK.map(({ kind }) => kind)).toEqual(["ash", "ash", "ash"]);
    expect(scores).toEqual(scores.toSorted((a, b) => b - a));
  }
});

test("a refused filter shows its reason, and is not sent again", async ({ page, circles }) => {
  await page.clock.install();
  const plot = await Plot.open(page, circles.url);
  const sent: string[] = [];
  page.on("request", (request) => request.url().includes("filter=") && sent.push(request.url()));
  await plot.setFilter({ colour: ["red"] });
  await expect(plot.element).toHaveAttribute("state", "error");
  await expect(plot.notice).toHaveText(/"colour" is not one of the dimensions; this plot declares none$/);
  for (let polls = 0; polls < 3; polls++)
    await Promise.all([page.waitForResponse(/v1\/meta/), page.clock.fastForward(4000), plot.settled()]);
  expect(sent.some((url) => url.includes("/density"))).toBe(true);
  expect(sent).toEqual([...new Set(sent)]);

  await plot.setFilter(null);
  await expect(plot.element).toHaveAttribute("state", "ready");
});

test("no mode shows a representative that the filter has removed", async ({ drawnTexts, serve, page }) => {
  // One mark has a representative in bin 0 and one more row in bin 1. So many other bins make marks leave out their groups.
  const crowd = ROWS.slice(0, 120).map((row, index) => ({ ...row, across: 95, up: 95, weight: index + 2 }));
  const rows = [
    { ...ROWS[0], across: 50, up: 50, score: 9000, weight: 0, name: "removed" },
    { ...ROWS[0], across: 50.9, up: 50, score: 8000, weight: 1, name: "kept" },
    ...crowd,
  ];
  const aggregate = { dimensions: [{ field: "weight", bin: { step: 1 } }] };
  const custom = "(context, { row }) => context.fillText(row.name, 0, 20)";
  const specFor = (mode: string, config: object = {}, density: object = {}) => ({
    layout: LAYOUT,
    marks: { cluster: { mode, aggregate, custom, config, fields: ["name"] }, density, hover: { rankList: {} } },
    config: { ...CONFIG, axes: false },
  });
  const cases: [object, string[]][] = [
    [specFor("circle"), ["1"]],
    [specFor("circle", { colorScheme: "ocean" }), ["1"]],
    [specFor("pie"), ["1"]],
    [specFor("text", { labelField: "name" }), ["kept"]],
    [specFor("text", { labelField: "name" }, { show: false }), ["1", "kept"]],
    [specFor("custom"), ["1", "kept"]],
    [specFor("dot"), []],
  ];
  for (const [spec, expected] of cases) {
    const { url } = await serve(spec, rows);
    const plot = await Plot.open(page, `${url}/#filter={"weight":[1]}`);
    const [mark] = await plot.marks();
    expect(mark).toMatchObject({ count: 1, row: { name: "removed" } });
    const texts = new Set(await drawnTexts());
    expect(["1", "kept", "removed"].filter((text) => texts.has(text))).toEqual(expected);
    // A dot has no text, so it is open instead.
    if (expected.length === 0)
      expect(await plot.pixels([{ x: mark?.screen.x ?? 0, y: mark?.screen.y ?? 0 }])).toEqual([[0, 0, 0, 0]]);
  }
});
