import { bestRow } from "../data/representative";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { circleStyle } from "./circle";
import { badge } from "./label";
import type { Style } from "./style";

export function customStyle(look: Look, tier: Tier): Style {
  const { width, height } = look.meta.mark;
  const fallback = circleStyle(look, tier);
  return {
    legend: [],
    glyph(mark) {
      const input = look.rendererInput(mark, tier.level, [width, height], bestRow(mark) ?? mark.row);
      const count = badge(look, mark, look.theme.text, width, 2);
      return {
        width,
        height,
        round: false,
        draw(context, scale) {
          if (!look.renderers.has("cluster")) {
            fallback.glyph(mark).draw(context, scale);
            return;
          }
          context.translate(-width / 2, -height / 2);
          look.renderers.draw("cluster", context, input);
          count(context, scale);
        },
      };
    },
  };
}
