import { messageOf } from "../data/api";
import type { Matches } from "../data/types";
import { element, setText } from "./dom";

/** Flies to one of the rows that have a key, by its place among them. */
export type Find = (key: string, index: number) => Promise<Matches>;

/** The search box. Enter again goes to the next row with the same key. */
export class Search {
  readonly element: HTMLElement;
  private readonly input = element("input", { type: "search", autocomplete: "off", spellcheck: "false" });
  private readonly result = element("output", { class: "hint" });
  private presses = 0;

  constructor(private readonly find: Find) {
    this.element = element("div", { class: "search", role: "search", hidden: "" }, this.result, this.input);
    this.input.addEventListener("keydown", ({ key }) => key === "Enter" && void this.submit());
    this.input.addEventListener("input", () => {
      this.presses = 0;
      setText(this.result, "");
    });
  }

  /** Hides the box where there is no key column. */
  describe(column: string | undefined): void {
    this.element.hidden = column === undefined;
    this.input.placeholder = this.input.ariaLabel = `Find ${column}`;
  }

  private async submit(): Promise<void> {
    const [typed, index] = [this.input.value, this.presses++];
    if (typed.trim() === "") return;
    const describe = ({ matches: { length }, more }: Matches): string => {
      if (length === 0) return "No such row";
      return length === 1 ? "" : `${(index % length) + 1} of ${length}${more ? "+" : ""}`;
    };
    const text = await this.find(typed.trim(), index).then(describe, messageOf);
    if (this.input.value === typed) setText(this.result, text);
  }
}
