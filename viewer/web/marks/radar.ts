import { max } from "d3-array";
import type { Mark, Pair } from "../data/types";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { columnQuantity, levelScale } from "../look/quantity";
import { clamp, lerp } from "../view/plane";
import { fullRadius } from "./circle";
import { badge, fillSlip } from "./label";
import { type Glyph, isReadable, type Style, TURN } from "./style";

const LEAST_SPOKES = 3;
const RINGS = [1 / 3, 2 / 3];

interface Spokes {
  titles: string[];
  names: string[];
  /** From 0 to 1 along each spoke. */
  lengths(mark: Mark): number[];
}

export function radarStyle(look: Look, { level }: Tier): Style {
  const { theme, accent } = look;
  const spokes = chooseSpokes(look, level);
  const outer = fullRadius(look);
  const labelSize = clamp(outer * 0.15, 8.5, 12);
  const labelRoom = labelSize * 2.3;
  const hasLabels = outer > 2 * labelRoom;
  const radius = hasLabels ? outer - labelRoom : outer;
  const tip = (index: number, length: number): Pair => {
    const angle = (TURN * index) / spokes.names.length;
    return [Math.sin(angle) * length, -Math.cos(angle) * length];
  };
  const polygon = (lengths: number[]): Path2D => {
    const path = new Path2D();
    for (const [index, length] of lengths.entries()) path.lineTo(...tip(index, length * radius));
    path.closePath();
    return path;
  };
  const ring = (length: number): Path2D => polygon(spokes.names.map(() => length));

  const [rim, web] = [ring(1), ring(1)];
  for (const length of RINGS) web.addPath(ring(length));
  for (const index of spokes.names.keys()) {
    web.moveTo(0, 0);
    web.lineTo(...tip(index, radius));
  }
  const names = abbreviate(spokes.names);
  const labels = names.map((text, index) => {
    const [x, y] = tip(index, 1);
    const [middleX, middleY] = [x * (radius + labelSize * 1.4), y * (radius + labelSize * 0.85)];
    const [width, height] = [labelSize * 2.5, labelSize * 1.2];
    const slip = { x: middleX - width / 2, y: middleY - height / 2, width, height };
    return { text, x: middleX, y: middleY + labelSize * 0.36, slip };
  });

  return {
    legend: names.map((name, index) => ({ kind: "note", title: name, text: spokes.titles[index] ?? "" })),
    glyph(mark) {
      const shape = polygon(spokes.lengths(mark));
      const count = badge(look, mark, theme.border, Math.min(outer, radius + 10), 1 - outer);
      const draw: Glyph["draw"] = (context, scale) => {
        context.fillStyle = theme.surface;
        context.fill(rim);
        context.lineWidth = 1;
        context.strokeStyle = theme.border;
        context.stroke(web);

        const opacity = context.globalAlpha;
        context.globalAlpha = opacity * 0.3;
        context.fillStyle = accent;
        context.fill(shape);
        context.globalAlpha = opacity;
        context.lineWidth = 1.75;
        context.lineJoin = "round";
        context.strokeStyle = accent;
        context.stroke(shape);
        count(context, scale);

        if (!hasLabels || !isReadable(labelSize, scale)) return;
        for (const { slip } of look.showsDensity ? labels : []) fillSlip(context, look, slip);
        context.font = look.font(labelSize, 500);
        context.fillStyle = theme.muted;
        context.textAlign = "center";
        for (const { text, x, y } of labels) context.fillText(text, x, y);
      };
      return { width: 2 * outer, height: 2 * outer, round: false, draw };
    },
  };
}

/** The measures. With too few for a shape: the groups, or else the count and the representative's numbers too. */
function chooseSpokes(look: Look, level: number): Spokes {
  const { measures, categories, total } = look;
  if (measures.length < LEAST_SPOKES && categories && categories.all.length >= LEAST_SPOKES) {
    const names = categories.all.map(({ label }) => label);
    return {
      names,
      titles: names,
      lengths(mark) {
        const totals = new Map(categories.totals(mark.groups ?? [], total.ofGroup));
        const largest = max(totals.values()) ?? 1;
        return categories.all.map((category) => (totals.get(category) ?? 0) / largest);
      },
    };
  }
  const ownNumbers = look.columns.all.filter((column) => column.isNumber || column.isTime).map(columnQuantity);
  const quantities = measures.length >= LEAST_SPOKES ? measures : [...measures, look.count, ...ownNumbers.slice(0, 6)];
  // Only a written extent makes the centre mean something. Otherwise the least value keeps a stub, so a shape remains.
  const hasExtents = look.meta.marks.cluster.aggregate.measures.some(({ extent }) => extent);
  const shortest = hasExtents ? 0 : 0.15;
  const scaled = quantities.map((quantity) => ({
    quantity,
    scale: levelScale({ ...quantity, isTotal: false }, level),
  }));
  return {
    names: quantities.map(({ subject }) => subject),
    titles: quantities.map(({ title }) => title),
    lengths: (mark) =>
      scaled.map(({ quantity, scale }) => {
        const value = quantity.of(mark);
        return value === undefined ? 0 : lerp(shortest, 1, scale(value));
      }),
  };
}

/** Three letters each; those that would be alike are numbered. */
function abbreviate(names: string[]): string[] {
  const prefix = (name: string, length: number): string => Array.from(name).slice(0, length).join("").toUpperCase();
  return names.map((name, index) => {
    const isShared = names.some((other, at) => at !== index && prefix(other, 3) === prefix(name, 3));
    return isShared ? `${prefix(name, 2)}${index + 1}` : prefix(name, 3);
  });
}
