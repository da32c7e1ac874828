import type { ChartParts, Host } from "../chart-parts";
import { messageOf } from "../data/api";
import { isEmpty } from "../data/filter";
import { Latest } from "../data/latest";
import type { Match, Matches } from "../data/types";
import type { Look } from "../look/look";
import { element, setText } from "./dom";

/** A quick typist's letters make one request. */
const TYPING_PAUSE_MS = 60;
/** How many other columns a suggestion shows, to tell rows with one key apart. */
const MOST_DETAILS = 3;

/** The search box. It suggests rows by the start of their key. Enter again goes to the next row with the same key. */
export class Search {
  private readonly input = element("input", {
    type: "search",
    autocomplete: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-haspopup": "listbox",
    "aria-controls": "suggestions",
  });
  private readonly list = element("div", { id: "suggestions", role: "listbox", "aria-label": "Suggestions" });
  private readonly remark = element("output", { class: "hint" });
  private readonly popup = element("div", { class: "suggestions", hidden: "" }, this.list, this.remark);
  private readonly suggestions = new Latest<Matches>(() => this.showSuggestions());
  private isSuggesting = false;
  /** The suggestion that the arrow keys have reached. */
  private active: number | undefined;
  private presses = 0;
  private described: Look | undefined;

  constructor(
    private readonly element: HTMLElement,
    private readonly host: Host,
  ) {
    element.append(this.input, this.popup);
    this.input.addEventListener("keydown", (event) => this.press(event));
    this.input.addEventListener("blur", () => this.close());
    this.input.addEventListener("click", () => this.suggest());
    this.input.addEventListener("input", () => {
      this.presses = 0;
      this.setActive(undefined);
      this.suggest();
    });
    // The box would lose the focus, and close the list, before the click arrives.
    this.popup.addEventListener("mousedown", (event) => event.preventDefault());
  }

  private get typed(): string {
    return this.input.value.trim();
  }

  /** Hides the box where there is no key column, and keeps open suggestions true to the filter and the build. */
  update(): void {
    const chart = this.host.chart();
    const { typed } = this;
    if (chart && this.isSuggesting) {
      const question = [chart.meta, chart.inquiry.filter, typed];
      this.suggestions.ask(question, (signal) => chart.api.suggest(typed, signal), TYPING_PAUSE_MS);
    }
    if (chart?.look === this.described) return;
    this.described = chart?.look;
    this.element.hidden = !chart?.meta.keyField;
    this.input.placeholder = this.input.ariaLabel = `Find ${chart?.look.columns.get(chart.meta.keyField ?? "").title}`;
  }

  private suggest(): void {
    const chart = this.host.chart();
    if (!chart || !canSuggest(chart) || this.typed === "") {
      this.close();
      return;
    }
    this.isSuggesting = true;
    this.update();
  }

  private close(): void {
    this.isSuggesting = false;
    this.suggestions.clear();
    this.say("", []);
  }

  private say(remark: string, options: HTMLElement[]): void {
    this.list.replaceChildren(...options);
    setText(this.remark, remark);
    this.popup.hidden = remark === "" && options.length === 0;
    this.setActive(undefined);
  }

  private showSuggestions(): void {
    const chart = this.host.chart();
    if (!chart) return;
    const { answer, failure } = this.suggestions;
    const options = (answer?.matches ?? []).map((match, index) => {
      const attributes = { id: `suggestion-${index}`, role: "option" };
      const option = element("div", attributes, ...suggestionContent(match, chart.look));
      option.addEventListener("click", () => this.choose(match));
      return option;
    });
    this.say(failure ?? (options.length === 0 ? noneFound(chart) : ""), options);
  }

  private setActive(index: number | undefined): void {
    this.active = index;
    for (const [place, option] of [...this.list.children].entries()) option.ariaSelected = String(place === index);
    if (index === undefined) {
      this.input.removeAttribute("aria-activedescendant");
      return;
    }
    this.input.setAttribute("aria-activedescendant", `suggestion-${index}`);
    this.list.children[index]?.scrollIntoView({ block: "nearest" });
  }

  private press(event: KeyboardEvent): void {
    if (event.isComposing) return;
    const matches = this.suggestions.answer?.matches ?? [];
    const chosen = matches[this.active ?? -1];
    if (event.key === "Enter" && chosen) this.choose(chosen);
    else if (event.key === "Enter") void this.submit();
    else if (event.key === "ArrowDown" && matches.length === 0) this.suggest();
    else if (event.key === "ArrowDown") this.setActive(((this.active ?? -1) + 1) % matches.length);
    else if (event.key === "ArrowUp" && matches.length > 0) this.setActive((this.active || matches.length) - 1);
    else if (event.key === "Escape" && !this.popup.hidden) this.close();
    else if (event.key === "Escape" && this.input.value !== "") this.input.value = "";
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  private choose(match: Match): void {
    this.input.value = String(match.row[this.host.chart()?.meta.keyField ?? ""] ?? "");
    this.presses = 0;
    this.close();
    void this.host.flyTo(match);
  }

  private async submit(): Promise<void> {
    const [{ typed }, chart, index] = [this, this.host.chart(), this.presses++];
    if (!chart || typed === "") return;
    this.close();
    try {
      const { matches, more } = await bestMatches(chart, typed);
      if (this.typed !== typed) return;
      const place = index % matches.length;
      const match = matches[place];
      if (!match) return this.say(noneFound(chart), []);
      if (matches.length > 1)
        this.say(`${place + 1} of ${matches.length}${more ? "+" : ""}. Enter goes to the next.`, []);
      await this.host.flyTo(match);
    } catch (error) {
      if (this.typed === typed) this.say(messageOf(error), []);
    }
  }
}

function canSuggest({ api, meta, look }: ChartParts): boolean {
  return !api.isOutdated && look.columns.get(meta.keyField ?? "").field.type === "text";
}

/** The rows that pass the filter and have exactly this key, or else those whose key starts so. */
async function bestMatches(chart: ChartParts, text: string): Promise<Matches> {
  const { signal } = new AbortController();
  const exact = await chart.api.find(text, signal);
  const matches = exact.matches.filter(({ row }) => chart.sieve.keepsRow(row));
  return matches.length > 0 || !canSuggest(chart) ? { ...exact, matches } : chart.api.suggest(text, signal);
}

function noneFound({ inquiry }: ChartParts): string {
  return isEmpty(inquiry.filter) ? "No such row" : "No such row passes the filter";
}

function suggestionContent({ row }: Match, { meta, columns, rankListColumns }: Look): HTMLElement[] {
  const key = columns.get(meta.keyField ?? "");
  const details = rankListColumns
    .filter((column) => column !== key && (row[column.name] ?? null) !== null)
    .slice(0, MOST_DETAILS)
    .map((column) => (column.isNumber ? `${column.title} ` : "") + column.format(row[column.name]));
  return [element("b", {}, key.format(row[key.name])), element("span", { class: "hint" }, details.join(" · "))];
}
