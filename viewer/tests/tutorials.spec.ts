import { readFileSync } from "node:fs";
import { expect, test, WIDE_WINDOW } from "./support/fixtures";
import { Plot } from "./support/plot";
import { Reader, WRITTEN_URL } from "./support/reader";
import type { CsvRow } from "./support/server";
import { startSite } from "./support/site";

/** A debug build takes long over the real flights, so these stand in: two a day, and one beyond the plot's extent. */
function flights(): CsvRow[] {
  const flight = (day: number, hour: number, departure: string, delay: number) => {
    return { date: new Date(Date.UTC(2001, 1, day, hour)).toISOString(), route: "BOS–ALB", delay, departure };
  };
  const days = Array.from({ length: 28 }, (_, index) => index + 1);
  const usual = days.flatMap((day) => [flight(day, 8, "Morning", day), flight(day, 19, "Evening", 2 * day)]);
  return [...usual, flight(1, 9, "Morning", 1000)];
}

test("the commands of the first tutorial give the plot that it describes", async ({ page, serve }) => {
  const layout = { xAxis: { field: "date" }, yAxis: { field: "delay" } };
  const converter = await serve({ layout, marks: { cluster: { fields: ["route", "departure"] } } }, flights());
  const parquet = await fetch(`${converter.url}/v1/selection/rows?format=parquet`);
  const reader = new Reader("file-to-plot");
  reader.write("examples/data/flights.parquet", new Uint8Array(await parquet.arrayBuffer()));
  const meta = async (query = "") => (await fetch(`${reader.url}/v1/meta${query}`)).json();
  try {
    await reader.serve();
    expect((await meta()).rows).toBe(57);

    await reader.serve();
    const { rows, build } = await meta();
    expect(rows).toBe(56);
    await page.setViewportSize(WIDE_WINDOW);
    const plot = await Plot.open(page, `${reader.url}/${reader.text.match(/#xMin[^>]+/)}`);
    expect((await plot.view()).xZoom).toBeCloseTo(4, 0);
    await plot.chart("Time of day").getByRole("button", { name: "Morning" }).click();
    await plot.button("Table of rows").click();
    await expect(plot.panel).toContainText("Average delay");
    await page.goto("about:blank");

    const averages = [...(await reader.run()).matchAll(/"avg\(delay\)":([\d.]+)/g)];
    expect(averages.map(([, minutes]) => Number(minutes))).toEqual([14.5, 29]);

    await reader.serve();
    expect((await meta()).status).toBe(401);
    expect((await meta(`?access_token=${reader.read("tutorial/token").trim()}`)).build).toBe(build);
    expect(reader.blocksLeft).toEqual([]);
  } finally {
    await reader.leave();
  }
});

// The cluster tests run the commands of the second tutorial, but have no browser for its page.
test("the figures of the second tutorial's dashboard follow the filter", async ({ page, serve }) => {
  const orders = [
    { placed: 1, total: 10, channel: "App" },
    { placed: 2, total: 20, channel: "App" },
    { placed: 3, total: 90, channel: "Web" },
  ];
  const aggregate = { dimensions: [{ field: "channel" }], measures: [{ field: "total", function: "sum" }] };
  const layout = { xAxis: { field: "placed" }, yAxis: { field: "total" } };
  const server = await serve({ layout, marks: { cluster: { aggregate } } }, orders, "--allow-origin", "*");
  const read = (name: string) => readFileSync(`../examples/shop/${name}`, "utf8").replaceAll(WRITTEN_URL, server.url);
  const site = await startSite({ "": read("dashboard.html"), "dashboard.js": read("dashboard.js") });
  try {
    const plot = await Plot.open(page, site.url);
    const figures = page.locator("label > output");
    await expect(figures).toHaveText(["3", "$120.00", "$40.00"]);
    await plot.setFilter({ channel: ["App"] });
    await expect(figures).toHaveText(["2", "$30.00", "$15.00"]);
  } finally {
    site.stop();
  }
});
