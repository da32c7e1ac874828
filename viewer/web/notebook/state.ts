// Keeps the view, the filter and the selection the same in an element and in Python.
import { filterText } from "../data/filter";
import type { SsvPlot } from "../element";
import type { Model, Traits } from "./model";

/** Python hears of a move once it has rested this long. */
const REST_MS = 150;

export function shareState(plot: SsvPlot, model: Model, signal: AbortSignal): void {
  let isTelling = false;
  const tell = <Name extends keyof Traits>(name: Name, value: Traits[Name]): void => {
    isTelling = true;
    model.set(name, value);
    isTelling = false;
    model.save_changes();
  };
  const follow = (name: keyof Traits, apply: () => Promise<unknown> | undefined): void => {
    // The plot itself shows what has gone wrong.
    const changed = (): void => void (isTelling || apply()?.catch(() => undefined));
    model.on(`change:${name}`, changed);
    signal.addEventListener("abort", () => model.off(`change:${name}`, changed));
    changed();
  };

  let timer = 0;
  follow("view", () => {
    const view = model.get("view");
    clearTimeout(timer);
    return view ? plot.setView(view) : undefined;
  });
  follow("filter", () => plot.setFilter(model.get("filter")));
  follow("shape", () => plot.select(model.get("shape")));

  plot.addEventListener("ssv-view", ({ detail: { view, cause } }) => {
    // Two views of one widget may differ in size. If each passed on what the other caused, they would never rest.
    // A flight to a search's result is not marked as the reader's, but the focus shows that it is.
    if (cause !== "user" && !plot.matches(":focus-within")) return;
    const { xMin, xMax, yMin, yMax } = view;
    clearTimeout(timer);
    timer = setTimeout(() => tell("view", { xMin, xMax, yMin, yMax }), REST_MS);
  });
  // JSON has no bigints, and the text of a filter has their digits.
  plot.addEventListener("ssv-filter", ({ detail }) => tell("filter", JSON.parse(filterText(detail.filter))));
  plot.addEventListener("ssv-select", () => tell("shape", plot.getSelection()));
}
