import { deviation, max, mean, pairs, range, sum } from "d3-array";
import { lab, rgb } from "d3-color";
import type { SsvPlot } from "../web/element";
import { CONFIG, cloud, densitySpec, LAYOUT, pile, ROWS } from "./support/data";
import { expect, test, withoutDensity } from "./support/fixtures";
import { Plot } from "./support/plot";

const DENSITY = /\/v1\/density\?/;
const CORNERS = [...pile(1, 3, 3), ...pile(1, 97, 97)];
const BY_KIND = { aggregate: { dimensions: [{ field: "kind", domain: ["ash", "birch"] }] } };
const RED_AND_BLUE = { ...BY_KIND, config: { colors: ["#f00", "#00f"] } };

/** From 0 for black to 100 for white, on a white page. */
function lightness([red = 0, green = 0, blue = 0, alpha = 0]: number[] = []): number {
  const onWhite = (channel: number): number => 255 + ((channel - 255) * alpha) / 255;
  return lab(rgb(onWhite(red), onWhite(green), onWhite(blue))).l;
}

async function inkOnRows(plot: Plot, rows: typeof ROWS): Promise<number[][]> {
  const project = await plot.projection();
  return plot.ink(rows.map(({ across, up }) => project(Number(across), Number(up))));
}

for (const mode of ["points", "circle", "dot", "pie", "text", "radar"]) {
  test(`every row shows in the ${mode} mode`, async ({ show }) => {
    const ink = await inkOnRows(await show(densitySpec({ mode })), ROWS);
    expect(ink.filter(([, , , alpha = 0]) => alpha < 100)).toEqual([]);
  });
}

test("the spec can hide the density", async ({ show }) => {
  const plot = await show(densitySpec({ mode: "dot" }, { show: false }));
  expect((await inkOnRows(plot, ROWS)).filter(([, , , alpha]) => alpha === 0).length).toBeGreaterThan(1000);
  await expect(plot.legend).not.toContainText("ensity");
});

test("a build without a density draws its marks and says how to get one", async ({ show, page }) => {
  await withoutDensity(page);
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  const plot = await show(densitySpec({ mode: "circle" }));
  await expect(plot.legend).toContainText("ssv build --rebuild");
  const { x, y, width } = (await plot.largestMark()).screen;
  expect((await plot.pixels([{ x, y: y - width * 0.35 }]))[0]?.[3]).toBe(255);
  expect(requests.filter((url) => DENSITY.test(url))).toEqual([]);
});

test("a lone outlier and the inside of a dense core both show", async ({ show }) => {
  const plot = await show(densitySpec(), [...cloud(60_000, 50, 50, 2), ...CORNERS]);
  const project = await plot.projection();
  const [outlier] = await plot.ink([project(97, 97)]);
  expect(lightness(outlier)).toBeLessThan(80);
  const outwards = (await plot.pixels([0, 2, 3, 4, 5].map((step) => project(50 + step, 50)))).map(lightness);
  for (const [index, next] of outwards.slice(1).entries()) expect(next).toBeGreaterThan((outwards[index] ?? 0) + 4);
});

test("a few thousand rows are points that are easy to see, and whole on the extent's edge", async ({ show }) => {
  const rows = [
    ...ROWS.filter(({ across, up }) => Number(across) > 3 || Number(up) > 3),
    { ...ROWS[0], across: 0, up: 0 },
  ];
  const plot = await show(densitySpec(BY_KIND), rows);
  const { x, y } = (await plot.projection())(0, 0);
  const square = range(-5, 6).flatMap((dx) => range(-5, 6).map((dy) => ({ x: x + dx, y: y + dy })));
  const alphas = (await plot.pixels(square)).map(([, , , alpha = 0]) => alpha / 255);
  expect(Math.max(...alphas)).toBeGreaterThan(0.75);
  expect(sum(alphas)).toBeGreaterThan(9);
  await expect(plot.legend).not.toContainText("per pixel");
});

test("the legend's colours are those of the counts that it names", async ({ show }) => {
  const counts = range(1, 61);
  const rows = counts.flatMap((count) => pile(count, 5 + 10 * (count % 10), 10 + 12 * Math.floor(count / 10)));
  const plot = await show(densitySpec(), rows);
  const labels = await plot.legend.locator(".ramp span:not(.name)").allTextContents();
  expect([labels[0], labels[2]]).toEqual(["1", "60+"]);
  const ends = await plot.legend.locator(".ramp canvas").evaluateAll(([lower, upper]: HTMLCanvasElement[]) => {
    const at = (canvas: HTMLCanvasElement | undefined, x: number) => [
      ...(canvas?.getContext("2d")?.getImageData(x, 8, 1, 1).data ?? []),
    ];
    return [at(lower, 1), at(upper, 1), at(upper, 110)];
  });
  const named = labels.map(
    (label) => rows.find(({ score }) => score === Math.round(Number.parseFloat(label)) - 1) ?? {},
  );
  const drawn = await inkOnRows(plot, named);
  for (const index of range(3)) expect(Math.abs(lightness(drawn[index]) - lightness(ends[index]))).toBeLessThan(2);
});

test("classes mix by their counts, and a filter leaves one", async ({ show }) => {
  const mixture = (ashes: number, across: number) => [
    ...pile(ashes, across, 50),
    ...pile(4 - ashes, across, 50, { kind: "birch" }),
  ];
  const spots = [0, 1, 3, 4].map((ashes) => mixture(ashes, 20 + 15 * ashes));
  const plot = await show(densitySpec(RED_AND_BLUE), [...spots.flat(), ...CORNERS]);
  const redShares = async () => {
    const ink = await inkOnRows(
      plot,
      spots.map(([first = {}]) => first),
    );
    return ink.map(([red = 0, , blue = 0, alpha]) => (alpha ? Number((red / (red + blue)).toFixed(2)) : "nothing"));
  };
  expect(await redShares()).toEqual([0, 0.25, 0.75, 1]);
  await plot.legend.getByRole("button", { name: "ash" }).click();
  expect(await redShares()).toEqual(["nothing", 1, 1, 1]);
});

for (const [aggregate, value] of [
  ["avg", 4],
  ["max", 10],
  ["min", 2],
] as const) {
  test(`a point is coloured by the ${aggregate} of a measure`, async ({ show }) => {
    const mixed = [...pile(3, 30, 50, { weight: 2 }), ...pile(1, 30, 50, { weight: 10 })];
    const rows = [...mixed, ...pile(4, 50, 50, { weight: value }), ...pile(4, 70, 50, { weight: 7 }), ...CORNERS];
    const plot = await show(
      densitySpec({}, { measure: { field: "weight", function: aggregate, extent: [0, 10] } }),
      rows,
    );
    const project = await plot.projection();
    const [ofMixed, ofSame, ofOther] = await plot.pixels([30, 50, 70].map((across) => project(across, 50)));
    expect(ofMixed).toEqual(ofSame);
    expect(Math.sign(lightness(ofMixed) - lightness(ofOther))).toBe(Math.sign(7 - value));
    await expect(plot.legend).toContainText("weight≤ 05≥ 10");
  });
}

test("one of several dimensions colours the density, and filters it", async ({ show }) => {
  const rows = [
    ...pile(2, 30, 50, { kind: "birch", weight: 2 }),
    ...pile(2, 50, 50, { kind: "ash", weight: 2 }),
    ...pile(2, 70, 50, { kind: "birch", weight: 1 }),
  ];
  const aggregate = { dimensions: [{ field: "kind" }, { field: "weight", domain: ["1", "2"] }] };
  const plot = await show(densitySpec({ aggregate }, { dimension: "weight", colors: ["#f00", "#00f"] }), [
    ...rows,
    ...CORNERS,
  ]);
  const project = await plot.projection();
  const colors = async () => {
    await plot.settled();
    const pixels = await plot.pixels([30, 50, 70].map((across) => project(across, 50)));
    return pixels.map(([red, , blue]) => (red ? "red" : blue ? "blue" : "nothing"));
  };
  expect(await colors()).toEqual(["blue", "blue", "red"]);
  await plot.legend.getByRole("button", { name: /^2/ }).click();
  expect(await colors()).toEqual(["blue", "blue", "nothing"]);
});

test("panning changes neither a pixel nor the legend", async ({ show }) => {
  const plot = await show(densitySpec(), [...cloud(30_000, 50, 50, 4), ...cloud(20_000, 63, 50, 2), ...CORNERS]);
  await plot.setView({ x: 45, y: 50, zoom: 4 });
  const line = (shift: number) => plot.pixels(range(500, 850).map((x) => ({ x: x + shift, y: 350 })));
  const [before, legend] = [await line(0), await plot.legend.innerText()];
  await plot.drag({ x: 700, y: 200 }, { x: 400, y: 200 });
  await plot.settled();
  expect(new Set(before.map(String)).size).toBeGreaterThan(20);
  expect(await line(-300)).toEqual(before);
  expect(await plot.legend.innerText()).toBe(legend);
});

test("rows on a lattice that is nearly as fine as the pixels show no moiré", async ({ show }) => {
  const lines = 1500;
  const rows = range(lines * 40).map((index) => ({ across: index % lines, up: Math.floor(index / lines) }));
  const layout = { xAxis: { field: "across" }, yAxis: { field: "up", extent: [-2500, 2500] } };
  const plot = await show(densitySpec({ config: { width: 12, height: 12 } }, {}, { layout }), rows);
  const { y } = (await plot.marks())[0]?.screen ?? { y: 0 };
  for (const xZoom of [1, 1.3, 1.9, 2.6, 4.1]) {
    await plot.setView({ xZoom });
    const shades = (await plot.pixels(range(150, 750).map((x) => ({ x, y })))).map(lightness);
    expect(mean(shades)).toBeLessThan(70);
    expect(deviation(shades), `at zoom ${xZoom}`).toBeLessThan(1);
  }
});

test("the lines of a lattice on a log axis part gradually", async ({ show }) => {
  // Each value has rows in proportion to its room on the axis, so blended lines make an even field.
  const rows = range(30, 200).flatMap((across) => {
    const count = Math.round(60_000 / across);
    return range(count).map((step) => ({ across, up: (step + 0.5) / count }));
  });
  const layout = { xAxis: { field: "across", scale: "log" }, yAxis: { field: "up", extent: [-5, 6] } };
  const plot = await show(densitySpec({}, {}, { layout }), rows);
  const { y = 0, height = 0 } = (await plot.canvas.boundingBox()) ?? {};
  const shades = (await plot.pixels(range(30, 870).map((x) => ({ x, y: y + height / 2 })))).map(lightness);
  const contrasts = range(0, shades.length, 20).map((start) => deviation(shades.slice(start, start + 20)) ?? 0);
  const strongest = Math.max(...contrasts);
  expect(contrasts.at(-1)).toBeLessThan(strongest / 5);
  expect(max(pairs(contrasts, (left, right) => left - right))).toBeLessThan(strongest / 3);
});

test.describe("on a high-density screen", () => {
  test.use({ deviceScaleFactor: 2 });

  test("the density has the screen's resolution", async ({ show }) => {
    // Two dense lines, less than three CSS pixels apart.
    const rows = [50, 50.3].flatMap((across) => range(8000).map((step) => ({ across, up: step / 80, score: step })));
    const plot = await show(densitySpec(), [...rows, { across: 3.1234567, up: 3, score: 0 }]);
    const project = await plot.projection();
    const [left = 0, gap = 0, right = 0] = (await plot.pixels([50, 50.15, 50.3].map((x) => project(x, 50)))).map(
      lightness,
    );
    expect(gap).toBeGreaterThan(Math.max(left, right) + 20);
  });
});

test("the dark theme and the exported image have the density", async ({ show, page }) => {
  const plot = await show(densitySpec(), [...cloud(20_000, 50, 50, 3), ...CORNERS]);
  const core = (await plot.projection())(50, 50);
  expect(lightness((await plot.pixels([core]))[0])).toBeLessThan(35);
  await page.emulateMedia({ colorScheme: "dark" });
  await expect.poll(async () => lightness((await plot.pixels([core]))[0])).toBeGreaterThan(80);

  const legend = await plot.legend.innerText();
  const exported = await plot.element.evaluate(async (element: SsvPlot, { x, y }) => {
    const image = await createImageBitmap(await element.toPng());
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context?.drawImage(image, 0, 0);
    return [0, 400].map((shift) => [...(context?.getImageData(2 * x + shift, 2 * y, 1, 1).data ?? [])]);
  }, core);
  expect(lightness(exported[0])).toBeGreaterThan(60);
  expect(exported[1]).toEqual([15, 19, 26, 255]);
  expect(await plot.legend.innerText()).toBe(legend);
});

for (const mode of ["points", "circle"]) {
  test(`zooming in on ${mode} ends in round points, and hovering over one shows its row`, async ({ show, page }) => {
    const layout = { ...LAYOUT, xAxis: { field: "across", extent: [100, 0] }, yAxis: { field: "up", scale: "log" } };
    const rows = cloud(20_000, 50, 50, 3).map((row, index) => ({ ...row, name: `row ${index}` }));
    const spec = densitySpec({ mode, fields: ["name"] }, {}, { layout, config: { ...CONFIG, axes: false, levels: 2 } });
    const plot = await show(spec, rows);
    const { across, up } = rows[15_000] as Record<string, number>;
    await plot.setView({ x: across, y: up, zoom: 300 });
    const box = (await plot.canvas.boundingBox()) ?? { x: 0, y: 0, width: 0, height: 0 };
    const middle = { x: box.width / 2, y: box.y + box.height / 2 };
    const square = range(-7, 8).flatMap((dx) => range(-7, 8).map((dy) => ({ x: middle.x + dx, y: middle.y + dy })));
    const alphas = (await plot.pixels(square)).map(([, , , alpha = 0]) => alpha);
    const width = sum(range(15), (dx) => Math.max(...alphas.slice(15 * dx, 15 * dx + 15)) / 255);
    expect(width).toBeGreaterThan(4);
    expect(sum(alphas) / 255 / width ** 2).toBeCloseTo(Math.PI / 4, 1);

    await page.mouse.move(middle.x + 2, middle.y - 1);
    await expect(plot.card.locator("strong")).toHaveText("1 row");
    await expect(plot.card.locator("td.text")).toHaveText("row 15000");
    await page.mouse.move(5, 5);
    await expect(plot.card).toBeHidden();
  });
}

test("in the points mode, hovering over a crowd gives the count and the best rows near the pointer", async ({
  show,
  page,
}) => {
  const rows = cloud(20_000, 50, 50, 3).map((row, index) => ({ ...row, kind: index % 2 ? "ash" : "birch" }));
  const plot = await show(densitySpec(BY_KIND), [...rows, ...CORNERS]);
  await plot.legend.getByRole("button", { name: "ash" }).click();
  const { x, y } = (await plot.projection())(52, 51);
  const event = await plot.element.evaluateHandle((element: SsvPlot) => ({
    bounds: new Promise<Record<string, number>>((resolve) =>
      element.addEventListener("ssv-point", ({ detail }) => resolve({ ...detail.spot?.bounds })),
    ),
  }));
  await page.mouse.move(x, y);
  const { xMin = 0, xMax = 0, yMin = 0, yMax = 0 } = await event.evaluate(({ bounds }) => bounds);
  expect([xMin, xMax, yMin, yMax]).toEqual([52, 52, 51, 51].map((value) => expect.closeTo(value, -0.4)));
  const near = rows.filter(({ across = 0, up = 0, kind }) => {
    return kind === "ash" && xMin <= +across && +across <= xMax && yMin <= +up && +up <= yMax;
  });
  expect(near.length).toBeGreaterThan(20);
  await expect(plot.card.locator("strong")).toHaveText(`${near.length} rows`);
  const best = near.toReversed().slice(0, 3);
  await expect(plot.card.locator("tbody tr")).toContainText(best.map(({ score = 0 }) => score.toLocaleString("en")));
});

test("zooms that the fetcher refuses give way to coarser ones", async ({ serve, page }) => {
  let refusals = 0;
  await page.route(DENSITY, (route) => {
    const isTooDeep = Number(new URL(route.request().url()).searchParams.get("xZoom")) > 9;
    if (isTooDeep) refusals++;
    return isTooDeep ? route.fulfill({ status: 422, json: { detail: "Too much work." } }) : route.continue();
  });
  const plot = await Plot.open(page, (await serve(densitySpec())).url);
  await expect(plot.element).toHaveAttribute("state", "ready");
  expect(refusals).toBeGreaterThan(0);
  expect((await inkOnRows(plot, ROWS)).filter(([, , , alpha]) => alpha === 0)).toEqual([]);
});

test("when the density fails, the rows of the last filter go, and the plot recovers", async ({ show, page }) => {
  const birches = pile(5, 50, 50, { kind: "birch" });
  const plot = await show(densitySpec(RED_AND_BLUE), [...birches, ...CORNERS]);
  await page.route(DENSITY, (route) => route.abort());
  await plot.legend.getByRole("button", { name: "ash" }).click();
  await expect(plot.notice).toContainText("Cannot reach the server");
  expect((await inkOnRows(plot, birches))[0]?.[3]).toBe(0);

  await page.unroute(DENSITY);
  await expect(plot.element).toHaveAttribute("state", "ready");
  expect((await inkOnRows(plot, CORNERS))[0]?.[0]).toBe(255);
});
