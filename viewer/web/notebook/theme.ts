import type { SsvPlot } from "../element";
import type { Model } from "./model";

/** Python's choice wins, then comes the spec's, and then the notebook's own theme. */
export function followTheme(plot: SsvPlot, model: Model, signal: AbortSignal): void {
  const apply = (): void => {
    const written = plot.getMeta()?.config.theme ?? "auto";
    plot.setAttribute("theme", model.get("theme") ?? (written === "auto" ? notebookTheme() : written));
  };
  const observer = new MutationObserver(apply);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"] });
  plot.addEventListener("ssv-load", apply);
  model.on("change:theme", apply);
  signal.addEventListener("abort", () => {
    observer.disconnect();
    model.off("change:theme", apply);
  });
  apply();
}

function notebookTheme(): string {
  const { jpThemeLight, vscodeThemeKind } = document.body.dataset;
  if (jpThemeLight) return jpThemeLight === "true" ? "light" : "dark";
  if (vscodeThemeKind) return vscodeThemeKind.endsWith("light") ? "light" : "dark";
  return "auto";
}
