import { type Filter, isEmpty, keeps, toggled } from "../data/filter";
import type { Category } from "../look/categories";
import type { Look } from "../look/look";
import { fillDisc, type LegendKey } from "../marks/style";
import { element, picture } from "./dom";

const RAMP_WIDTH = 56;
const RAMP_HEIGHT = 8;
const LARGEST_SAMPLE = 11;
/** A filter goes into every request's URL. */
const MOST_FILTER_VALUES = 200;

export interface FilterControl {
  filter: Filter;
  change(filter: Filter): void;
}

export function swatch(color: string, radius = 5): HTMLCanvasElement {
  const half = Math.ceil(radius);
  return picture(2 * half, 2 * half, (context) => {
    context.translate(half, half);
    fillDisc(context, radius, color);
  });
}

/** `markScale` is how large marks are drawn, which samples of their size must follow. */
export function legend(keys: LegendKey[], look: Look, markScale: number, control: FilterControl): HTMLElement[] {
  const { categories, theme } = look;
  const isOfGroups = (key: LegendKey): boolean => key.kind === "swatches" && key.categories === categories?.all;
  const box = (kind: string, title: string, content: HTMLElement[]) =>
    element("div", { class: `key ${kind}` }, element("span", { class: "name" }, title), ...content);
  const buttons = (hasColors: boolean) =>
    (categories?.all ?? []).map((each) => filterButton(each, hasColors ? each.color : theme.neutral, look, control));
  const boxes = keys.map((key) =>
    box(key.kind, key.title, isOfGroups(key) ? buttons(true) : entries(key, theme.neutral, markScale)),
  );
  // Marks that do not show their groups can still be filtered by them.
  return categories && !keys.some(isOfGroups) ? [...boxes, box("swatches", categories.title, buttons(false))] : boxes;
}

function filterButton({ label, keys }: Category, color: string, { dimensions }: Look, control: FilterControl) {
  const isKept = keys.some((key) => keeps(control.filter, dimensions, key));
  const attributes = {
    type: "button",
    class: isKept ? "entry" : "entry off",
    title: "Filter by this",
    "aria-pressed": String(isKept && !isEmpty(control.filter)),
  };
  const button = element("button", attributes, swatch(color), element("span", {}, label));
  button.disabled = keys.length > (dimensions.length > 1 ? 1 : MOST_FILTER_VALUES);
  button.addEventListener("click", () => control.change(toggled(control.filter, dimensions, keys)));
  return button;
}

function entries(key: LegendKey, neutral: string, markScale: number): HTMLElement[] {
  const text = (label: string): HTMLElement => element("span", {}, label);
  const entry = (sample: HTMLElement, label: string) => element("div", { class: "entry" }, sample, text(label));
  switch (key.kind) {
    case "note":
      return [text(key.text)];
    case "swatches":
      return key.categories.map(({ color, label }) => entry(swatch(color), label));
    case "sizes": {
      const scale = Math.min(markScale, LARGEST_SAMPLE / Math.max(...key.sizes.map(({ radius }) => radius)));
      return key.sizes.map(({ radius, label }) => entry(swatch(neutral, radius * scale), label));
    }
    case "ramp": {
      const steps = key.labels.length - 1;
      const stretch = (index: number) => rampPicture((fraction) => key.ramp((index + fraction) / steps));
      return key.labels.flatMap((label, index) => (index < steps ? [text(label), stretch(index)] : [text(label)]));
    }
  }
}

function rampPicture(ramp: (fraction: number) => string): HTMLCanvasElement {
  return picture(RAMP_WIDTH, RAMP_HEIGHT, (context) => {
    context.roundRect(0, 0, RAMP_WIDTH, RAMP_HEIGHT, 2);
    context.clip();
    for (let x = 0; x < RAMP_WIDTH; x++) {
      context.fillStyle = ramp((x + 0.5) / RAMP_WIDTH);
      context.fillRect(x, 0, 1, RAMP_HEIGHT);
    }
  });
}
