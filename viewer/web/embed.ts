import { SsvPlot } from "./element";

// A page with plots from several fetchers may load this script from each.
if (!customElements.get("ssv-plot")) customElements.define("ssv-plot", SsvPlot);
