import { sum } from "d3-array";
import type { ChartParts } from "../chart-parts";
import { dimensionsOf, keysOf, nameOf } from "../data/dimension";
import type { Sieve } from "../data/sieve";
import type { Group, Meta, Value } from "../data/types";
import { compareKeys } from "../look/categories";
import type { Scope } from "../scope";
import { Breakdown } from "./breakdown";

/** The groups of a scope, whatever the filter. Any chart under any filter is a sum of them, so a brush asks for nothing. */
export interface Counts {
  meta: Meta;
  scope: Scope;
  groups: Group[];
}

export async function countGroups({ api, meta }: ChartParts, scope: Scope, signal: AbortSignal): Promise<Counts> {
  if (dimensionsOf(meta).length === 0) {
    // The fetcher then lists no groups, though all rows are in one.
    const count = scope.isWhole ? meta.rows : (await api.selectionCounts(scope.shape, signal)).count;
    return { meta, scope, groups: [{ key: [], count }] };
  }
  return { meta, scope, groups: scope.isWhole ? (meta.groups ?? []) : await api.groups(scope.shape, signal) };
}

export function rowsPassing({ groups }: Counts, sieve: Sieve): number {
  return sum(groups, ({ key, count }) => (sieve.keepsGroup(key) ? count : 0));
}

/** What the charts show, for the embedding page. */
export interface ChartReport {
  of: Scope["kind"];
  shape: Scope["shape"];
  count: number;
  dimensions: Record<string, { key: Value; label: string; count: number; kept: boolean }[]>;
}

export function reportOf(counts: Counts, { sieve, look, meta }: ChartParts): ChartReport {
  const dimensions = dimensionsOf(meta).map((dimension) => {
    const breakdown = new Breakdown(dimension, counts.groups, sieve, look, undefined);
    const keys = keysOf(meta, dimension).toSorted((a, b) => compareKeys(dimension, a, b));
    const bars = keys.map((key) => {
      return { key, label: breakdown.labels.of(key), count: breakdown.bar(key).count, kept: breakdown.keeps(key) };
    });
    return [nameOf(dimension), bars];
  });
  const { kind, shape } = counts.scope;
  return {
    of: kind,
    shape: structuredClone(shape),
    count: rowsPassing(counts, sieve),
    dimensions: Object.fromEntries(dimensions),
  };
}
