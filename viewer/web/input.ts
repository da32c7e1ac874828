import type { Chart } from "./chart";
import type { Pair } from "./data/types";
import { HOME } from "./view/viewport";

const PAN_STEP = 0.125;

/** Connects the pointer, the keyboard and the buttons. Wheel, drag and pinch belong to the navigation. */
export function bindInput(chart: Chart, signal: AbortSignal): void {
  const { shell, inspector } = chart;
  const step = Math.max(2, chart.meta.zoomFactor);
  const zoomIn = (): void => chart.navigation?.zoomBy(step);
  const zoomOut = (): void => chart.navigation?.zoomBy(1 / step);
  const reset = (): void => chart.navigation?.moveTo(HOME, true, "user");
  shell.zoomIn.addEventListener("click", zoomIn, { signal });
  shell.zoomOut.addEventListener("click", zoomOut, { signal });
  shell.reset.addEventListener("click", reset, { signal });

  const keys: Record<string, () => void> = {
    ArrowLeft: () => chart.navigation?.panBy(-PAN_STEP, 0),
    ArrowRight: () => chart.navigation?.panBy(PAN_STEP, 0),
    ArrowUp: () => chart.navigation?.panBy(0, -PAN_STEP),
    ArrowDown: () => chart.navigation?.panBy(0, PAN_STEP),
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    "0": reset,
    Home: reset,
    n: () => inspector.step(1),
    p: () => inspector.step(-1),
    Enter: () => inspector.current && inspector.open(inspector.current),
  };
  const press = (event: KeyboardEvent): void => {
    if (event.key === "Escape") {
      inspector.dismiss();
      chart.selector.clear();
    }
    const action = keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action || event.target !== shell.canvas || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
  shell.frame.addEventListener("keydown", press, { signal });
  bindPointer(chart, step, signal);
}

function bindPointer(chart: Chart, zoomStep: number, signal: AbortSignal): void {
  const { inspector, selector } = chart;
  const pointOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY];
  const on = <Name extends keyof HTMLElementEventMap>(name: Name, handle: (e: HTMLElementEventMap[Name]) => void) =>
    chart.shell.canvas.addEventListener(name, handle, { signal });
  let isTouch = false;
  let clickedMark = false;
  let hasSelected = false;

  on("pointerdown", (event) => {
    isTouch = event.pointerType === "touch";
    hasSelected = false;
    if (!event.shiftKey || event.button !== 0) return;
    // Shift would otherwise extend the page's selection of text.
    event.preventDefault();
    chart.shell.canvas.setPointerCapture(event.pointerId);
    chart.shell.canvas.focus({ preventScroll: true, focusVisible: false });
    selector.begin(pointOf(event));
  });
  on("lostpointercapture", () => {
    hasSelected = selector.end();
  });
  on("pointermove", (event) => {
    selector.extend(pointOf(event));
    if (event.pointerType !== "touch") inspector.pointAt(event.buttons === 0 ? pointOf(event) : undefined);
  });
  on("pointerleave", (event) => {
    if (event.pointerType !== "touch") inspector.pointAt(undefined);
  });
  on("click", (event) => {
    if ((event.detail > 1 && !isTouch) || hasSelected) return;
    const sighting = inspector.markAt(pointOf(event));
    clickedMark = sighting !== undefined;
    if (!sighting) inspector.dismiss();
    // A finger cannot hover, so its first tap shows the card.
    else if (isTouch && sighting.placed !== inspector.current?.placed) inspector.show(sighting);
    else inspector.open(sighting);
  });
  on("dblclick", (event) => {
    if (!clickedMark) chart.navigation?.zoomBy(event.shiftKey ? 1 / zoomStep : zoomStep, pointOf(event));
  });
}
