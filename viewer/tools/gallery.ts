// Photographs the examples into docs/images. Run it through scripts/gallery.
import { type Browser, chromium, type Page } from "@playwright/test";
import { least } from "d3-array";
import { launchOptions } from "../tests/support/browser";
import { Plot } from "../tests/support/plot";
import { Server } from "../tests/support/server";
import { linkedExample, startSite } from "../tests/support/site";
import type { Pair } from "../web/data/types";
import type { VisibleMark } from "../web/events";
import type { ViewRequest } from "../web/view/view";

const WINDOW = { width: 1280, height: 760 };

/** Where each example's second picture is taken. */
const CLOSE_UPS: Record<string, ViewRequest> = {
  cities: { x: 9, y: 47, level: 3 },
  flights: { x: 700, y: 50, level: 2 },
  "flights-dots": { x: Date.UTC(2001, 1, 24, 12), y: 150, level: 2 },
  "flights-points": { xMin: "2001-02-22", xMax: "2001-02-27", yMin: -60, yMax: 300 },
  "comments-circles": { x: Date.UTC(2014, 6, 1), y: 500, level: 2 },
  "comments-text": { x: Date.UTC(2014, 6, 1), y: 200, level: 3 },
  "taxi-heatmap": { x: 1300, y: 22, level: 1 },
  "taxi-contour": { x: 1300, y: 22, level: 1 },
  "players-cards": { x: 60, y: 55, level: 1 },
  "players-radar": { x: 60, y: 55, level: 1 },
  "liquor-pies": { x: 14, y: 40, level: 1 },
};

const LASSO: Pair[] = [
  [520, 520],
  [540, 400],
  [600, 300],
  [700, 260],
  [810, 300],
  [880, 400],
  [890, 510],
  [780, 550],
  [640, 555],
];

async function photograph(page: Page, name: string): Promise<void> {
  const states = await page.locator("ssv-plot").evaluateAll((plots) => plots.map((plot) => plot.getAttribute("state")));
  if (states.some((state) => state !== "ready")) throw new Error(`${name} is ${states}`);
  await page.screenshot({ path: `../docs/images/${name}.png` });
  console.log(`docs/images/${name}.png`);
}

function surrounds({ boundary = [] }: VisibleMark, { x, y }: VisibleMark): boolean {
  const spans = (axis: 0 | 1, value: number): boolean =>
    boundary.some((point) => point[axis] <= value) && boundary.some((point) => point[axis] >= value);
  return spans(0, x) && spans(1, y);
}

/** Prefers a cluster whose boundary covers no other mark. */
async function hoverNear(plot: Plot, x: number, y: number): Promise<void> {
  if ((await plot.meta()).marks.cluster.mode === "points") {
    await plot.page.mouse.move(x + 130, y);
    return plot.card.waitFor();
  }
  const marks = await plot.marks();
  const cost = (mark: VisibleMark): number => {
    const covered = marks.filter((other) => other !== mark && surrounds(mark, other));
    return Math.hypot(mark.screen.x - x, mark.screen.y - y) + 150 * covered.length;
  };
  const mark = least(
    marks.filter(({ count }) => count >= 3),
    cost,
  );
  if (!mark) throw new Error("No cluster is in view.");
  await plot.hover(mark);
}

async function photographExample(browser: Browser, name: string, url: string, closeUp: ViewRequest): Promise<void> {
  const plot = await Plot.open(await browser.newPage({ viewport: WINDOW }), `${url}/?charts=folded`);
  await photograph(plot.page, name);
  await plot.page.emulateMedia({ colorScheme: "dark" });
  await plot.setView(closeUp);
  await hoverNear(plot, 560, 400);
  await photograph(plot.page, `${name}-zoomed`);
  await plot.page.close();
}

/** The second picture asks for the evening flights of one week, and draws a lasso around the late ones. */
async function photographQuestions(browser: Browser, url: string): Promise<void> {
  const plot = await Plot.open(await browser.newPage({ viewport: WINDOW }), url);
  await plot.setView({ yMin: -60, yMax: 480 });
  await photograph(plot.page, "flights-questions");
  await plot.page.emulateMedia({ colorScheme: "dark" });
  await plot.setFilter({ departure: ["Evening"], day: { min: "2001-02-08", max: "2001-02-15" } });
  await plot.button("Select with a lasso").click();
  await plot.trace(LASSO.map(([x, y]) => ({ x, y })));
  await plot.settled();
  await photograph(plot.page, "flights-questions-zoomed");
  await plot.page.close();
}

async function photographHero(browser: Browser, url: string): Promise<void> {
  const plot = await Plot.open(
    await browser.newPage({ viewport: WINDOW, deviceScaleFactor: 2, colorScheme: "dark" }),
    url,
  );
  await photograph(plot.page, "hero");
  await plot.page.close();
}

async function photographLinked(browser: Browser, files: Record<string, string>): Promise<void> {
  const site = await startSite(files);
  try {
    const page = await browser.newPage({ viewport: { width: 1600, height: 565 } });
    await page.goto(site.url);
    for (const element of await page.locator("ssv-plot").all()) await new Plot(element).settled();
    await photograph(page, "embedding");
  } finally {
    site.stop();
  }
}

const browser = await chromium.launch(launchOptions());
const servers: Server[] = [];
try {
  for (const [name, closeUp] of Object.entries(CLOSE_UPS)) {
    const server = new Server();
    servers.push(server);
    await server.start(`../examples/${name}.yaml`, "--allow-origin", "*");
    await photographExample(browser, name, server.url, closeUp);
  }
  const questions = new Server();
  servers.push(questions);
  await photographQuestions(browser, (await questions.start("../examples/flights-questions.yaml")).url);
  const [cities = "", flights = "", dots = ""] = servers.map(({ url }) => url);
  await photographHero(browser, cities);
  await photographLinked(browser, linkedExample(flights, dots));
} finally {
  await Promise.all([browser.close(), ...servers.map((server) => server.stop())]);
}
