// The fetcher's own page: one plot, with its view, filter, selection and colouring kept in the URL's fragment.
import { type Filter, filterText, isEmpty, isFilter } from "../data/filter";
import type { Shape } from "../data/shape";
import type { Pair } from "../data/types";
import { numberOf } from "../view/coordinate";
import type { View, ViewRequest } from "../view/view";

/** Browsers limit how often a page may rewrite its URL. */
const WRITE_DELAY_MS = 150;
const NAMES = ["x", "y", "zoom", "xZoom", "yZoom", "level", "xMin", "xMax", "yMin", "yMax"] as const;

// It joins the page once it has its token, so that its first request carries that.
const plot = document.createElement("ssv-plot");

function readView(parameters: URLSearchParams): ViewRequest | undefined {
  const given = NAMES.flatMap((name) => {
    const text = parameters.get(name);
    return text ? [[name, text]] : [];
  });
  const request: ViewRequest = Object.fromEntries(given);
  if (given.length === 0) return undefined;
  if (request.zoom || request.level || plot.getMeta()?.xAxis.scale === "mercator" || !plot.getView()) return request;
  // A link with the bounds of one axis shows all of the other, as it does when it is opened in a new tab.
  const [hasX, hasY] = [request.xMin || request.xMax, request.yMin || request.yMax];
  return { ...(hasY && !hasX && { xZoom: 1 }), ...(hasX && !hasY && { yZoom: 1 }), ...request };
}

/** A filter that is not made of lists and ranges is left out. */
function readFilter(parameters: URLSearchParams): Filter {
  try {
    const filter: unknown = JSON.parse(parameters.get("filter") ?? "{}");
    return isFilter(filter) ? filter : {};
  } catch {
    return {};
  }
}

/** `select` lists the x and y of two opposite corners of a rectangle, or of all corners of a polygon. */
function readSelection(parameters: URLSearchParams): Shape | null {
  const numbers = parameters.get("select")?.split(",").map(numberOf) ?? [];
  if (numbers.length < 4 || numbers.length % 2 !== 0 || !numbers.every(Number.isFinite)) return null;
  const [xs, ys] = [numbers.filter((_, index) => index % 2 === 0), numbers.filter((_, index) => index % 2 === 1)];
  if (xs.length > 2) return { polygon: xs.map((x, index) => [x, ys[index]] as Pair) };
  return { xMin: Math.min(...xs), xMax: Math.max(...xs), yMin: Math.min(...ys), yMax: Math.max(...ys) };
}

function selectionText(shape: Shape | null): string {
  if (!shape) return "";
  return ("polygon" in shape ? shape.polygon.flat() : [shape.xMin, shape.yMin, shape.xMax, shape.yMax]).join();
}

/** With no more digits than it takes to place the view to a fraction of a pixel. */
function shorten(value: number, span: number): string {
  const digits = Math.ceil(Math.log10(Math.abs(value) / span)) + 5;
  return String(Number(value.toPrecision(Math.min(17, Math.max(1, digits || 1)))));
}

/** Rounded up, so that the view stays on its level. */
function zoomText(zoom: number): string {
  return String(Math.ceil(zoom * 1e4 - 1e-6) / 1e4);
}

function writeFragment({ x, y, xZoom, yZoom, xMin, xMax, yMin, yMax }: View): void {
  const url = new URL(location.href);
  // On a log axis, the half of the view below the centre is the finer one.
  const parameters = {
    x: shorten(x, Math.min(x - xMin, xMax - x)),
    y: shorten(y, Math.min(y - yMin, yMax - y)),
    ...(xZoom === yZoom ? { zoom: zoomText(xZoom) } : { xZoom: zoomText(xZoom), yZoom: zoomText(yZoom) }),
  };
  // A plot that opens on its bulk needs to be told to show everything.
  const whole: Record<string, string> = plot.getMeta()?.opening ? { zoom: "1" } : {};
  const fragment = new URLSearchParams(Math.max(xZoom, yZoom) > 1 ? parameters : whole);
  if (!isEmpty(plot.getFilter())) fragment.set("filter", filterText(plot.getFilter()));
  for (const [name, text] of Object.entries({ select: selectionText(plot.getSelection()), color: plot.getColorBy() })) {
    if (text) fragment.set(name, text);
  }
  // Commas need no escape in a fragment, and a lasso has many.
  url.hash = fragment.toString().replaceAll("%2C", ",");
  history.replaceState(null, "", url);
}

function followFragment(animate: boolean): void {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const selection = readSelection(parameters);
  void plot.setFilter(readFilter(parameters));
  plot.setColorBy(parameters.get("color")).catch(console.warn);
  // The table says what is wrong with a selection.
  if (selectionText(selection) !== selectionText(plot.getSelection())) plot.select(selection).catch(() => undefined);
  const request = readView(parameters);
  // A plot that has yet to load, and is asked for no view, chooses its own.
  if (request || plot.getView()) void plot.setView(request ?? { zoom: 1 }, { animate });
}

let timer = 0;
function writeSoon(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    const view = plot.getView();
    if (view) writeFragment(view);
  }, WRITE_DELAY_MS);
}

const query = new URLSearchParams(location.search);
for (const [parameter, attribute] of Object.entries({ theme: "theme", charts: "charts", access_token: "token" })) {
  const value = query.get(parameter);
  if (value) plot.setAttribute(attribute, value);
}
document.body.prepend(plot);
for (const name of ["ssv-view", "ssv-filter", "ssv-select", "ssv-color"]) plot.addEventListener(name, writeSoon);
plot.addEventListener("ssv-load", ({ detail }) => {
  document.title = detail.meta.config.title ?? detail.meta.name;
});
addEventListener("hashchange", () => followFragment(true));
followFragment(false);
