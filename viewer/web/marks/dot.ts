import { greatest } from "d3-array";
import { representativeKey } from "../data/dimension";
import { bestRow } from "../data/representative";
import type { Mark } from "../data/types";
import { Categories } from "../look/categories";
import type { Column } from "../look/columns";
import type { Look } from "../look/look";
import type { Tier } from "../look/quantity";
import { columnQuantity, type Quantity } from "../look/quantity";
import { lerp } from "../view/plane";
import { fullRadius } from "./circle";
import { discGlyph, type LegendKey, openDiscGlyph, rampKey, type Style, swatchKey } from "./style";

const SMALLEST_RADIUS = 0.38;
const LONE_ROW_PIXELS = 3;
const OPEN_KEY: LegendKey = { kind: "note", title: "Open dots", text: "Rows nearby" };

interface Coloring {
  legend: LegendKey[];
  of(mark: Mark): string;
}

export function dotStyle(look: Look, tier: Tier): Style {
  const { sizeField } = look.config;
  const amount = sizeField ? columnQuantity(look.columns.get(sizeField)) : look.total;
  const size = look.scaleOf(amount, tier);
  // A column is shown by area. A total spans orders of magnitude, so its dots need a wider range of sizes.
  const radiusAt = (fraction: number): number =>
    sizeField
      ? fullRadius(look) * Math.sqrt(lerp(SMALLEST_RADIUS ** 2, 1, fraction))
      : lerp(Math.min(LONE_ROW_PIXELS, fullRadius(look) * SMALLEST_RADIUS), fullRadius(look), fraction);
  const sizes = [0, 0.5, 1].map((at) => ({ label: amount.formatBriefly(size.invert(at)), radius: radiusAt(at) }));
  const coloring = chooseColoring(look, tier);
  return {
    legend: [...coloring.legend, { kind: "sizes", title: amount.title, sizes }, ...(tier.isFiltered ? [OPEN_KEY] : [])],
    glyph(mark) {
      // Its rank list may come later, and a dot must not depend on whether it has.
      const known = mark.isRowRemoved ? { ...mark, topK: [] } : mark;
      const value = amount.of(known);
      const [radius, color] = [radiusAt(value === undefined ? 0 : size(value)), coloring.of(known)];
      return mark.isRowRemoved ? openDiscGlyph(radius, color) : discGlyph(radius, color, look);
    },
  };
}

function chooseColoring(look: Look, tier: Tier): Coloring {
  const { colorField } = look.config;
  const { categories, dimensions } = look;
  if (categories && (look.colorBy || !colorField || (dimensions.length === 1 && dimensions[0] === colorField))) {
    const largestGroup = ({ groups = [] }: Mark) => greatest(groups, ({ count }) => count)?.key ?? [];
    const keyOf = (mark: Mark) => (mark.isRowRemoved ? largestGroup(mark) : representativeKey(mark, dimensions));
    return { legend: [swatchKey(categories)], of: (mark) => categories.ofGroup(keyOf(mark)).color };
  }
  if (colorField) return byColumn(look, look.columns.get(colorField), tier);
  return look.intensity ? byQuantity(look, look.intensity, tier) : { legend: [], of: () => look.accent };
}

function byColumn(look: Look, column: Column, tier: Tier): Coloring {
  const { values } = column.field;
  const isAmount = column.isTime || (column.isNumber && !(values && look.config.colors));
  if (isAmount) return byQuantity(look, columnQuantity(column), tier);
  if (!values) return byHash(look, column);
  const groups = values.map((value) => ({ key: [value], count: 1 }));
  return byCategory(new Categories([{ field: column.name }], groups, look.columns, look.theme), column, look);
}

function byCategory(categories: Categories, column: Column, { theme }: Look): Coloring {
  return {
    legend: [swatchKey(categories)],
    of: ({ row, isRowRemoved }) => (isRowRemoved ? theme.neutral : categories.of([row[column.name] ?? null]).color),
  };
}

function byQuantity(look: Look, quantity: Quantity, tier: Tier): Coloring {
  const scale = look.scaleOf(quantity, tier);
  const ramp = (fraction: number): string => look.ramp(lerp(0.25, 1, fraction));
  return {
    legend: [rampKey(quantity, scale, ramp)],
    of(mark) {
      const value = quantity.of(mark);
      return value === undefined ? look.theme.neutral : ramp(scale(value));
    },
  };
}

/** With too many values to list, equal values still get equal colours. */
function byHash({ theme }: Look, column: Column): Coloring {
  return {
    legend: [{ kind: "note", title: "Colour", text: `${column.title} (colours repeat)` }],
    of(mark) {
      const value = bestRow(mark)?.[column.name] ?? null;
      let hash = 0;
      for (const character of String(value)) hash = (hash * 31 + character.charCodeAt(0)) % 65_521;
      return (value !== null && theme.colors[hash % theme.colors.length]) || theme.neutral;
    },
  };
}
