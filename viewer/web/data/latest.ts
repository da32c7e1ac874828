import { ApiError, messageOf } from "./api";

const RETRY_MS = 2000;

/** Whether two lists have the very same members. */
export function areSame(a: readonly unknown[] | undefined, b: readonly unknown[]): boolean {
  return a?.length === b.length && a.every((each, index) => Object.is(each, b[index]));
}

/** The answer to the last of a series of questions. A new question cancels the one before it. */
export class Latest<Answer> {
  /** While the next is loading, this is still the one before. */
  answer: Answer | undefined;
  failure: string | undefined;
  isLoading = false;
  private question: unknown[] | undefined;
  private request = new AbortController();
  private timer = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly answered: () => void) {}

  /** `question` lists all that the answer depends on. If it is the last one again, nothing happens. */
  ask(question: unknown[], load: (signal: AbortSignal) => Promise<Answer>, delay = 0): void {
    if (areSame(this.question, question)) return;
    this.cancel();
    this.question = question;
    this.isLoading = true;
    this.timer = setTimeout(() => void this.load(load), delay);
  }

  clear(): void {
    if (!this.question) return;
    this.cancel();
    this.question = this.answer = this.failure = undefined;
    this.finish();
  }

  /** Resolves when nothing is loading. */
  async settled(): Promise<void> {
    if (this.isLoading) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  private async load(load: (signal: AbortSignal) => Promise<Answer>): Promise<void> {
    const { signal } = this.request;
    try {
      const answer = await load(signal);
      if (signal.aborted) return;
      [this.answer, this.failure] = [answer, undefined];
    } catch (error) {
      if (signal.aborted) return;
      [this.answer, this.failure] = [undefined, messageOf(error)];
      if (error instanceof ApiError && error.mayPass) this.timer = setTimeout(() => void this.load(load), RETRY_MS);
    }
    this.finish();
    this.answered();
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.request.abort();
    this.request = new AbortController();
  }

  private finish(): void {
    this.isLoading = false;
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
