import { sum } from "d3-array";
import { compact } from "../look/format";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { clamp, lerp } from "../view/plane";
import { fullRadius, isPoint, pointRadius, sizeNote } from "./circle";
import { centeredNumber } from "./label";
import { discGlyph, fillDisc, roundGlyph, type Style, swatchKey, TURN } from "./style";

const DEFAULT_HOLE = 0.62;
/** A smaller hole has no room for the number. */
const LEAST_LABEL_HOLE = 0.4;
/** The smallest pie has this radius if its box allows, which leaves room for its number. */
const LABELLED_RADIUS = 16;
/** Unless the spec sets the hole, a small pie gives up some of its ring for a hole that its number can be read in. */
const [LEGIBLE_HOLE_RADIUS, THINNEST_RING] = [10.5, 3.5];
const GAP_PIXELS = 1;

export function pieStyle(look: Look, tier: Tier): Style {
  const { total, categories, theme } = look;
  const size = look.scaleOf(total, tier);
  const hole = look.config.innerRadius ?? DEFAULT_HOLE;
  const smallest = clamp(LABELLED_RADIUS, 0.45 * fullRadius(look), 0.64 * fullRadius(look));
  const holeRadiusOf = (radius: number): number => {
    const mayWiden = look.config.innerRadius === undefined && look.showsCount;
    return Math.max(radius * hole, mayWiden ? Math.min(LEGIBLE_HOLE_RADIUS, radius - THINNEST_RING) : 0);
  };
  return {
    legend: [...(categories ? [swatchKey(categories)] : []), sizeNote(look)],
    glyph(mark) {
      const amount = total.of(mark) ?? 0;
      const totals = categories?.totals(mark.groups ?? [], total.ofGroup) ?? [];
      const slices = totals.map(([{ color }, value]) => ({ color, value }));
      if (slices.length === 0) slices.push({ color: categories ? theme.neutral : look.accent, value: 1 });

      if (isPoint(mark, look)) {
        const [radius, color] = [pointRadius(look), slices[0]?.color ?? look.accent];
        return discGlyph(radius, color, look);
      }
      const radius = lerp(smallest, fullRadius(look), size(amount));
      const holeRadius = holeRadiusOf(radius);
      const label = centeredNumber(look, compact(amount), holeRadius, theme.text);
      return roundGlyph(radius, (context, scale) => {
        if (look.showsDensity) fillDisc(context, radius + 1, theme.background);
        else if (hole > 0) fillDisc(context, holeRadius + 0.5, theme.background);
        fillWedges(context, slices, radius, holeRadius);
        if (hole >= LEAST_LABEL_HOLE) label(context, scale);
      });
    },
  };
}

interface Slice {
  color: string;
  value: number;
}

function fillWedges(context: CanvasRenderingContext2D, slices: Slice[], outer: number, inner: number): void {
  const whole = sum(slices, ({ value }) => value);
  let start = -TURN / 4;
  for (const { color, value } of slices) {
    const angle = (TURN * value) / whole;
    // A thin slice gives up less of its width, so that it still shows.
    const inset = (radius: number): number => (slices.length > 1 ? Math.min(GAP_PIXELS / 2 / radius, angle / 4) : 0);
    context.beginPath();
    context.arc(0, 0, outer, start + inset(outer), start + angle - inset(outer));
    context.arc(0, 0, inner, start + angle - inset(inner), start + inset(inner), true);
    context.fillStyle = color;
    context.fill();
    start += angle;
  }
}
