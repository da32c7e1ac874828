import { dimensionsOf, nameOf } from "../data/dimension";
import type { RendererInput, Renderers } from "../data/renderers";
import type { Aggregates, Dimension, Mark, MarkConfig, Meta, Pair, Row } from "../data/types";
import { Categories, type ColorPlaces } from "./categories";
import { colorChoices, defaultColorBy, defaultMarkDimensions } from "./coloring";
import { type Column, Columns } from "./columns";
import { isDensityAlone, isSurface, showsDensity } from "./modes";
import {
  countQuantity,
  LEAST_COUNT_RANGE,
  levelScale,
  type MeasureQuantity,
  measureQuantity,
  type Quantity,
  type Tier,
  type UnitScale,
  unitScale,
} from "./quantity";
import { type Ramp, rampOf, type Theme, validColors } from "./theme";

/** The rows of a mark, or of a spot of the density. */
export type RowSet = Aggregates & Pick<Mark, "topK">;

/** What outlasts a build and a theme. */
export interface Preferences {
  /** The name of the dimension that the reader colours the plot by. */
  colorBy: string | null;
  /** By the names of the dimensions that are coloured. */
  colorPlaces: Map<string, ColorPlaces>;
}

/** What a spec, a theme and the reader say about how rows are shown. */
export class Look {
  readonly config: MarkConfig;
  readonly theme: Theme;
  readonly ramp: Ramp;
  /** The colour of marks that encode nothing by colour. */
  readonly accent: string;
  readonly columns: Columns;
  readonly count: Quantity;
  readonly measures: MeasureQuantity[];
  /** What an area or a slice stands for: the first measure that adds up, or else the count. */
  readonly total: Quantity;
  /** The first measure that does not add up, such as an average. It is shown by colour. */
  readonly intensity: Quantity | undefined;
  readonly dimensions: string[];
  /** The dimension that the reader has chosen to colour the plot by, unless the spec does that already. */
  readonly colorBy: Dimension | undefined;
  readonly categories: Categories | undefined;

  constructor(
    readonly meta: Meta,
    private readonly base: Theme,
    readonly renderers: Renderers,
    private readonly preferences: Preferences,
  ) {
    const { mode, config, aggregate } = meta.marks.cluster;
    const colors = validColors(config.colors);
    this.config = config;
    this.theme = colors ? { ...base, colors } : base;
    this.ramp = rampOf(config.colorScheme ?? (mode === "heatmap" ? "ember" : "ocean"), base);
    this.accent = this.theme.colors[0] ?? base.text;
    this.columns = new Columns(meta);
    this.count = countQuantity(meta);
    this.measures = aggregate.measures.map((measure) => measureQuantity(measure, meta, this.columns));
    this.total = this.measures.find(({ isTotal }) => isTotal) ?? this.count;
    this.intensity = this.measures.find(({ isTotal }) => !isTotal);
    this.dimensions = aggregate.dimensions.map(nameOf);
    const chosen = colorChoices(meta).find((each) => nameOf(each) === preferences.colorBy);
    this.colorBy = chosen === defaultColorBy(meta) ? undefined : chosen;
    const ofSpec = defaultMarkDimensions(meta);
    const colored = this.colorBy ? [this.colorBy] : ofSpec;
    // The spec's colours are meant for its own dimensions.
    const areOfSpec = colored.length === ofSpec.length && colored[0] === ofSpec[0];
    if (colored.length > 0) this.categories = this.categoriesOf(colored, areOfSpec ? colors : undefined);
  }

  /** Without `colors`, they take those of the theme. */
  categoriesOf(dimensions: Dimension[], colors: string[] | undefined): Categories {
    const { meta, columns, base, preferences } = this;
    const within = dimensionsOf(meta);
    const groups = meta.groups ?? [];
    if (colors) return new Categories(dimensions, groups, columns, { ...base, colors }, { within, hasOwnColors: true });
    const names = JSON.stringify(dimensions.map((each) => [nameOf(each), each.domain]));
    const places = preferences.colorPlaces.get(names) ?? new Map();
    preferences.colorPlaces.set(names, places);
    return new Categories(dimensions, groups, columns, base, { within, places });
  }

  get showsDensity(): boolean {
    return showsDensity(this.meta);
  }

  /** Whether circles are open rings. They are where they would hide the density, and their colour would say nothing new. */
  get hasRings(): boolean {
    const { colors, colorScheme } = this.config;
    return this.showsDensity && this.meta.marks.cluster.mode === "circle" && !(this.intensity || colors || colorScheme);
  }

  /** Whether each mark is drawn, rather than a surface or the density in their place. */
  get drawsMarks(): boolean {
    return !isSurface(this.meta) && !isDensityAlone(this.meta);
  }

  get showsCount(): boolean {
    return this.config.showCount ?? true;
  }

  get rankListColumns(): Column[] {
    const fields = this.meta.marks.hover?.rankList?.fields;
    return fields?.length ? fields.map((field) => this.columns.get(field)) : this.columns.all;
  }

  scaleOf(quantity: Quantity, { level, peak }: Tier): UnitScale {
    if (quantity !== this.total || quantity.hasExtent || !peak) return levelScale(quantity, level);
    return unitScale(quantity === this.count ? [1, Math.max(LEAST_COUNT_RANGE, peak)] : [0, peak], true);
  }

  font(size: number, weight = 400): string {
    return `${weight} ${size}px ${this.theme.font}`;
  }

  rendererInput(mark: RowSet, level: number, [width, height]: Pair, row: Row, rank = 0): RendererInput {
    const { columns, theme } = this;
    return {
      row: columns.typed(row),
      rank,
      count: mark.count,
      measures: mark.measures ?? {},
      groups: mark.groups ?? [],
      topK: (mark.topK ?? []).map((each) => columns.typed(each)),
      level,
      width,
      height,
      theme,
      format: (field, value) => columns.get(field).format(value),
    };
  }
}
