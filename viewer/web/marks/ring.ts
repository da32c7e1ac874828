import { compact } from "../look/format";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { lerp } from "../view/plane";
import { fullRadius, isPoint, pointRadius } from "./circle";
import { plaque } from "./label";
import { roundGlyph, type Style, TURN } from "./style";

/** Circles over the density: open rings with a small number, which leave the rows under them in sight. */
export function ringStyle(look: Look, tier: Tier): Style {
  const { total, theme } = look;
  const size = look.scaleOf(total, tier);
  return {
    legend: [{ kind: "note", title: "Rings", text: `${total.title} of each cluster` }],
    glyph(mark) {
      const amount = total.of(mark) ?? 0;
      const isLone = isPoint(mark, look) && total === look.count;
      const weight = size(amount);
      const radius = isLone ? pointRadius(look) + 1.5 : fullRadius(look) * lerp(0.36, 1, weight);
      const label = isLone ? undefined : plaque(look, compact(amount), radius, weight);
      return roundGlyph(radius, (context, scale) => {
        const opacity = context.globalAlpha;
        context.globalAlpha = opacity * lerp(0.24, 0.5, isLone ? 0.5 : weight);
        context.beginPath();
        context.arc(0, 0, radius - 0.5, 0, TURN);
        context.lineWidth = 1 / Math.max(1, scale);
        context.strokeStyle = theme.text;
        context.stroke();
        context.globalAlpha = opacity;
        label?.(context, scale);
      });
    },
  };
}
