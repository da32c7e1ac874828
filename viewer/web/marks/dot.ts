import { greatest } from "d3-array";
import type { Mark } from "../data/types";
import { Categories } from "../look/categories";
import type { Column } from "../look/columns";
import type { Look } from "../look/look";
import { columnQuantity, levelScale, type Quantity } from "../look/quantity";
import { lerp } from "../view/plane";
import { fullRadius } from "./circle";
import { fillDisc, type LegendKey, rampKey, roundGlyph, type Style, swatchKey } from "./style";

const SMALLEST_RADIUS = 0.38;

interface Coloring {
  legend: LegendKey[];
  of(mark: Mark): string;
}

export function dotStyle(look: Look, level: number): Style {
  const { sizeField } = look.config;
  const amount = sizeField ? columnQuantity(look.columns.get(sizeField)) : look.total;
  const size = levelScale(amount, level);
  // The area grows with the scale.
  const radiusAt = (fraction: number): number => fullRadius(look) * Math.sqrt(lerp(SMALLEST_RADIUS ** 2, 1, fraction));
  const sizes = [0, 0.5, 1].map((at) => ({ label: amount.formatBriefly(size.invert(at)), radius: radiusAt(at) }));
  const coloring = chooseColoring(look, level);
  return {
    legend: [...coloring.legend, { kind: "sizes", title: amount.title, sizes }],
    glyph(mark) {
      const value = amount.of(mark);
      const [radius, color] = [radiusAt(value === undefined ? 0 : size(value)), coloring.of(mark)];
      return roundGlyph(radius, (context) => fillDisc(context, radius, color));
    },
  };
}

function chooseColoring(look: Look, level: number): Coloring {
  const { colorField } = look.config;
  const { categories, dimensions } = look;
  if (categories && (!colorField || (dimensions.length === 1 && dimensions[0] === colorField))) {
    const { legend, of } = byCategory(categories, dimensions);
    const largestGroup = ({ groups = [] }: Mark) => greatest(groups, ({ count }) => count)?.key ?? [];
    return { legend, of: (mark) => (look.isRepresented(mark) ? of(mark) : categories.of(largestGroup(mark)).color) };
  }
  if (colorField) return byColumn(look, look.columns.get(colorField), level);
  return look.intensity ? byQuantity(look, look.intensity, level) : { legend: [], of: () => look.accent };
}

function byColumn(look: Look, column: Column, level: number): Coloring {
  const { values } = column.field;
  const isAmount = column.isTime || (column.isNumber && !(values && look.config.colors));
  if (isAmount) return byQuantity(look, columnQuantity(column), level);
  if (!values) return byHash(look, column);
  const groups = values.map((value) => ({ key: [value], count: 1 }));
  return byCategory(new Categories([{ field: column.name }], groups, look.columns, look.theme), [column.name]);
}

function byCategory(categories: Categories, fields: string[]): Coloring {
  return {
    legend: [swatchKey(categories)],
    of: ({ row }) => categories.of(fields.map((field) => row[field] ?? null)).color,
  };
}

function byQuantity(look: Look, quantity: Quantity, level: number): Coloring {
  const scale = levelScale(quantity, level);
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
    of({ row }) {
      const value = row[column.name] ?? null;
      let hash = 0;
      for (const character of String(value)) hash = (hash * 31 + character.charCodeAt(0)) % 65_521;
      return (value !== null && theme.colors[hash % theme.colors.length]) || theme.neutral;
    },
  };
}
