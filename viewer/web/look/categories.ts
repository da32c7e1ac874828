import { ascending, rollup, rollups, sort, sum } from "d3-array";
import { interpolateSinebow, interpolateViridis } from "d3-scale-chromatic";
import { identify, isOrdered, nameOf, restKey } from "../data/dimension";
import type { Dimension, Group, Value } from "../data/types";
import { lerp } from "../view/plane";
import type { Columns } from "./columns";
import { KeyLabels } from "./keys";
import type { Theme } from "./theme";

export interface Category {
  label: string;
  color: string;
  /** The combinations of values that it stands for. */
  keys: Value[][];
  /** Its rows in the whole plot. */
  count: number;
}

/** Which of the palette's colours each key has had. It outlasts a build, so that a new category takes no other's. */
export type ColorPlaces = Map<Value | undefined, number>;

interface Options {
  /** The dimensions of the groups' keys, if those have more than the ones that make the categories. */
  within?: Dimension[];
  /** Whether the theme's colours are the spec's, which also win over a gradient. */
  hasOwnColors?: boolean;
  places?: ColorPlaces;
}

/** Gives each combination of dimension values a colour, the same on every mark and level. */
export class Categories {
  readonly title: string;
  /** The names of the dimensions whose values make a key. */
  readonly fields: string[];
  /** In the legend's order. */
  readonly all: Category[];
  /** Whether the colours run from one end of an ordered dimension to the other. */
  readonly isGradient: boolean;
  private readonly byKey = new Map<Value | undefined, Category>();
  private readonly other: Category;
  /** Where each of the dimensions is in a group's key. */
  private readonly positions: number[];

  constructor(
    readonly dimensions: Dimension[],
    groups: Group[],
    columns: Columns,
    theme: Theme,
    { within = dimensions, hasOwnColors = false, places = new Map() }: Options = {},
  ) {
    const labels = dimensions.map((dimension) => new KeyLabels(dimension, columns));
    this.title = labels.map(({ title }) => title).join(" · ");
    this.fields = dimensions.map(nameOf);
    this.positions = dimensions.map((dimension) => within.indexOf(dimension));
    const [first] = dimensions;
    this.isGradient =
      dimensions.length === 1 && !hasOwnColors && !!first && isOrdered(first) && first.timeUnit !== "weekday";

    const listed = inLegendOrder(this.summed(groups), dimensions);
    // The rest of a `top` often has most of the rows, and in a colour it would swamp the named values.
    const rest =
      first && dimensions.length === 1
        ? restKey(
            first,
            listed.map(({ key }) => key[0] ?? null),
          )
        : undefined;
    const restGroup = listed.find(({ key }) => key[0] === rest);
    const named = listed.filter((group) => group !== restGroup);
    const ordered = restGroup ? [...named, restGroup] : named;
    const colors = this.isGradient ? gradient(named, first, theme) : fromPalette(named, dimensions, theme, places);
    if (restGroup) colors.set(restGroup, theme.neutral);
    const uncolored = ordered.filter((group) => !colors.has(group));
    const keys = uncolored.map(({ key }) => key);
    this.other = { label: "Other", color: theme.neutral, keys, count: sum(uncolored, ({ count }) => count) };
    for (const group of ordered) {
      const [{ key, count }, color] = [group, colors.get(group)];
      const label = (): string => labels.map((each, index) => each.of(key[index] ?? null)).join(" · ");
      if (color) this.byKey.set(identify(key), { label: label(), color, keys: [key], count });
    }
    this.all = [...this.byKey.values(), ...(uncolored.length > 0 ? [this.other] : [])];
  }

  /** `key` has a value for each of these categories' dimensions. */
  of(key: Value[]): Category {
    return this.byKey.get(identify(key)) ?? this.other;
  }

  /** `key` has a value for each of the plot's dimensions. */
  ofGroup(key: Value[]): Category {
    return this.of(this.ownKey(key));
  }

  /** The total of each category that a mark has, in the legend's order. */
  totals(groups: Group[], amount: (group: Group) => number): [Category, number][] {
    const totals = rollup(
      groups,
      (members) => sum(members, amount),
      ({ key }) => this.ofGroup(key),
    );
    return sort(totals, ([category]) => this.all.indexOf(category)).filter(([, total]) => total > 0);
  }

  private ownKey(key: Value[]): Value[] {
    return key.length === this.positions.length ? key : this.positions.map((position) => key[position] ?? null);
  }

  /** One group for each of the categories' keys. */
  private summed(groups: Group[]): Group[] {
    const total = (members: Group[]): Group => ({
      key: this.ownKey(members[0]?.key ?? []),
      count: sum(members, ({ count }) => count),
    });
    return rollups(groups, total, ({ key }) => identify(this.ownKey(key))).map(([, group]) => group);
  }
}

/** Where a dimension's `domain` lists a key. One that it does not list comes after all others. */
function placeInDomain({ domain }: Dimension, key: Value | undefined): number {
  const found = domain?.indexOf(String(key)) ?? -1;
  return found < 0 ? Number.MAX_SAFE_INTEGER : found;
}

/** Orders the keys of a dimension by its `domain`, and then by their values, with the missing one last. */
export function compareKeys(dimension: Dimension, a: Value | undefined, b: Value | undefined): number {
  const byDomain = placeInDomain(dimension, a) - placeInDomain(dimension, b);
  return byDomain || Number(a === null) - Number(b === null) || ascending(a as number, b as number) || 0;
}

/** The fetcher sorts groups by their whole keys, which leaves the values of any but the first dimension unsorted. */
function inLegendOrder(groups: Group[], dimensions: Dimension[]): Group[] {
  const compare = (each: Dimension, a: Value | undefined, b: Value | undefined): number =>
    dimensions.length === 1 ? compareKeys(each, a, b) : placeInDomain(each, a) - placeInDomain(each, b);
  return sort(
    groups,
    (a, b) => dimensions.map((each, index) => compare(each, a.key[index], b.key[index])).find(Boolean) ?? 0,
  );
}

/** If there are too few colours, they go to the groups that a domain lists, and then to the largest. */
function fromPalette(groups: Group[], dimensions: Dimension[], theme: Theme, places: ColorPlaces): Map<Group, string> {
  const isListed = ({ key }: Group): boolean =>
    dimensions.every((each, index) => !each.domain || placeInDomain(each, key[index]) < each.domain.length);
  const byClaim = sort(
    groups,
    (group) => !isListed(group),
    (group) => -group.count,
  );
  const colored = new Set(byClaim.slice(0, theme.colors.length));
  const ordered = groups.filter((group) => colored.has(group));
  const present = new Set(ordered.map(({ key }) => identify(key)));
  // A key that has gone keeps its colour for its return, until another needs it.
  if (new Set([...present, ...places.keys()]).size > theme.colors.length) {
    for (const identity of places.keys()) if (!present.has(identity)) places.delete(identity);
  }
  for (const identity of present) {
    const taken = new Set(places.values());
    if (!places.has(identity))
      places.set(
        identity,
        theme.colors.findIndex((_, place) => !taken.has(place)),
      );
  }
  return new Map(ordered.map((group) => [group, theme.colors[places.get(identify(group.key)) ?? -1] ?? theme.neutral]));
}

/** The keys are evenly spaced along the colours, so that a few far ones do not leave the rest alike. */
function gradient(groups: Group[], dimension: Dimension | undefined, theme: Theme): Map<Group, string> {
  const known = groups.filter(({ key }) => key[0] !== null);
  // The end of the ramp that is nearest to the background would not show on it.
  const [from, to] = theme.dark ? [0.2, 1] : [0.92, 0];
  const colorAt = (key: Value | undefined, place: number): string => {
    if (key === null) return theme.neutral;
    // Midnight is blue, and noon yellow.
    if (dimension?.timeUnit === "hourOfDay") return interpolateSinebow(2 / 3 - Number(key) / 24);
    return interpolateViridis(lerp(from, to, place / Math.max(1, known.length - 1)));
  };
  return new Map(groups.map((group, place) => [group, colorAt(group.key[0], place)]));
}
