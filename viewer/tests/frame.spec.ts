import { readFileSync } from "node:fs";
import type { SsvPlot } from "../web/element";
import { CONFIG, LAYOUT, ROWS, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";

const SOLID_CIRCLES = specOf({ config: { colorScheme: "ocean" } });

test("marks keep their spacing in a container of any size", async ({ plot, page }) => {
  for (const [width, height] of [
    [320, 560],
    [1900, 300],
    [2000, 1300],
  ] as const) {
    await page.setViewportSize({ width, height });
    await expect(plot.canvas).toHaveJSProperty("width", width);
    for (const zoom of [1, 2.1, 9]) {
      await plot.setView({ zoom });
      expect((await plot.marks()).length).toBeGreaterThan(2);
      expect(await plot.overlappingMarks()).toEqual([]);
    }
  }
});

for (const width of [320, 390]) {
  test(`wide marks on the extent's edges are whole at ${width} px, beside long labels`, async ({ show, page }) => {
    await page.setViewportSize({ width, height: 640 });
    const custom =
      "(context, { width, height }) => { context.fillStyle = 'red'; context.fillRect(0, 0, width, height) }";
    const layout = { ...LAYOUT, yAxis: { ...LAYOUT.yAxis, format: "$.3f" } };
    const spec = specOf({ mode: "custom", custom, config: { width: 160, height: 60 } }, { layout });
    const rows = [0, 100].map((at) => ({ across: at, up: at, score: at, name: "edge" }));
    const plot = await show(spec, rows);
    const ends = (await plot.marks()).flatMap(({ screen: { x, y, width } }) =>
      [-1, 1].map((side) => ({ x: x + side * (width / 2 - 1.5), y })),
    );
    expect(await plot.pixels(ends)).toEqual(Array(4).fill([255, 0, 0, 255]));
  });
}

test("on a phone, labels on the extent's edges slide inwards and leave the width to the rows", async ({
  show,
  page,
}) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const rows = [0, 100].map((at) => ({ across: at, up: at, score: at, name: "A label that fills its box" }));
  const plot = await show(specOf({ mode: "text" }, { config: { ...CONFIG, axes: false } }), rows);
  const [right, left] = (await plot.marks()).map(({ screen }) => screen);
  if (!left || !right) throw new Error("Both rows must be marks.");
  expect(right.x - left.x).toBeGreaterThan(300);
  // Labels are over 100 pixels wide, so one that had stayed on its row would be cut by the canvas's edge.
  const inkAt = async (x: number, { y }: { y: number }) => (await plot.pixels([{ x, y: y - 10 }]))[0]?.[3];
  expect([await inkAt(0, left), await inkAt(389, right)]).toEqual([0, 0]);
  expect(Math.min((await inkAt(110, left)) ?? 0, (await inkAt(280, right)) ?? 0)).toBeGreaterThan(200);
});

test("on a phone the titles wrap, in the saved PNG too", async ({ drawnTexts, show, page }) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const title = "A title that is much too long for one line, even where it has the whole width";
  const plot = await show(specOf({}, { config: { ...CONFIG, title } }));
  const heading = plot.element.getByRole("heading");
  expect(await heading.evaluate((h1) => [h1.scrollWidth - h1.clientWidth, h1.scrollHeight - h1.clientHeight])).toEqual([
    0, 0,
  ]);
  await drawnTexts();
  await plot.element.evaluate((element: SsvPlot) => element.toPng());
  const texts = await drawnTexts();
  expect(texts).not.toContain(title);
  expect(texts.join(" ")).toContain(title);
});

test("time, log and flipped axes are labelled and place marks rightly", async ({ show, drawnTexts }) => {
  const layout = {
    xAxis: { field: "seen", title: "When" },
    yAxis: { field: "score", scale: "log", extent: [5000, 1] },
  };
  const plot = await show({ layout, config: CONFIG }, ROWS);
  expect(await drawnTexts()).toEqual(expect.arrayContaining(["When", "score", "2024", "Mar", "10", "1,000"]));
  await expect(plot.element.locator(".subtitle")).toHaveText("2,999 rows (1 left off the axes)");

  const marks = (await plot.marks()).sort((a, b) => a.y - b.y);
  const slopes = marks.slice(1).map((mark) => {
    return (mark.screen.y - (marks[0]?.screen.y ?? 0)) / Math.log(mark.y / (marks[0]?.y ?? 0));
  });
  expect(Math.min(...slopes)).toBeGreaterThan(0);
  expect(Math.max(...slopes)).toBeCloseTo(Math.min(...slopes));

  await plot.setView({ x: Date.UTC(2024, 1, 10, 12), y: 972, zoom: 60 });
  expect(await drawnTexts()).toEqual(expect.arrayContaining(["12:00", "Feb 10"]));
});

test("an axis of years has no separators", async ({ show, drawnTexts }) => {
  const rows = ROWS.map((row, index) => ({ ...row, built: 1950 + (index % 70) }));
  await show(specOf({}, { layout: { xAxis: { field: "built" }, yAxis: { field: "score" } } }), rows);
  expect(await drawnTexts()).toEqual(expect.arrayContaining(["1980", "2,000"]));
});

test("the theme follows the system unless the page chooses", async ({ show, page }) => {
  const plot = await show(SOLID_CIRCLES);
  const frame = plot.element.locator(".frame");
  await expect(frame).toHaveCSS("background-color", "rgb(255, 255, 255)");
  const { x, y, width } = (await plot.largestMark()).screen;
  const fill = () => plot.pixels([{ x, y: y - width * 0.4 }]);
  const onLight = await fill();
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(frame).toHaveCSS("background-color", "rgb(15, 19, 26)");
  await expect.poll(fill).not.toEqual(onLight);
  await page.goto(new URL("?theme=light", page.url()).href);
  await expect(frame).toHaveCSS("background-color", "rgb(255, 255, 255)");
});

test.describe("on a high-density screen", () => {
  test.use({ deviceScaleFactor: 2 });

  test("the canvas has every device pixel, and the saved PNG shows the same", async ({ drawnTexts, show, page }) => {
    const plot = await show(SOLID_CIRCLES);
    await expect(plot.canvas).toHaveJSProperty("width", 1800);
    const { x, y, width } = (await plot.largestMark()).screen;
    const point = { x, y: y - width * 0.4 };
    await drawnTexts();
    const download = page.waitForEvent("download");
    await page.getByRole("button", { name: "Save as PNG" }).click();
    expect((await download).suggestedFilename()).toBe("plot.png");
    expect(await drawnTexts()).toEqual(expect.arrayContaining(["plot", "3,000 rows", "Rows"]));

    const bytes = [...readFileSync(await (await download).path())];
    const saved = await page.evaluate(
      async ([png, at]) => {
        const image = await createImageBitmap(new Blob([new Uint8Array(png)]));
        const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
        context?.drawImage(image, 0, 0);
        return [image.width, image.height, [...(context?.getImageData(2 * at.x, 2 * at.y, 1, 1).data ?? [])]];
      },
      [bytes, point] as const,
    );
    expect(saved).toEqual([1800, 1280, ...(await plot.pixels([point]))]);
  });
});
