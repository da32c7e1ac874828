import { type Filter, isEmpty } from "../data/filter";
import type { Sieve } from "../data/sieve";
import type { Categories, Category } from "../look/categories";
import { compact, plural } from "../look/format";
import type { Look } from "../look/look";
import { fillDisc, type LegendKey } from "../marks/style";
import { element, picture } from "./dom";

const RAMP_WIDTH = 56;
const RAMP_HEIGHT = 8;
const LARGEST_SAMPLE = 11;
/** A filter goes into the URL of every request, so an entry with more values than this cannot be clicked. */
const MOST_FILTER_VALUES = 200;

/** A gradient with more steps is shown as a ramp. */
const MOST_LISTED_STEPS = 12;

interface FilterControl {
  sieve: Sieve;
  change(filter: Filter): void;
}

export function swatch(color: string, radius = 5): HTMLCanvasElement {
  const half = Math.ceil(radius);
  return picture(2 * half, 2 * half, (context) => {
    context.translate(half, half);
    fillDisc(context, radius, color);
  });
}

/** Building a legend takes a good part of a frame, so this does it only when the legend would look different. */
export class Legend {
  private shown: { look: Look; sieve: Sieve; keys: string } | undefined;
  /** The boxes on show, by what they say. */
  private boxes = new Map<string, HTMLElement>();

  constructor(
    private readonly replace: (content: HTMLElement[]) => void,
    private readonly changeFilter: (filter: Filter) => void,
  ) {}

  /** `markScale` is how large marks are drawn, which samples of their size must follow. Returns whether it changed. */
  show(keys: LegendKey[], look: Look, markScale: number, sieve: Sieve): boolean {
    const describe = (key: LegendKey): string => description(key, markScale);
    const text = keys.map(describe).join();
    const { shown } = this;
    const isSamePlot = shown?.look === look && shown.sieve === sieve;
    if (isSamePlot && shown.keys === text) return false;
    this.shown = { look, sieve, keys: text };
    const reusable = isSamePlot ? this.boxes : undefined;
    this.boxes = new Map();
    for (const { key, build } of content(keys, look, markScale, { sieve, change: this.changeFilter })) {
      // Two keys may read alike, so a box is known by its place too.
      const name = `${this.boxes.size} ${key ? describe(key) : ""}`;
      this.boxes.set(name, reusable?.get(name) ?? build());
    }
    this.replace([...this.boxes.values()]);
    return true;
  }
}

/** Two keys of one plot that have the same description look the same. */
function description(key: LegendKey, markScale: number): string {
  if (key.kind === "swatches") return key.title;
  if (key.kind === "sizes") return JSON.stringify([key, sampleScale(key.sizes, markScale).toFixed(1)]);
  return JSON.stringify([key, key.kind === "ramp" && key.ramp(0)]);
}

function sampleScale(sizes: { radius: number }[], markScale: number): number {
  return Math.min(markScale, LARGEST_SAMPLE / Math.max(...sizes.map(({ radius }) => radius)));
}

/** A part of the legend. The one that only serves to filter has no key. */
interface Box {
  key?: LegendKey;
  build(): HTMLElement;
}

function content(keys: LegendKey[], look: Look, markScale: number, control: FilterControl): Box[] {
  const { categories: groups, theme } = look;
  const box = (kind: string, title: string, content: HTMLElement[]) =>
    element("div", { class: `key ${kind}` }, element("span", { class: "name" }, title), ...content);
  const buttons = ({ all, fields }: Categories, color?: string): HTMLElement[] =>
    all.map((category) => filterButton(category, color ?? category.color, fields, control));
  const canFilter = ({ fields }: Categories): boolean => fields.every((field) => look.dimensions.includes(field));

  // Marks and the density may be coloured by the same classes, which are then listed once.
  const isRepeat = (key: LegendKey, index: number): boolean =>
    key.kind === "swatches" &&
    keys.slice(0, index).some((other) => other.kind === "swatches" && other.categories === key.categories);
  const boxes = keys
    .filter((key, index) => !isRepeat(key, index))
    .map((key) => (key.kind === "swatches" && isLongGradient(key.categories) ? asRamp(key.categories) : key))
    .map((key) => {
      const isFilter = key.kind === "swatches" && canFilter(key.categories);
      const inside = () => (isFilter ? buttons(key.categories) : entries(key, theme.neutral, markScale));
      return { key, build: () => box(key.kind, key.title, inside()) };
    });
  const isListed = keys.some((key) => key.kind === "swatches" && key.categories.title === groups?.title);
  // A plot that does not show its groups by colour can still be filtered by them. Combinations are left to the charts.
  if (groups?.fields.length !== 1 || isListed || isLongGradient(groups)) return boxes;
  return [...boxes, { build: () => box("swatches", groups.title, buttons(groups, theme.neutral)) }];
}

function isLongGradient({ isGradient, all }: Categories): boolean {
  return isGradient && all.length > MOST_LISTED_STEPS;
}

function asRamp({ title, all }: Categories): LegendKey {
  const steps = all.filter(({ keys }) => keys[0]?.[0] !== null);
  const at = (fraction: number) => steps[Math.round(fraction * (steps.length - 1))] as Category;
  return {
    kind: "ramp",
    title,
    ramp: (fraction) => at(fraction).color,
    labels: [0, 0.5, 1].map((each) => at(each).label),
  };
}

function filterButton(
  { label, keys, count }: Category,
  color: string,
  fields: string[],
  { sieve, change }: FilterControl,
) {
  const only = fields.length === 1 ? sieve.dimensionNamed(fields[0] ?? "") : undefined;
  const values = keys.map(([value = null]) => value);
  const isKept = only ? values.some((value) => sieve.keepsKey(only, value)) : keys.some((key) => sieve.keepsGroup(key));
  const isFiltered = only ? sieve.conditionOn(only) !== undefined : !isEmpty(sieve.filter);
  const attributes = {
    type: "button",
    class: isKept ? "entry" : "entry off",
    title: `${label}: ${plural(count, "row")}. Click to filter.`,
    "aria-pressed": String(isKept && isFiltered),
  };
  const texts = [element("span", { class: "label" }, label), element("span", { class: "count" }, compact(count))];
  const button = element("button", attributes, swatch(color), ...texts);
  button.disabled = keys.length > (fields.length > 1 ? 1 : MOST_FILTER_VALUES);
  button.addEventListener("click", () =>
    change(only ? sieve.toggled(only, values) : sieve.toggledGroup(keys[0] ?? [])),
  );
  return button;
}

function entries(key: LegendKey, neutral: string, markScale: number): HTMLElement[] {
  const text = (label: string): HTMLElement => element("span", {}, label);
  const entry = (sample: HTMLElement, label: string) => element("div", { class: "entry" }, sample, text(label));
  switch (key.kind) {
    case "note":
      return [text(key.text)];
    case "swatches":
      return key.categories.all.map(({ color, label }) => entry(swatch(color), label));
    case "sizes": {
      const scale = sampleScale(key.sizes, markScale);
      return key.sizes.map(({ radius, label }) => entry(swatch(neutral, radius * scale), label));
    }
    case "ramp": {
      const steps = key.labels.length - 1;
      const stretch = (index: number) => rampPicture((fraction) => key.ramp((index + fraction) / steps), key.opacity);
      return key.labels.flatMap((label, index) => (index < steps ? [text(label), stretch(index)] : [text(label)]));
    }
  }
}

function rampPicture(ramp: (fraction: number) => string, opacity = 1): HTMLCanvasElement {
  return picture(RAMP_WIDTH, RAMP_HEIGHT, (context) => {
    context.roundRect(0, 0, RAMP_WIDTH, RAMP_HEIGHT, 2);
    context.clip();
    context.globalAlpha = opacity;
    for (let x = 0; x < RAMP_WIDTH; x++) {
      context.fillStyle = ramp((x + 0.5) / RAMP_WIDTH);
      context.fillRect(x, 0, 1, RAMP_HEIGHT);
    }
  });
}
