import { test as base, expect, type Page } from "@playwright/test";
import type { Bounds, Mark } from "../../web/data/types";
import { questionSpec, ROWS, specOf } from "./data";
import { Plot } from "./plot";
import { type CsvRow, Server } from "./server";

export const WIDE_WINDOW = { width: 1200, height: 700 };

interface TestFixtures {
  /** Starts a server that lasts for the test. */
  serve(spec: object, rows?: CsvRow[], ...options: string[]): Promise<Server>;
  /** Serves a spec and opens its page. */
  show(spec: object, rows?: CsvRow[]): Promise<Plot>;
  /** The page of the shared server. */
  plot: Plot;
  /** The page of a shared server with several dimensions, in a window that is wide enough for their charts. */
  asked: Plot;
  /** Every text that has been drawn on a canvas since the last call. */
  drawnTexts(): Promise<string[]>;
}

function sharedServer(spec: object) {
  return async ({ browserName: _ }: { browserName: string }, use: (server: Server) => Promise<void>) => {
    const server = new Server();
    await use(await server.start(server.write(spec, ROWS), "--allow-origin", "*"));
    await server.stop();
  };
}

export const test = base.extend<TestFixtures, { circles: Server; questions: Server }>({
  circles: [sharedServer(specOf()), { scope: "worker" }],
  questions: [sharedServer(questionSpec()), { scope: "worker" }],

  page: async ({ page }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    await use(page);
    expect(faults).toEqual([]);
  },

  serve: async ({ browserName: _ }, use) => {
    const servers: Server[] = [];
    await use((spec, rows = ROWS, ...options) => {
      const server = new Server();
      servers.push(server);
      return server.start(server.write(spec, rows), ...options);
    });
    await Promise.all(servers.map((server) => server.stop()));
  },

  show: async ({ page, serve }, use) => use(async (spec, rows) => Plot.open(page, (await serve(spec, rows)).url)),

  plot: async ({ page, circles }, use) => use(await Plot.open(page, circles.url)),

  asked: async ({ page, questions }, use) => {
    await page.setViewportSize(WIDE_WINDOW);
    await use(await Plot.open(page, questions.url));
  },

  drawnTexts: async ({ page }, use) => {
    await page.addInitScript(() => {
      const texts: string[] = [];
      const { fillText } = CanvasRenderingContext2D.prototype;
      CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
        texts.push(text);
        fillText.call(this, text, ...rest);
      };
      Object.assign(window, { texts });
    });
    await use(() => page.evaluate("texts.splice(0)"));
  },
});

/** Makes the page's plots look like builds of the first format, which have no density. */
export async function withoutDensity(page: Page): Promise<void> {
  await page.route(/\/v1\/meta/, async (route) => {
    const meta = await (await fetch(route.request().url())).json();
    await route.fulfill({ json: { ...meta, density: null } });
  });
}

/** What the server says is in a window, asked without the viewer. */
export async function servedMarks(url: string, level: number, bounds: Partial<Bounds> = {}): Promise<Mark[]> {
  const query = new URLSearchParams(Object.entries({ level, ...bounds }).map(([name, value]) => [name, `${value}`]));
  return (await (await fetch(new URL(`/v1/marks?${query}`, url))).json()).marks;
}

export function ids(marks: Mark[]): string[] {
  return marks.map(({ id }) => id);
}

export { expect };
