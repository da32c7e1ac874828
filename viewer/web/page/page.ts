// The fetcher's own page: one plot, with its view kept in the URL's fragment.
import type { SsvPlot } from "../element";
import type { View, ViewRequest } from "../view/view";

/** Browsers limit how often a page may rewrite its URL. */
const WRITE_DELAY_MS = 150;
const NAMES = ["x", "y", "zoom", "level", "xMin", "xMax", "yMin", "yMax"] as const;

const plot = document.querySelector("ssv-plot") as SsvPlot;

function readFragment(): ViewRequest {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const given = NAMES.flatMap((name) => {
    const text = parameters.get(name);
    return text ? [[name, Number.isNaN(Number(text)) ? Date.parse(text) : Number(text)]] : [];
  });
  return given.length > 0 ? Object.fromEntries(given) : { zoom: 1 };
}

/** With no more digits than it takes to place the view to a fraction of a pixel. */
function shorten(value: number, span: number): string {
  const digits = Math.ceil(Math.log10(Math.abs(value) / span)) + 5;
  return String(Number(value.toPrecision(Math.min(17, Math.max(1, digits || 1)))));
}

function writeFragment({ x, y, zoom, xMin, xMax, yMin, yMax }: View): void {
  const url = new URL(location.href);
  // On a log axis, the half of the view below the centre is the finer one. Zoom is rounded up to stay on its level.
  const parameters = {
    x: shorten(x, Math.min(x - xMin, xMax - x)),
    y: shorten(y, Math.min(y - yMin, yMax - y)),
    zoom: String(Math.ceil(zoom * 1e4 - 1e-6) / 1e4),
  };
  url.hash = zoom > 1 ? new URLSearchParams(parameters).toString() : "";
  history.replaceState(null, "", url);
}

const theme = new URLSearchParams(location.search).get("theme");
if (theme) plot.setAttribute("theme", theme);

let timer = 0;
plot.addEventListener("ssv-view", ({ detail }) => {
  clearTimeout(timer);
  timer = setTimeout(() => writeFragment(detail.view), WRITE_DELAY_MS);
});
plot.addEventListener("ssv-load", ({ detail }) => {
  document.title = detail.meta.config.title ?? detail.meta.name;
});
addEventListener("hashchange", () => void plot.setView(readFragment(), { animate: true }));
void plot.setView(readFragment());
