import { mean, range } from "d3-array";
import type { SsvPlot } from "../web/element";
import { specOf } from "./support/data";
import { expect, test } from "./support/fixtures";
import type { Plot } from "./support/plot";

const CARD = `(context, { row, width, height }) => {
  context.fillStyle = row.score % 2 ? "red" : "blue";
  context.fillRect(4, 14, width - 8, height - 18);
}`;
const aggregate = { dimensions: [{ field: "kind" }] };

/** The canvas's bytes in the last frame of a pan, and once the view has come to rest there. */
function panned(plot: Plot): Promise<{ moving: number[]; resting: number[] }> {
  return plot.element.evaluate(async (element: SsvPlot) => {
    const context = element.shadowRoot?.querySelector<HTMLCanvasElement>("canvas.plot")?.getContext("2d");
    const read = () => [...(context?.getImageData(250, 100, 400, 250).data ?? [])];
    // A clock that stands still keeps the view moving, however slow the machine is.
    const now = performance.now();
    performance.now = () => now;
    for (const x of [48, 49, 50, 51]) {
      void element.setView({ x });
      await new Promise(requestAnimationFrame);
    }
    const moving = read();
    Reflect.deleteProperty(performance, "now");
    await element.settled();
    return { moving, resting: read() };
  });
}

for (const mode of ["circle", "dot", "pie", "radar", "text", "custom"]) {
  test(`${mode} marks look the same while the view moves`, async ({ show }) => {
    const marks = { cluster: { mode, aggregate, custom: CARD }, density: { show: false } };
    const plot = await show(specOf({}, { marks }));
    await plot.setView({ x: 47, y: 50, level: 1 });
    const { moving, resting } = await panned(plot);
    const inked = range(0, resting.length, 4).filter((at) => moving[at + 3] || resting[at + 3]);
    const differences = inked.flatMap((at) => {
      const onBlack = (bytes: number[], channel: number) => ((bytes[at + channel] ?? 0) * (bytes[at + 3] ?? 0)) / 255;
      return range(3).map((channel) => Math.abs(onBlack(moving, channel) - onBlack(resting, channel)));
    });
    expect(inked.length).toBeGreaterThan(5000);
    // A moving mark stands on whole pixels, so only its edges differ.
    expect(mean(differences)).toBeGreaterThan(0);
    expect(mean(differences)).toBeLessThan(20);
  });
}

test("a flight ends with the marks that its last view has when it is opened", async ({ show, page }) => {
  const plot = await show(specOf({ mode: "pie", aggregate }));
  for (const xZoom of [2, 5, 9]) await plot.setView({ x: 40, xZoom }, true);
  await expect(page).toHaveURL(/xZoom=9/);
  const state = async () => (await plot.marks()).map(({ id, count }) => [id, count]);
  const afterFlight = await state();
  await page.reload();
  expect(afterFlight.length).toBeGreaterThan(10);
  expect(await state()).toEqual(afterFlight);
});
