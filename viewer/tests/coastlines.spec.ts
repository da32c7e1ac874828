import type { Page } from "@playwright/test";
import type { SsvPlot } from "../web/element";
import { specOf } from "./support/data";
import { expect, test } from "./support/fixtures";
import type { Plot, Point } from "./support/plot";

const CORNERS = [
  { lon: -175, lat: -80 },
  { lon: 175, lat: 80 },
];

function mapSpec(config: object = {}): object {
  const layout = { xAxis: { field: "lon", scale: "mercator" }, yAxis: { field: "lat" } };
  return { layout, marks: { cluster: { mode: "dot" } }, config: { width: 500, height: 500, axes: false, ...config } };
}

function worldRequests(page: Page): string[] {
  const files: string[] = [];
  page.on("request", (request) => files.push(...(request.url().match(/world-.*/) ?? [])));
  return files;
}

/** Finds places on the screen, from the two marks of a map. */
async function locator(plot: Plot): Promise<(longitude: number, latitude: number) => Point> {
  const [west, east] = (await plot.marks()).sort((a, b) => a.x - b.x);
  if (!west || !east) throw new Error("A mark is missing.");
  const scale = (east.screen.x - west.screen.x) / (east.x - west.x);
  const northward = (latitude: number): number => (Math.asinh(Math.tan((latitude * Math.PI) / 180)) * 180) / Math.PI;
  return (longitude, latitude) => ({
    x: west.screen.x + scale * (longitude - west.x),
    y: west.screen.y - scale * (northward(latitude) - northward(west.y)),
  });
}

async function arePainted(plot: Plot, points: Point[]): Promise<boolean[]> {
  return (await plot.pixels(points)).map(([, , , alpha = 0]) => alpha > 0);
}

test("a map has its land up to the world's edge, with a credit", async ({ show, page, drawnTexts }) => {
  const requests = worldRequests(page);
  const plot = await show(mapSpec(), CORNERS);
  const at = await locator(plot);
  // Australia, Antarctica, and Siberia on both sides of the date line.
  expect(await arePainted(plot, [at(135, -25), at(60, -80), at(175, 67), at(-178, 67)])).not.toContain(false);
  // The Pacific, the Caspian Sea, and where Siberia and Alaska would be if the world went on.
  expect(await arePainted(plot, [at(-140, 0), at(51, 38.5), at(-190, 67), at(205, 65)])).not.toContain(true);
  expect(await drawnTexts()).toContain("Natural Earth");
  expect(requests).toEqual(["world-50m.json"]);
});

test("Antarctica is left out of a map that has no rows on it", async ({ show, page }) => {
  await page.setViewportSize({ width: 390, height: 760 });
  const rows = CORNERS.map(({ lon, lat }) => ({ lon, lat: lat / 2 }));
  const plot = await show(mapSpec(), rows);
  const at = await locator(plot);
  expect(await arePainted(plot, [at(-69, -48), at(60, -78)])).toEqual([true, false]);
});

test("the land is where the rows are, when longitudes run from 0 to 360", async ({ show }) => {
  const rows = CORNERS.map(({ lon, lat }) => ({ lon: lon + 180, lat }));
  const plot = await show(mapSpec(), rows);
  const at = await locator(plot);
  expect(await arePainted(plot, [at(305, -10), at(220, 0), at(-10, 20)])).toEqual([true, false, false]);
});

test("close up the finer coast is drawn, and closer still none", async ({ show, page }) => {
  const requests = worldRequests(page);
  const sicily = [
    { lon: 12, lat: 36 },
    { lon: 16, lat: 39 },
  ];
  const plot = await show(mapSpec({ levels: 10 }), sicily);
  const at = await locator(plot);
  expect(await arePainted(plot, [at(14, 37.5), at(14, 38.8)])).toEqual([true, false]);
  expect(requests).toEqual(["world-10m.json"]);
  await plot.setView({ xMin: 14, xMax: 14.05, yMin: 37.5, yMax: 37.55 });
  expect(await arePainted(plot, [at(14, 37.5)])).toEqual([false]);
});

test("the land shows in the exported image, in both themes", async ({ show, page }) => {
  const plot = await show(mapSpec(), CORNERS);
  const at = await locator(plot);
  const redAt = async (element: SsvPlot, points: Point[]): Promise<number[]> => {
    const image = await createImageBitmap(await element.toPng());
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context?.drawImage(image, 0, 0);
    const ratio = image.width / element.clientWidth;
    return points.map(({ x, y }) => context?.getImageData(x * ratio, y * ratio, 1, 1).data[0] ?? Number.NaN);
  };
  for (const [colorScheme, sign] of [["light", -1] as const, ["dark", 1] as const]) {
    await page.emulateMedia({ colorScheme });
    await plot.settled();
    const [land = 0, sea = 0] = await plot.element.evaluate(redAt, [at(135, -25), at(-140, 0)]);
    expect((land - sea) * sign).toBeGreaterThan(5);
  }
});

test("only a map that wants the coastlines loads them", async ({ show, page }) => {
  const requests = worldRequests(page);
  const { origin } = new URL((await show(specOf())).page.url());
  await show(mapSpec({ coastlines: false }), CORNERS);
  await show(mapSpec({ baseMap: { url: `${origin}/no-tiles/{z}/{x}/{y}.png` } }), CORNERS);
  expect(requests).toEqual([]);
});

test("a map works without its coastlines, if they cannot be loaded", async ({ show, page }) => {
  await page.route("**/world-*.json", (route) => route.fulfill({ status: 404 }));
  const plot = await show(mapSpec(), CORNERS);
  await expect(plot.element).toHaveAttribute("state", "ready");
  expect(await plot.marks()).toHaveLength(2);
});

test("the axes of a wide map end with the world", async ({ show, drawnTexts }) => {
  await show(mapSpec({ width: 1000, height: 400, axes: true }), CORNERS);
  const ticks = (await drawnTexts()).map((text) => Math.abs(Number(text.replace("−", "-")))).filter(Boolean);
  expect(Math.max(...ticks)).toBeGreaterThanOrEqual(100);
  expect(Math.max(...ticks)).toBeLessThanOrEqual(180);
});
