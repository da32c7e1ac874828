import { fillDisc, type LegendKey } from "../marks/style";
import { element, picture } from "./dom";

const RAMP_WIDTH = 56;
const RAMP_HEIGHT = 8;
const LARGEST_SAMPLE = 11;

export function swatch(color: string, radius = 5): HTMLCanvasElement {
  const half = Math.ceil(radius);
  return picture(2 * half, 2 * half, (context) => {
    context.translate(half, half);
    fillDisc(context, radius, color);
  });
}

/** `markScale` is how large marks are drawn, which samples of their size must follow. */
export function legendKey(key: LegendKey, neutral: string, markScale: number): HTMLElement {
  const title = element("span", { class: "name" }, key.title);
  return element("div", { class: `key ${key.kind}` }, title, ...entries(key, neutral, markScale));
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
