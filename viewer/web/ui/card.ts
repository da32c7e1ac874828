import { sort, sum } from "d3-array";
import { format } from "d3-format";
import type { Aggregates, Mark, Pair, Row } from "../data/types";
import type { SpotRows } from "../events";
import { colorsMarksByGroup } from "../look/coloring";
import { MISSING, plural } from "../look/format";
import type { Look, RowSet } from "../look/look";
import { clamp } from "../view/plane";
import type { Rect } from "../view/viewport";
import { element, picture } from "./dom";
import { swatch } from "./legend";
import { rowTable } from "./table";

const GAP = 14;
const EDGE = 6;
/** A card with more groups than this folds the smallest into one line. */
const MOST_GROUPS = 8;
const DEFAULT_ROW_SIZE: Pair = [200, 80];

/** What hovering over a mark reveals. */
export function cardContent(mark: Mark, level: number, look: Look): HTMLElement[] {
  const hint = mark.splitsAt === null ? `Click to list ${mark.count === 1 ? "it" : "them"}` : "Click to zoom in";
  return [heading(mark.count, hint), ...aggregateFacts(mark, look), ...rankList(mark.topK ?? [], mark, level, look)];
}

/** What hovering over the density reveals. */
export function spotCardContent(spot: SpotRows, look: Look): HTMLElement[] {
  const { count, rows } = spot;
  const hint = count > rows.length ? "Near the pointer. Click to list them" : "";
  const list = rankList(rows, { ...spot, topK: rows }, look.meta.levels - 1, look);
  return [heading(count, hint), ...aggregateFacts(spot, look), ...list];
}

function heading(count: number, hint: string): HTMLElement {
  const title = element("strong", {}, plural(count, "row"));
  return element("div", { class: "heading" }, title, element("span", { class: "hint" }, hint));
}

/** The measures, and the share of each group. */
export function aggregateFacts(rows: Aggregates, look: Look): HTMLElement[] {
  return [...facts(measureFacts(rows, look)), ...facts(shareFacts(rows, look))];
}

/** The same while only the counts are known. Shares of a measure have to wait for it too. */
export function countFacts(rows: Aggregates, look: Look): HTMLElement[] {
  const awaited = look.measures.map(({ title }) => fact(title, "…"));
  return [...facts(awaited), ...facts(look.total === look.count ? shareFacts(rows, look) : [])];
}

function facts(entries: HTMLElement[]): HTMLElement[] {
  return entries.length > 0 ? [element("div", { class: "facts" }, ...entries)] : [];
}

function fact(label: string, value: string, sample?: HTMLElement): HTMLElement {
  return element("div", { class: "fact" }, sample, element("span", {}, label), element("b", {}, value));
}

function measureFacts(rows: Aggregates & Pick<Mark, "merged">, { measures }: Look): HTMLElement[] {
  return measures.map((measure) => {
    const value = measure.of(rows);
    const prefix = rows.merged && measure.isAverage ? "≈ " : "";
    return fact(measure.title, value === undefined ? MISSING : prefix + measure.format(value));
  });
}

function shareFacts(rows: Aggregates, look: Look): HTMLElement[] {
  const { categories, total, theme, meta } = look;
  // Elsewhere the density is coloured by one of several dimensions, and the groups' colours would contradict it.
  const hasColors = categories?.dimensions.length === 1 || colorsMarksByGroup(meta);
  const totals = sort(categories?.totals(rows.groups ?? [], total.ofGroup) ?? [], ([, value]) => -value);
  const whole = sum(totals, ([, value]) => value);
  const percent = (share: number): string => {
    if (share < 0.005) return "<1%";
    return share < 1 && share >= 0.995 ? ">99%" : format(".0%")(share);
  };
  const folded = totals.length > MOST_GROUPS ? totals.splice(MOST_GROUPS - 1) : [];
  const listed = totals.map(([{ label, color }, value]) =>
    fact(label, percent(value / whole), swatch(hasColors ? color : theme.neutral, 4)),
  );
  if (folded.length === 0) return listed;
  const rest = sum(folded, ([, value]) => value);
  return [...listed, fact(`${folded.length} more`, percent(rest / whole), swatch(theme.neutral, 4))];
}

function rankList(rows: Row[], source: RowSet, level: number, look: Look): HTMLElement[] {
  if (rows.length === 0) return [];
  const options = look.meta.marks.hover?.rankList;
  const size: Pair = [options?.width ?? DEFAULT_ROW_SIZE[0], options?.height ?? DEFAULT_ROW_SIZE[1]];
  const pictures = (look.renderers.has("rankList") ? rows : []).map((row, rank) => {
    const input = look.rendererInput(source, level, size, row, rank);
    return picture(...size, (context) => look.renderers.draw("rankList", context, input), devicePixelRatio);
  });
  // A renderer that has just thrown is switched off by now.
  if (!look.renderers.has("rankList")) return [rowTable(rows, look.rankListColumns)];
  return [element("div", { class: `ranks ${options?.orientation ?? "vertical"}` }, ...pictures)];
}

/** Beside the first anchor that leaves room, or else above or below the last, and always inside the stage. */
export function placeCard(card: HTMLElement, anchors: Rect[], [stageWidth, stageHeight]: Pair): void {
  const [width, height] = [card.offsetWidth, card.offsetHeight];
  let [x, y] = [0, 0];
  for (const anchor of anchors) {
    const [middleX, middleY] = [anchor.x + anchor.width / 2, anchor.y + anchor.height / 2];
    const sides = [anchor.x + anchor.width + GAP, anchor.x - GAP - width];
    const side = sides.find((left) => left >= EDGE && left + width <= stageWidth - EDGE);
    if (side !== undefined) {
      [x, y] = [side, middleY - height / 2];
      break;
    }
    x = middleX - width / 2;
    y = middleY < stageHeight / 2 ? anchor.y + anchor.height + GAP : anchor.y - GAP - height;
  }
  x = clamp(x, EDGE, Math.max(EDGE, stageWidth - width - EDGE));
  y = clamp(y, EDGE, Math.max(EDGE, stageHeight - height - EDGE));
  card.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
}
