// The Python package's widget: one plot, as a module for anywidget.
import { SsvPlot } from "../element";
import { fetchThroughKernel } from "./kernel";
import type { Model } from "./model";
import { shareState } from "./state";
import { followTheme } from "./theme";

/** Not `ssv-plot`, which the script of an older fetcher may have defined in the same page. */
const TAG = "ssv-widget";

// Each widget loads this module anew.
if (!customElements.get(TAG)) customElements.define(TAG, SsvPlot);

function render({ model, el }: { model: Model; el: HTMLElement }): () => void {
  const lifetime = new AbortController();
  const plot = document.createElement(TAG) as SsvPlot;
  // Only the kernel knows where the fetcher is. No request goes to this address.
  plot.src = "https://kernel.invalid/";
  plot.fetch = fetchThroughKernel(model, lifetime.signal);
  // Or JupyterLab would take the viewer's keys for its own commands.
  plot.dataset.lmSuppressShortcuts = "true";
  const resize = (): void => plot.style.setProperty("height", `${model.get("height")}px`);
  model.on("change:height", resize);
  resize();
  followTheme(plot, model, lifetime.signal);
  shareState(plot, model, lifetime.signal);
  el.append(plot);
  return () => {
    plot.remove();
    model.off("change:height", resize);
    lifetime.abort();
  };
}

export default { render };
