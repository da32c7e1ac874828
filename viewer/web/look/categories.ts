import { ascending, rollup, sort, sum } from "d3-array";
import { identify, nameOf } from "../data/dimension";
import type { Dimension, Group, Value } from "../data/types";
import type { Columns } from "./columns";
import { keyLabel } from "./keys";
import type { Theme } from "./theme";

export interface Category {
  label: string;
  color: string;
  /** The groups that it stands for. */
  keys: Value[][];
  /** Its rows in the whole plot. */
  count: number;
}

/** Gives each combination of dimension values a colour, the same on every mark and level. */
export class Categories {
  readonly title: string;
  /** The names of the dimensions whose values make a key. */
  readonly fields: string[];
  /** In the legend's order. */
  readonly all: Category[] = [];
  private readonly byKey = new Map<Value | undefined, Category>();
  private readonly other: Category;

  constructor(dimensions: Dimension[], groups: Group[], columns: Columns, theme: Theme) {
    this.title = dimensions.map((each) => each.title ?? each.as ?? columns.get(each.field).title).join(" · ");
    this.fields = dimensions.map(nameOf);

    const place = ({ key }: Group, index: number): number => {
      const found = dimensions[index]?.domain?.indexOf(String(key[index])) ?? -1;
      return found < 0 ? Number.MAX_SAFE_INTEGER : found;
    };
    const isListed = (group: Group): boolean =>
      dimensions.every(({ domain }, index) => !domain || place(group, index) < domain.length);
    const ordered = sort(groups, (a, b) => {
      return dimensions.map((_, index) => ascending(place(a, index), place(b, index))).find(Boolean) ?? 0;
    });
    // If there are too few colours, they go to the groups that a domain lists, and then to the largest.
    const byClaim = sort(
      ordered,
      (group) => !isListed(group),
      (group) => -group.count,
    );
    const colored = new Set(byClaim.slice(0, theme.colors.length));
    const uncolored = groups.filter((group) => !colored.has(group));
    this.other = {
      label: "Other",
      color: theme.neutral,
      keys: uncolored.map(({ key }) => key),
      count: sum(uncolored, ({ count }) => count),
    };

    for (const { key, count } of ordered.filter((group) => colored.has(group))) {
      const labels = dimensions.map((each, index) => keyLabel(each, columns.get(each.field), key[index] ?? null));
      const category = {
        label: labels.join(" · "),
        color: theme.colors[this.all.length] ?? theme.neutral,
        keys: [key],
        count,
      };
      this.byKey.set(identify(key), category);
      this.all.push(category);
    }
    if (uncolored.length > 0) this.all.push(this.other);
  }

  of(key: Value[]): Category {
    return this.byKey.get(identify(key)) ?? this.other;
  }

  /** The total of each category that a mark has, in the legend's order. */
  totals(groups: Group[], amount: (group: Group) => number): [Category, number][] {
    const totals = rollup(
      groups,
      (members) => sum(members, amount),
      ({ key }) => this.of(key),
    );
    return sort(totals, ([category]) => this.all.indexOf(category)).filter(([, total]) => total > 0);
  }
}
