// Times every frame of a scripted pan and zoom. Usage: npm run bench -- FLIGHTS_3M_PARQUET [MODE...]
// PIXEL_RATIO=2 makes the screen a high-density one.
import { resolve } from "node:path";
import { chromium } from "@playwright/test";
import { quantile } from "d3-array";
import { launchOptions } from "../tests/support/browser";
import { Plot } from "../tests/support/plot";
import { Server } from "../tests/support/server";
import type { SsvPlot } from "../web/element";

const MODES = ["points", "circle", "dot", "pie", "radar", "text", "custom", "heatmap", "contour"];
/** The points mode, coloured by origin. */
const CLASSES = "classes";
const CUSTOM = `(context, { row, width, height }) => {
  context.strokeRect(4, 12, width - 8, height - 16);
  context.fillText(row.origin + " to " + row.destination, 12, 44);
}`;

function specOf(file: string, mode: string): object {
  const aggregate = mode === "pie" || mode === CLASSES ? { dimensions: [{ field: "origin" }] } : {};
  return {
    data: { files: [file] },
    layout: { xAxis: { field: "date" }, yAxis: { field: "distance", scale: "log" }, importance: { field: "delay" } },
    marks: {
      cluster: { mode: mode === CLASSES ? "points" : mode, aggregate, custom: CUSTOM },
      hover: { rankList: { fields: ["origin", "destination", "delay"] }, boundary: "convexHull" },
    },
    config: { width: 1100, height: 560, levels: 8 },
  };
}

interface Flight {
  /** The milliseconds of each frame: drawing, and that frame's share of painting the next picture of the density. */
  frames: number[];
  /** From a jump to a place that the flight has not seen until the view is complete. */
  jumpMs: number;
}

/** Runs in the page. Dives through every level and back while circling, and stretches the x axis on the way back. */
async function fly(plot: SsvPlot): Promise<Flight> {
  const steps = 900;
  const context = plot.shadowRoot?.querySelector<HTMLCanvasElement>("canvas.plot")?.getContext("2d");
  const nextFrame = requestAnimationFrame.bind(window);
  const durations = new Map<number, number>();
  window.requestAnimationFrame = (draw) =>
    nextFrame((time) => {
      const start = performance.now();
      draw(time);
      // A canvas only records commands. Reading a pixel makes it rasterize them now.
      context?.getImageData(0, 0, 1, 1);
      durations.set(time, (durations.get(time) ?? 0) + performance.now() - start);
    });
  for (let step = 0; step <= steps; step++) {
    const zoom = 2 ** (7.5 * Math.sin((Math.PI * step) / steps));
    const angle = (12 * Math.PI * step) / steps;
    const x = Date.UTC(2001, 3, 1) + (Math.cos(angle) * 120 * 86_400_000) / zoom;
    const stretch = 16 ** Math.max(0, -Math.sin((2 * Math.PI * step) / steps));
    void plot.setView({ x, y: 600 * Math.exp((2 * Math.sin(angle)) / zoom), xZoom: zoom * stretch, yZoom: zoom });
    await new Promise(nextFrame);
  }
  const frames = [...durations.values()];
  await plot.settled();
  const start = performance.now();
  await plot.setView({ x: Date.UTC(2001, 5, 20), y: 300, zoom: 11 });
  return { frames, jumpMs: performance.now() - start };
}

const [file, ...chosen] = process.argv.slice(2);
if (!file) throw new Error("Name flights-3m.parquet of the npm package vega-datasets.");
const screen = { viewport: { width: 1280, height: 760 }, deviceScaleFactor: Number(process.env.PIXEL_RATIO ?? 1) };
const browser = await chromium.launch(launchOptions());
console.log("| Mode | Frames | Median ms | 95th percentile ms | Slowest ms | Jump ms |\n|---|---|---|---|---|---|");
try {
  for (const mode of chosen.length > 0 ? chosen : [CLASSES, ...MODES]) {
    const server = new Server();
    try {
      await server.start(server.write(specOf(resolve(process.env.INIT_CWD ?? ".", file), mode)));
      const plot = await Plot.open(await browser.newPage(screen), `${server.url}/?charts=folded`);
      const { frames, jumpMs } = await plot.element.evaluate(fly);
      if ((await plot.element.getAttribute("state")) !== "ready") throw new Error(await plot.notice.innerText());
      const figures = [0.5, 0.95, 1].map((share) => quantile(frames, share)?.toFixed(1));
      console.log(`| ${[mode, frames.length, ...figures, jumpMs.toFixed(0)].join(" | ")} |`);
      await plot.page.close();
    } finally {
      await server.stop();
    }
  }
} finally {
  await browser.close();
}
