import { lab } from "d3-color";
import type { SsvPlot } from "../web/element";
import { ROWS, specOf } from "./support/data";
import { expect, test } from "./support/fixtures";

const CLASSES = 36;
const rows = ROWS.slice(0, CLASSES * 80).map((row, index) => ({ ...row, kind: `class ${index % CLASSES}` }));
const spec = specOf({ mode: "pie", aggregate: { dimensions: [{ field: "kind" }] } });

test("dozens of classes have distinct colours in both themes, with their counts", async ({ show, page }) => {
  const plot = await show(spec, rows);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(plot.element.locator(".frame")).toHaveCSS("color-scheme", colorScheme);
    await plot.settled();
    const swatches = await plot.legend.locator("button canvas").evaluateAll((canvases: HTMLCanvasElement[]) => {
      return canvases.map((canvas) => canvas.getContext("2d")?.getImageData(10, 10, 1, 1).data.slice(0, 3).join());
    });
    const colors = [...swatches.map((rgb) => lab(`rgb(${rgb})`)), lab(colorScheme === "dark" ? "#0f131a" : "white")];
    const distances = colors.flatMap((one, index) =>
      colors.slice(0, index).map(({ l, a, b }) => Math.hypot(one.l - l, one.a - a, one.b - b)),
    );
    expect(swatches).toHaveLength(CLASSES);
    expect(Math.min(...distances)).toBeGreaterThan(12);
  }
  await expect(plot.legend.locator(".count")).toHaveText(Array(CLASSES).fill("80"));

  await plot.hover(await plot.largestMark());
  await expect(plot.card.locator(".fact")).toHaveCount(8);
  await expect(plot.card.locator(".fact").last()).toContainText("more");
});

test("a long legend leaves room for the plot, filters by its last class, and is exported whole", async ({
  show,
  page,
}) => {
  await page.setViewportSize({ width: 390, height: 640 });
  const plot = await show(spec, rows);
  expect((await plot.canvas.boundingBox())?.height).toBeGreaterThan(440);
  await plot.legend.getByRole("button", { name: "class 9" }).click();
  await expect(plot.element.locator(".subtitle")).toHaveText("80 of 2,880 rows");
  await plot.settled();
  await expect(plot.legend.getByRole("button", { name: "class 9" })).toBeInViewport();

  const hidden = await plot.legend.evaluate((legend) => legend.scrollHeight - legend.clientHeight);
  const exported = await plot.element.evaluate(async (element: SsvPlot) => {
    return (await createImageBitmap(await element.toPng())).height;
  });
  expect(hidden).toBeGreaterThan(100);
  expect(exported / 2).toBeCloseTo(640 + hidden, -1);
});
