import { range } from "d3-array";
import { rgb } from "d3-color";
import type { Ramp } from "../look/theme";
import type { Work } from "../work";
import type { DensityLook } from "./look";
import { blankImage } from "./spares";
import type { Tally } from "./tally";

const STRIP_LINES = 4;
const SHADES = 256;
/** Above this tone, a class's colour moves away from the background, so that the inside of a core shows. */
const DEEPEN_FROM = 0.55;
const MOST_DEEPENING = 0.42;

/** How a tally's pixels become colours. All three functions give numbers from 0 to 1. */
export interface Shader {
  /** How dense a pixel is. */
  tone(pixel: number): number;
  /** Its place on the ramp, or NaN for the neutral colour. Classes have no use for it. */
  place(pixel: number, tone: number): number;
  opacity(pixel: number, tone: number): number;
  ramp: Ramp;
}

/** A class's colour at a tone, as the legend shows it. */
export function deepened(color: string, tone: number, { theme }: DensityLook): string {
  const { r, g, b } = rgb(color);
  const [red = 0, green = 0, blue = 0] = [r, g, b].map((value) => deepen(value, tone, theme.dark ? 255 : 0));
  return rgb(red, green, blue).formatHex();
}

function deepen(channel: number, tone: number, towards: number): number {
  return channel + ((towards - channel) * MOST_DEEPENING * Math.max(0, tone - DEEPEN_FROM)) / (1 - DEEPEN_FROM);
}

export function* shade(tally: Tally, shader: Shader, { theme }: DensityLook): Work<HTMLCanvasElement> {
  const { width, height } = tally.sheet;
  const { rows, channels } = tally;
  // The neutral colour follows the ramp's.
  const colors = [...range(SHADES).map((index) => shader.ramp(index / (SHADES - 1))), theme.neutral];
  const table = Uint8Array.from(colors.map((color) => rgb(color)).flatMap(({ r, g, b }) => [r, g, b]));
  const [isByClass, towards] = [tally.coloring.by === "class", theme.dark ? 255 : 0];
  yield;
  const context = blankImage(tally.sheet);
  const strip = new ImageData(width, STRIP_LINES);
  const { data } = strip;

  const shadeStrip = (start: number, end: number): void => {
    for (let pixel = start; pixel < end; pixel++) {
      const count = rows[pixel] as number;
      if (!(count > 1e-6)) continue;
      const at = 4 * (pixel - start);
      const tone = shader.tone(pixel);
      data[at + 3] = 255 * shader.opacity(pixel, tone);
      if (isByClass) {
        for (let channel = 0; channel < 3; channel++) {
          data[at + channel] = deepen(((channels[channel] as Float32Array)[pixel] as number) / count, tone, towards);
        }
      } else {
        const place = shader.place(pixel, tone);
        const entry = 3 * (Number.isNaN(place) ? SHADES : Math.round(place * (SHADES - 1)));
        for (let channel = 0; channel < 3; channel++) data[at + channel] = table[entry + channel] as number;
      }
    }
  };
  for (let line = 0; line < height; line += STRIP_LINES) {
    data.fill(0);
    shadeStrip(line * width, Math.min(height, line + STRIP_LINES) * width);
    context.putImageData(strip, 0, line);
    yield;
  }
  return context.canvas;
}
