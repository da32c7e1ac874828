// Times every frame of a scripted pan and zoom. Usage: npm run bench -- FLIGHTS_3M_PARQUET [MODE...]
import { resolve } from "node:path";
import { chromium } from "@playwright/test";
import { quantile } from "d3-array";
import { launchOptions } from "../tests/support/browser";
import { Plot } from "../tests/support/plot";
import { Server } from "../tests/support/server";
import type { SsvPlot } from "../web/element";

const MODES = ["circle", "dot", "pie", "radar", "text", "custom", "heatmap", "contour"];
const CUSTOM = `(context, { row, width, height }) => {
  context.strokeRect(4, 12, width - 8, height - 16);
  context.fillText(row.origin + " to " + row.destination, 12, 44);
}`;

function specOf(file: string, mode: string): object {
  const aggregate = mode === "pie" ? { dimensions: [{ field: "origin" }] } : {};
  return {
    data: { files: [file] },
    layout: { xAxis: { field: "date" }, yAxis: { field: "distance", scale: "log" }, importance: { field: "delay" } },
    marks: {
      cluster: { mode, aggregate, custom: CUSTOM },
      hover: { rankList: { fields: ["origin", "destination", "delay"] }, boundary: "convexHull" },
    },
    config: { width: 1100, height: 560, levels: 8 },
  };
}

/** Runs in the page. Dives through every level and back while circling, and returns each frame's milliseconds. */
async function fly(plot: SsvPlot): Promise<number[]> {
  const steps = 900;
  const context = plot.shadowRoot?.querySelector<HTMLCanvasElement>("canvas.plot")?.getContext("2d");
  const nextFrame = requestAnimationFrame.bind(window);
  const durations: number[] = [];
  window.requestAnimationFrame = (draw) =>
    nextFrame((time) => {
      const start = performance.now();
      draw(time);
      // A canvas only records commands. Reading a pixel makes it rasterize them now.
      context?.getImageData(0, 0, 1, 1);
      durations.push(performance.now() - start);
    });
  for (let step = 0; step <= steps; step++) {
    const zoom = 2 ** (7.5 * Math.sin((Math.PI * step) / steps));
    const angle = (12 * Math.PI * step) / steps;
    const x = Date.UTC(2001, 3, 1) + (Math.cos(angle) * 120 * 86_400_000) / zoom;
    void plot.setView({ x, y: 600 * Math.exp((2 * Math.sin(angle)) / zoom), zoom });
    await new Promise(nextFrame);
  }
  await plot.settled();
  return durations;
}

const [file, ...chosen] = process.argv.slice(2);
if (!file) throw new Error("Name flights-3m.parquet of the npm package vega-datasets.");
const browser = await chromium.launch(launchOptions());
console.log("| Mode | Frames | Median ms | 95th percentile ms | Slowest ms |\n|---|---|---|---|---|");
try {
  for (const mode of chosen.length > 0 ? chosen : MODES) {
    const server = new Server();
    try {
      await server.start(server.write(specOf(resolve(process.env.INIT_CWD ?? ".", file), mode)));
      const plot = await Plot.open(await browser.newPage({ viewport: { width: 1280, height: 760 } }), server.url);
      const durations = await plot.element.evaluate(fly);
      if ((await plot.element.getAttribute("state")) !== "ready") throw new Error(await plot.notice.innerText());
      const figures = [0.5, 0.95, 1].map((share) => quantile(durations, share)?.toFixed(1));
      console.log(`| ${[mode, durations.length, ...figures].join(" | ")} |`);
      await plot.page.close();
    } finally {
      await server.stop();
    }
  }
} finally {
  await browser.close();
}
