import { expect, test, WIDE_WINDOW } from "./support/fixtures";
import { Plot } from "./support/plot";
import { Server } from "./support/server";

/** Every flight of the plot, asked for without a filter or an order. */
async function flights(url: string): Promise<{ route: string; date: Date; delay: number }[]> {
  const csv = await (await fetch(`${url}/v1/selection/rows?fields=route,date,delay`)).text();
  const lines = csv.trim().split(/\r?\n/).slice(1);
  return lines.map((line) => {
    const [route = "", date = "", delay] = line.split(",");
    return { route, date: new Date(date), delay: Number(delay) };
  });
}

test("the mouse alone finds the most delayed evening routes in the second week of February", async ({ page }) => {
  test.slow();
  const server = new Server();
  try {
    await server.start("../examples/flights-questions.yaml");
    await page.setViewportSize(WIDE_WINDOW);
    const plot = await Plot.open(page, server.url);
    await plot.chart("Departure").getByRole("button", { name: "Evening" }).click();
    const day = await plot.slots("Day", 28);
    await plot.drag(day(7), day(13));
    await plot.button("Table of rows").click();

    const all = await flights(server.url);
    const asked = all
      .filter(({ date }) => date.getUTCDate() >= 8 && date.getUTCDate() <= 14)
      .filter(({ date }) => date.getUTCHours() >= 17 && date.getUTCHours() < 21)
      .sort((a, b) => b.delay - a.delay);
    expect(all).toHaveLength((await plot.meta()).rows);
    expect(asked.length).toBeGreaterThan(20_000);
    await expect(plot.chips).toHaveText(["Departure: Evening", "Day: Feb 8 – 14, 2001"]);
    await expect(plot.panel.getByRole("status")).toHaveText(`${asked.length.toLocaleString("en")} rows in view`);
    const [routes, delays] = [await plot.column("route"), await plot.column("delay")];
    expect(delays).toEqual(asked.slice(0, 50).map(({ delay }) => delay.toLocaleString("en")));
    // Flights with the same delay may come in any order.
    const known = asked.map(({ route, delay }) => `${route} ${delay.toLocaleString("en")}`);
    expect(known).toEqual(expect.arrayContaining(routes.map((route, rank) => `${route} ${delays[rank]}`)));
  } finally {
    await server.stop();
  }
});
