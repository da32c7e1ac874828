import type { ChartParts } from "./chart-parts";
import type { Pair } from "./data/types";
import type { Spot } from "./density/spot";
import type { Inspector } from "./inspector";
import type { Selector } from "./selector";
import { factorsAlong } from "./view/gestures";
import { type AxisName, HOME } from "./view/viewport";

const PAN_STEP = 0.125;
/** How far an arrow key moves the pen, in pixels: without Shift, and with it. */
const [PEN_STEP, FINE_PEN_STEP] = [24, 3];
const DIRECTIONS: Record<string, Pair> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** A click on the density lists its rows only once it is known not to be half of a double click. */
const DOUBLE_CLICK_MS = 250;

interface Controlled extends ChartParts {
  readonly inspector: Inspector;
  readonly selector: Selector;
}

/** Connects the pointer, the keyboard and the buttons. Wheel, drag and pinch belong to the navigation. */
export function bindInput(chart: Controlled, signal: AbortSignal): void {
  const { shell, inspector, inquiry, selector } = chart;
  const step = Math.max(2, chart.meta.zoomFactor);
  const zoomIn = (): void => chart.navigation?.zoomBy([step, step]);
  const zoomOut = (): void => chart.navigation?.zoomBy([1 / step, 1 / step]);
  const reset = (): void => chart.navigation?.moveTo(HOME, true, "user");
  shell.zoomIn.addEventListener("click", zoomIn, { signal });
  shell.zoomOut.addEventListener("click", zoomOut, { signal });
  shell.farRows.addEventListener("click", reset, { signal });
  shell.reset.addEventListener("click", reset, { signal });

  const toggleTool = (tool: "rectangle" | "lasso", byKeyboard: boolean): void => {
    if (shell.tools[tool].hidden) return;
    const isTaken = inquiry.controls.tool !== tool;
    selector.cancel();
    inspector.pointAt(undefined);
    shell.canvas.focus({ preventScroll: true, focusVisible: byKeyboard });
    inquiry.setControls({ tool: isTaken ? tool : "pan" }, "user");
    if (isTaken && byKeyboard) selector.movePen(0, 0);
  };
  for (const tool of ["rectangle", "lasso"] as const) {
    shell.tools[tool].addEventListener("click", ({ detail }) => toggleTool(tool, detail === 0), { signal });
  }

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
    r: () => toggleTool("rectangle", true),
    l: () => toggleTool("lasso", true),
    t: () =>
      inspector.current && !shell.listRows.hidden ? inspector.list(inspector.current) : shell.toggles.table.click(),
    c: () => shell.toggles.charts.click(),
  };
  const zoomAxis = (axis: AxisName, factor: number): void => {
    const { navigation } = chart;
    if (navigation?.camera.viewport.canStretch) navigation.zoomBy(factorsAlong(axis, factor));
  };
  const keysWithShift: Record<string, () => void> = {
    ArrowLeft: () => zoomAxis("x", 1 / step),
    ArrowRight: () => zoomAxis("x", step),
    ArrowUp: () => zoomAxis("y", step),
    ArrowDown: () => zoomAxis("y", 1 / step),
  };
  const press = (event: KeyboardEvent): void => {
    if (event.key === "Escape") stepBack(chart);
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = penAction(chart, event) ?? (event.shiftKey ? keysWithShift[key] : undefined) ?? keys[key];
    if (!action || event.target !== shell.canvas || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
  shell.frame.addEventListener("keydown", press, { signal });
  bindPointer(chart, step, signal);
}

/** Undoes one thing: the tool, the table of a mark, the selection, or the table of the view. */
function stepBack({ inquiry, inspector, selector }: Controlled): void {
  const { tool, playing } = inquiry.controls;
  if (tool !== "pan" || playing !== null || selector.isDrawing)
    inquiry.setControls({ tool: "pan", playing: null }, "user");
  else if (inquiry.picked) inquiry.pick(undefined, "user");
  else if (inquiry.selection) inquiry.select(undefined, "user");
  else inquiry.setControls({ table: false }, "user");
  selector.cancel();
  inspector.pointAt(undefined);
}

/** While a selection tool is taken, some keys draw. */
function penAction({ inquiry, selector }: Controlled, { key, shiftKey }: KeyboardEvent): (() => void) | undefined {
  if (inquiry.controls.tool === "pan") return undefined;
  if (key === " " || key === "Enter") return () => selector.pressPen(key === "Enter");
  const [direction, step] = [DIRECTIONS[key], shiftKey ? FINE_PEN_STEP : PEN_STEP];
  return direction && (() => selector.movePen(direction[0] * step, direction[1] * step));
}

function bindPointer(chart: Controlled, zoomStep: number, signal: AbortSignal): void {
  const { inspector, selector, inquiry } = chart;
  const { canvas, listRows } = chart.shell;
  const pointOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY];
  const on = <Name extends keyof HTMLElementEventMap>(name: Name, handle: (e: HTMLElementEventMap[Name]) => void) =>
    canvas.addEventListener(name, handle, { signal });
  const axisAt = (event: MouseEvent) => chart.navigation?.camera.viewport.axisAt(pointOf(event));
  const hasTool = (): boolean => inquiry.controls.tool !== "pan";
  // A finger could not tell the outline from what is beside it, and would move the selection where it meant to pan.
  const isOnOutline = (event: PointerEvent): boolean =>
    event.pointerType === "mouse" && !hasTool() && !axisAt(event) && selector.isOnOutline(pointOf(event));
  let isTouch = false;
  let clickedMark = false;
  let hasSelected = false;
  let spotTimer = 0;

  const clickSpot = (point: Pair, { bounds }: Spot): void => {
    // A finger cannot hover, so its first tap shows the card.
    if (isTouch && !inspector.probe.isNear(point)) inspector.showAt(point);
    else spotTimer = setTimeout(() => inquiry.pick({ spot: bounds }, "user"), DOUBLE_CLICK_MS);
  };

  on("pointerdown", (event) => {
    isTouch = event.pointerType === "touch";
    hasSelected = false;
    clearTimeout(spotTimer);
    // A second finger means a pinch.
    if (!event.isPrimary) return selector.cancel();
    const draws = event.shiftKey || (hasTool() && !axisAt(event));
    if (event.button !== 0 || !(draws || isOnOutline(event))) return;
    // The mouse would otherwise pan too, and Shift would extend the page's selection of text.
    event.preventDefault();
    canvas.setPointerCapture(event.pointerId);
    canvas.focus({ preventScroll: true, focusVisible: false });
    if (draws) selector.begin(pointOf(event));
    else selector.grab(pointOf(event));
  });
  on("pointerup", () => {
    hasSelected = selector.isDrawing && selector.end();
  });
  on("pointercancel", () => selector.cancel());
  on("pointermove", (event) => {
    if (event.buttons !== 0) selector.extend(pointOf(event));
    else canvas.dataset.axis = axisAt(event) ?? "";
    if (event.buttons === 0) canvas.classList.toggle("gripping", isOnOutline(event));
    if (event.pointerType !== "touch")
      inspector.pointAt(event.buttons === 0 && !hasTool() ? pointOf(event) : undefined);
  });
  const leave = ({ pointerType, relatedTarget }: PointerEvent): void => {
    if (pointerType === "touch" || relatedTarget === canvas) return;
    if (listRows.contains(relatedTarget as Node | null)) inspector.pointer = undefined;
    else inspector.pointAt(undefined);
  };
  on("pointerleave", leave);
  listRows.addEventListener("pointerleave", leave, { signal });
  listRows.addEventListener("click", () => inspector.current && inspector.list(inspector.current), { signal });
  on("click", (event) => {
    if ((event.detail > 1 && !isTouch) || hasSelected || hasTool()) return;
    const sighting = inspector.markAt(pointOf(event));
    const spot = sighting ? undefined : inspector.spotAt(pointOf(event));
    clickedMark = sighting !== undefined;
    if (spot) clickSpot(pointOf(event), spot);
    else if (!sighting) inspector.dismiss();
    else if (isTouch && sighting.placed !== inspector.current?.placed) inspector.show(sighting);
    else inspector.open(sighting);
  });
  on("dblclick", (event) => {
    const factors = factorsAlong(axisAt(event), event.shiftKey ? 1 / zoomStep : zoomStep);
    clearTimeout(spotTimer);
    if (!clickedMark) chart.navigation?.zoomBy(factors, pointOf(event));
  });
}
