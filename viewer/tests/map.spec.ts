import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, test } from "./support/fixtures";

const PLACES = [
  { lon: -20, lat: 60, rank: 3 },
  { lon: 20, lat: 60, rank: 2 },
  { lon: 20, lat: -10, rank: 1 },
];

function mapSpec(config: object = {}): object {
  const layout = { xAxis: { field: "lon" }, yAxis: { field: "lat", scale: "mercator" }, importance: { field: "rank" } };
  return { layout, marks: { cluster: { mode: "dot" } }, config: { width: 500, height: 500, levels: 4, ...config } };
}

test("a map keeps its shape in a window of another, and loads nothing else", async ({ show, page }) => {
  const hosts = new Set<string>();
  page.on("request", (request) => hosts.add(new URL(request.url()).host));
  const [west, east, south] = (await (await show(mapSpec(), PLACES)).marks()).map(({ screen }) => screen);
  if (!west || !east || !south) throw new Error("A mark is missing.");
  // On the map, 60 degrees north and 10 south are 75.456 and 10.051 degrees of longitude from the equator.
  expect((south.y - east.y) / (east.x - west.x)).toBeCloseTo((75.456 + 10.051) / 40, 3);
  expect(hosts.size).toBe(1);
});

test("a base map lies under the marks, with its credit", async ({ show, drawnTexts }) => {
  // Red to the east of Greenwich, and green to the north of the equator.
  const tiles = createServer((request, response) => {
    const [z = 0, x = 0, y = 0] = (request.url ?? "").split("/").slice(1).map(Number);
    const color = `rgb(${x >= 2 ** z / 2 ? 255 : 0},${y < 2 ** z / 2 ? 255 : 0},0)`;
    response.writeHead(200, { "content-type": "image/svg+xml", "access-control-allow-origin": "*" });
    response.end(
      `<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"><rect width="256" height="256" fill="${color}"/></svg>`,
    );
  });
  await once(tiles.listen(0, "127.0.0.1"), "listening");
  try {
    const url = `http://127.0.0.1:${(tiles.address() as AddressInfo).port}/{z}/{x}/{y}`;
    const plot = await show(mapSpec({ baseMap: { url, attribution: "© <i>Tiles</i>" } }), PLACES);
    const [west, east, south] = (await plot.marks()).map(({ screen }) => screen);
    if (!west || !east || !south) throw new Error("A mark is missing.");
    const [greenwich, equator] = [(west.x + east.x) / 2, east.y + ((south.y - east.y) * 75.456) / (75.456 + 10.051)];
    const around = [-3, 3].flatMap((dy) => [-3, 3].map((dx) => ({ x: greenwich + dx, y: equator + dy })));
    const colors = async () => (await plot.pixels(around)).map((pixel) => pixel.slice(0, 2).join());
    await expect.poll(colors).toEqual(["0,255", "255,255", "0,0", "255,0"]);
    expect(await drawnTexts()).toContain("© <i>Tiles</i>");
  } finally {
    tiles.close().closeAllConnections();
  }
});
