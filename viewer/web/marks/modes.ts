import type { Mark, Meta, Mode } from "../data/types";
import type { Look } from "../look/look";
import { isDensityAlone, isSurface } from "../look/modes";
import type { Tier } from "../look/quantity";
import { clamp, lerp } from "../view/plane";
import type { MarkNeeds } from "../view/viewport";
import { captionStyle } from "./caption";
import { circleStyle } from "./circle";
import { contourStyle } from "./contour";
import { customStyle } from "./custom";
import { dotStyle } from "./dot";
import { heatmapStyle } from "./heatmap";
import { kernelReach, surfaceTarget } from "./mark-field";
import { pieStyle } from "./pie";
import { radarStyle } from "./radar";
import { ringStyle } from "./ring";
import { memoize, roundGlyph, type Style } from "./style";
import { textStyle } from "./text";

const POINT_RADIUS = 4;
const KEPT_STYLES = 32;
/** At this scale the smallest text of a mark can still be read. */
const LEGIBLE_SCALE = 0.85;
/** Dots have no text, so they may shrink until their box has this many pixels. */
const LEAST_DOT_BOX = 11;
/** A stretched view loads a level's marks from many viewports and merges them. These limit how many. */
const MOST_STRETCH = 64;
const MOST_MARKS_IN_VIEW = 16_000;
/** Under a filter, a mark with less than this share of the largest total fades, down to `FAINTEST`. */
const FADED_BELOW = 0.02;
const FAINTEST = 0.2;

const STYLES: Record<Mode, (look: Look, tier: Tier) => Style> = {
  circle: circleStyle,
  dot: dotStyle,
  points: dotStyle,
  heatmap: heatmapStyle,
  contour: contourStyle,
  radar: radarStyle,
  pie: pieStyle,
  text: textStyle,
  custom: customStyle,
};

/** The styles that were used last, since making one takes long and each remembers its glyphs. */
const stylesOf = memoize((_look: Look) => new Map<string, Style>());

/** Captions are alike on all tiers, so one style measures their text for all. */
const captionStyleOf = memoize(captionStyle);

export function styleOf(look: Look, tier: Tier): Style {
  const styles = stylesOf(look);
  const key = `${tier.level} ${tier.peak} ${tier.isFiltered}`;
  const style = styles.get(key) ?? newStyle(look, tier);
  styles.delete(key);
  styles.set(key, style);
  for (const oldest of styles.keys()) if (styles.size > KEPT_STYLES) styles.delete(oldest);
  return style;
}

function newStyle(look: Look, tier: Tier): Style {
  const style = chooseStyle(look)(look, tier);
  if (!tier.isFiltered) return { ...style, glyph: memoize(style.glyph) };
  // A filter leaves marks all over the plot that hold a few stray rows. They fade, so the bulk of the rows stands out.
  const size = look.scaleOf(look.total, tier);
  const opacityOf = (mark: Mark): number => {
    const share = (look.total.of(mark) ?? 0) / size.invert(1);
    return lerp(FAINTEST, 1, Math.min(1, Math.sqrt(share / FADED_BELOW)) || 0);
  };
  return { ...style, glyph: memoize((mark: Mark) => ({ ...style.glyph(mark), opacity: opacityOf(mark) })) };
}

function chooseStyle(look: Look): (look: Look, tier: Tier) => Style {
  if (isDensityAlone(look.meta)) return hiddenStyle;
  if (look.hasRings) return ringStyle;
  return hasCaptions(look) ? captionStyleOf : STYLES[look.meta.marks.cluster.mode];
}

function hasCaptions({ meta, showsDensity }: Look): boolean {
  return meta.marks.cluster.mode === "text" && showsDensity;
}

/** Where the density is all that is drawn, marks are still there for the keyboard and the search. */
function hiddenStyle({ meta }: Look): Style {
  const glyph = isSurface(meta) ? surfaceTarget(meta) : roundGlyph(POINT_RADIUS, () => undefined);
  return { legend: [], glyph: () => glyph };
}

/** How far beyond a tile marks still colour it, in pixels of their level. */
export function tileMargin(meta: Meta): number {
  return isSurface(meta) && !meta.density ? kernelReach(meta) * 1.2 : 0;
}

export function markNeeds(look: Look): MarkNeeds {
  const { meta, drawsMarks } = look;
  const { width, height, mark, theta } = meta;
  const isDot = meta.marks.cluster.mode === "dot";
  const marksPerViewport = (width * height) / (theta ** 2 * mark.width * mark.height);
  return {
    // A surface ends with the extent.
    overhang: isSurface(meta) ? [0, 0] : [mark.width, mark.height],
    // Marks that may overlap are never merged, and on the grid a mark stays in the middle of its cell.
    canSlide: hasCaptions(look) && theta > 0 && !meta.cells,
    leastScale: isSurface(meta) ? 0 : Math.min(LEGIBLE_SCALE, isDot ? LEAST_DOT_BOX / mark.width : 1),
    mostStretch: drawsMarks ? clamp(MOST_MARKS_IN_VIEW / marksPerViewport, 1, MOST_STRETCH) : 1,
  };
}
