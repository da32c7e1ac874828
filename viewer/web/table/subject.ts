import type { ChartParts } from "../chart-parts";
import { MarkDetails } from "../data/mark-details";
import { RowList } from "../data/row-list";
import { boundsOf } from "../data/shape";
import type { Aggregates, Bounds } from "../data/types";
import type { PickedMark } from "../inquiry";
import { plural } from "../look/format";
import { delayFor, headingOf, type Scope, scopeOf } from "../scope";
import type { Corner } from "../ui/row-panel";
import { type SummarySource, shapeSummary } from "./summary";

/** What the table lists the rows of: a mark, a spot of the density, the selection or the view. */
export interface Subject {
  /** The same for as long as the subject is, even in a new build. When it changes, the table turns to its first page. */
  identity: unknown;
  /** When this changes, the table is emptied and opened anew. It is the identity, except that all views share one. */
  opening: unknown;
  label: string;
  /** Whether it is the selection, which is counted already. */
  isSelection: boolean;
  canBeListed: boolean;
  /** How long it must stay the same before its rows are asked for. */
  delayMs: number;
  /** Where the table opens. */
  corner(): Corner;
  heading(count: number): string;
  rows(): RowList;
  summary: SummarySource<Aggregates>;
  /** Absent for a mark, because the fetcher offers only a shape's rows as a file. */
  downloadUrl?: () => URL;
}

const LABELS: Record<Scope["kind"], string> = {
  selection: "Selection",
  view: "Rows in view",
  spot: "Rows of the spot",
};

/** What is picked, or else the selection, or else the view. */
export function subjectOf(chart: ChartParts): Subject | undefined {
  const { picked } = chart.inquiry;
  if (picked && "mark" in picked) return markSubject(picked, chart);
  if (picked) return shapeSubject({ kind: "spot", shape: picked.spot, isWhole: false, identity: picked }, chart);
  const scope = scopeOf(chart);
  return scope && shapeSubject(scope, chart);
}

function markSubject(picked: PickedMark, chart: ChartParts): Subject {
  const { mark, level } = picked;
  return {
    identity: picked,
    opening: picked,
    label: "Rows of the mark",
    isSelection: false,
    canBeListed: true,
    delayMs: 0,
    corner: () => cornerAwayFrom({ xMin: mark.x, xMax: mark.x, yMin: mark.y, yMax: mark.y }, chart),
    heading: (count) => plural(count, "row"),
    rows: () => RowList.ofMark(chart.api, chart.meta, mark, level),
    summary: {
      whole: async (signal) => ({ ...mark, groups: await new MarkDetails(chart, mark, level).groups(signal) }),
    },
  };
}

function shapeSubject(scope: Scope, chart: ChartParts): Subject {
  const { api, meta } = chart;
  const { kind, shape, identity } = scope;
  return {
    identity,
    opening: kind === "view" ? kind : identity,
    label: LABELS[kind],
    isSelection: kind === "selection",
    canBeListed: !api.isOutdated,
    delayMs: delayFor(scope),
    corner: () => (kind === "view" ? TOP_RIGHT : cornerAwayFrom(boundsOf(shape), chart)),
    heading: (count) => headingOf(scope, count),
    rows: () => RowList.inShape(api, meta, shape),
    summary: shapeSummary(shape, chart),
    downloadUrl: api.isDirect ? () => api.downloadUrl(shape) : undefined,
  };
}

const TOP_RIGHT: Corner = { isLeft: false, isLow: false };

function cornerAwayFrom(bounds: Bounds, { navigation, plane: { x, y } }: ChartParts): Corner {
  const focus = navigation?.camera.focus;
  if (!focus) return TOP_RIGHT;
  const u = (x.fraction(bounds.xMin) + x.fraction(bounds.xMax)) / 2;
  const v = (y.fraction(bounds.yMin) + y.fraction(bounds.yMax)) / 2;
  return { isLeft: u > focus.u, isLow: v < focus.v };
}
