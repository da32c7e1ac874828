import { max, sort } from "d3-array";
import { keysOf, restKey } from "../data/dimension";
import type { Value } from "../data/types";
import { compareKeys } from "../look/categories";
import { grouped } from "../look/format";
import { element, setChildren, setText } from "../ui/dom";
import { BarButton } from "./bar-button";
import type { Breakdown } from "./breakdown";
import { type ChartActions, Figure } from "./figure";

/** A chart with more keys shows only its largest until it is unfolded. */
const MOST_BARS = 8;
const FOLDED_BARS = 6;

/** A bar for each category. A click keeps only that one, and further clicks add or remove. */
export class BarChart extends Figure {
  private readonly list = element("div", { class: "bars" });
  private readonly more = element("button", { type: "button", class: "link" });
  private buttons = new Map<Value, BarButton>();
  private isUnfolded = false;

  constructor(breakdown: Breakdown, actions: ChartActions) {
    super(breakdown, actions);
    this.element.append(this.list, this.more);
    this.more.addEventListener("click", () => {
      this.isUnfolded = !this.isUnfolded;
      this.show(this.breakdown, null);
    });
    this.list.addEventListener("keydown", (event) => this.press(event));
  }

  override show(breakdown: Breakdown, playing: string | null): void {
    super.show(breakdown, playing);
    const keys = inOrder(breakdown);
    const rest = restKey(breakdown.dimension, keys);
    const isLong = keys.length > MOST_BARS;
    // A key that was just taken out of the filter stays for as long as the keyboard is on it.
    const stays = (key: Value): boolean =>
      key === rest ||
      key === null ||
      (breakdown.isFiltered && breakdown.keeps(key)) ||
      this.buttons.get(key)?.element.matches(":focus") === true;
    const shown = isLong && !this.isUnfolded ? keys.filter((key, rank) => rank < FOLDED_BARS || stays(key)) : keys;
    // The rest often has most of the rows, and a bar for it would dwarf all others. It gets its count alone.
    const fullCount = max(shown, (key) => (key === rest ? 0 : breakdown.bar(key).count)) ?? 0;

    this.buttons = new Map(shown.map((key) => [key, this.buttons.get(key) ?? this.newButton(key)]));
    const buttons = [...this.buttons.values()];
    for (const [key, button] of this.buttons) button.show(breakdown, key === rest ? undefined : fullCount);
    setChildren(
      this.list,
      buttons.map((button) => button.element),
    );
    this.list.classList.toggle("long", isLong && this.isUnfolded);
    this.more.hidden = !isLong;
    this.more.ariaExpanded = String(this.isUnfolded);
    setText(this.more, this.isUnfolded ? "Show fewer" : `Show all ${grouped(keys.length)}`);
  }

  private newButton(key: Value): BarButton {
    return new BarButton(key, () => this.actions.filter(this.breakdown.sieve.toggled(this.breakdown.dimension, [key])));
  }

  private press(event: KeyboardEvent): void {
    const { previousElementSibling, nextElementSibling } = event.target as HTMLElement;
    const neighbour = { ArrowUp: previousElementSibling, ArrowDown: nextElementSibling }[event.key];
    if (!(neighbour instanceof HTMLElement)) return;
    event.preventDefault();
    neighbour.focus();
  }
}

/** A few keys keep the legend's order. Many are ranked by their rows, with those that name no value at the end. */
function inOrder(breakdown: Breakdown): Value[] {
  const { dimension, look } = breakdown;
  const keys = keysOf(look.meta, dimension).toSorted((a, b) => compareKeys(dimension, a, b));
  const rest = restKey(dimension, keys);
  const ranked = keys.length > MOST_BARS ? sort(keys, (key) => -breakdown.bar(key).count) : keys;
  return sort(ranked, (key) => key === null || key === rest);
}
