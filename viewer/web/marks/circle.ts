import { isLoneRow } from "../data/representative";
import type { Mark } from "../data/types";
import { compact } from "../look/format";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { readableOn } from "../look/theme";
import { lerp } from "../view/plane";
import { centeredNumber } from "./label";
import { fillDisc, fillRimmedDisc, type LegendKey, rampKey, roundGlyph, type Style } from "./style";

/** The radius of the largest circle that leaves a gap to its neighbours. */
export function fullRadius({ meta }: Look): number {
  const half = Math.min(meta.mark.width, meta.mark.height) / 2;
  return half - Math.min(1, half / 10);
}

/** A row that stands alone is a plain point, so the deepest levels read as an ordinary scatterplot. */
export function pointRadius(look: Look): number {
  return Math.min(5, fullRadius(look) * 0.6);
}

/** Whether a mark is drawn as a plain point. On the grid it is not on its row, so it needs its number like any other. */
export function isPoint(mark: Mark, { meta }: Look): boolean {
  return isLoneRow(mark) && !meta.cells;
}

export function sizeNote({ total }: Look): LegendKey {
  return { kind: "note", title: "Size", text: total.title };
}

export function circleStyle(look: Look, tier: Tier): Style {
  const { total, intensity, theme } = look;
  const shade = intensity ?? total;
  const [size, tone] = [look.scaleOf(total, tier), look.scaleOf(shade, tier)];
  const isPlain = !intensity && look.config.colors !== undefined;
  const ramp = (fraction: number): string => look.ramp(lerp(0.2, 0.92, fraction));
  const colorOf = (mark: Mark): string => {
    const value = shade.of(mark);
    if (isPlain) return look.accent;
    return value === undefined ? theme.neutral : ramp(tone(value));
  };
  return {
    legend: [...(isPlain ? [] : [rampKey(shade, tone, ramp)]), ...(isPlain || intensity ? [sizeNote(look)] : [])],
    glyph(mark) {
      const amount = total.of(mark) ?? 0;
      if (isPoint(mark, look) && total === look.count) {
        const [radius, color, rim] = [pointRadius(look), colorOf(mark), isPlain ? look.accent : ramp(0.6)];
        return roundGlyph(radius, (context) => {
          fillDisc(context, radius, rim);
          fillDisc(context, radius * 0.75, color);
        });
      }
      const [radius, color] = [fullRadius(look) * lerp(0.42, 1, size(amount)), colorOf(mark)];
      const label = centeredNumber(look, compact(amount), radius, readableOn(color));
      return roundGlyph(radius, (context, scale) => {
        fillRimmedDisc(context, radius, color, look);
        label(context, scale);
      });
    },
  };
}
