import type { Query } from "../data/api";
import { keysOf, nameOf } from "../data/dimension";
import type { Measure, Pair, Value } from "../data/types";
import type { Categories, Category } from "../look/categories";
import { colorsMarksByGroup, densityDimension } from "../look/coloring";
import type { Look } from "../look/look";
import { isDensityAlone, isSurface } from "../look/modes";
import { measureQuantity, type Quantity } from "../look/quantity";
import { channelsOf, greyRamp, type Ramp, rampOf, type Theme, validColors } from "../look/theme";

/** The default opacity under solid marks. */
const QUIET_OPACITY = 0.7;

export type Coloring = { by: "count" } | ClassColoring | MeasureColoring;

export interface ClassColoring {
  by: "class";
  categories: Categories;
  /** The category of each class, by the number that the fetcher gives the class. */
  ofClass: Category[];
  /** The red, green and blue of each class in turn. */
  rgb: Uint8Array;
}

export interface MeasureColoring {
  by: "measure";
  quantity: Quantity;
  /** How the values of cells on one pixel become one. A mean is weighted by their rows. */
  combine: "sum" | "mean" | "min" | "max";
  /** Taken from each value before it is added, so that times and the like keep their precision in 32 bits. */
  origin: number;
  extent: Pair | undefined;
}

/** What a spec and a theme say about how the density is shown. */
export interface DensityLook {
  form: "points" | "heatmap" | "contour";
  coloring: Coloring;
  /** The parameters of `/v1/density` that give each cell what the colouring needs. */
  contents: Query;
  ramp: Ramp;
  opacity: number;
  /** Whether it lies under solid marks, which must stand out from it. */
  isQuiet: boolean;
  theme: Theme;
}

export function densityLook(look: Look): DensityLook {
  const { meta, config } = look;
  const { mode } = meta.marks.cluster;
  const form = mode === "heatmap" || mode === "contour" ? mode : "points";
  const { coloring, contents } = (look.colorBy ? undefined : byMeasure(look)) ?? byClass(look) ?? BY_COUNT;
  const isUnderSolidMarks = !(isDensityAlone(meta) || mode === "text" || look.hasRings);
  const { colorScheme, opacity } = meta.marks.density;
  // Solid marks have colours of their own, which a count in the same colours would be mistaken for.
  const isGrey = isUnderSolidMarks && coloring.by === "count";
  const defaultRamp = isGrey ? greyRamp(look.theme) : look.ramp;
  return {
    form,
    coloring,
    contents: { ...contents, build: meta.build },
    ramp: colorScheme ? rampOf(colorScheme, look.theme) : defaultRamp,
    opacity: opacity ?? (isDensityAlone(meta) ? config.opacity : undefined) ?? (isUnderSolidMarks ? QUIET_OPACITY : 1),
    isQuiet: isUnderSolidMarks,
    theme: look.theme,
  };
}

type Choice = Pick<DensityLook, "coloring" | "contents">;

const BY_COUNT: Choice = { coloring: { by: "count" }, contents: { fields: "count" } };

const COMBINATIONS: Record<Measure["function"], MeasureColoring["combine"]> = {
  count: "sum",
  sum: "sum",
  sqrsum: "sum",
  avg: "mean",
  min: "min",
  max: "max",
};

function byMeasure({ meta, columns }: Look): Choice | undefined {
  const measure = [meta.marks.density.measure, ...meta.marks.cluster.aggregate.measures].find(
    (each) => each && `${each.function}(${each.field})` === meta.density?.measure,
  );
  if (!measure) return undefined;
  const adds = COMBINATIONS[measure.function] === "sum";
  // An extreme cannot be smoothed, so a surface shows the mean of the cells' extremes.
  const combine = isSurface(meta) && !adds ? "mean" : COMBINATIONS[measure.function];
  const origin = adds ? 0 : Number(columns.get(measure.field).field.min ?? 0);
  const quantity = measureQuantity(measure, meta, columns);
  // The extent of a mark's sum says nothing about the sum on a pixel.
  const extent = adds && measure !== meta.marks.density.measure ? undefined : (measure.extent ?? undefined);
  return { coloring: { by: "measure", quantity, combine, origin, extent }, contents: {} };
}

function byClass(look: Look): Choice | undefined {
  const { meta, categories: ofMarks } = look;
  const dimension = look.colorBy ?? densityDimension(meta);
  if (!dimension || !ofMarks) return undefined;
  const colors = dimension === densityDimension(meta) ? validColors(meta.marks.density.colors) : undefined;
  // Where pies and dots are coloured by whole groups, the density agrees with them unless the spec says otherwise.
  if (ofMarks.dimensions.length > 1 && colorsMarksByGroup(meta) && !meta.marks.density.dimension && !colors) {
    const keys = (meta.groups ?? []).map(({ key }) => key);
    return { coloring: classColoring(ofMarks, keys), contents: { byGroup: "true", fields: "count" } };
  }
  const isOfMarks = ofMarks.dimensions.length === 1 && !colors;
  const categories = isOfMarks ? ofMarks : look.categoriesOf([dimension], colors ?? validColors(look.config.colors));
  // The fetcher numbers the values of a dimension in the order of their first groups.
  const keys = keysOf(meta, dimension).map((key) => [key]);
  return { coloring: classColoring(categories, keys), contents: { by: nameOf(dimension), fields: "count" } };
}

function classColoring(categories: Categories, keys: Value[][]): ClassColoring {
  const ofClass = keys.map((key) => categories.of(key));
  const channels = ofClass.flatMap(({ color }) => channelsOf(color));
  return { by: "class", categories, ofClass, rgb: Uint8Array.from(channels) };
}
