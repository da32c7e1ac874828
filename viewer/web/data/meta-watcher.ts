import type { Api } from "./api";
import { parseExactly } from "./json";
import type { Meta } from "./types";

const POLL_MS = 3000;

export interface MetaListener {
  changed(meta: Meta): Promise<void>;
  /** After every poll; `error` is undefined when it went well. */
  polled(error: unknown): void;
}

/** Polls for a new build or a new look while the page is visible. */
export class MetaWatcher {
  private known = "";
  private timer = 0;
  private polling: Promise<void> | undefined;

  constructor(
    private readonly api: Api,
    private readonly listener: MetaListener,
    private readonly signal: AbortSignal,
  ) {
    document.addEventListener("visibilitychange", () => void this.poll(), { signal });
    void this.poll();
  }

  /** Resolves when a change, if there is one, has been shown. A poll that is under way is joined. */
  async poll(): Promise<void> {
    if (this.signal.aborted || (this.known && document.hidden)) return;
    this.polling ??= this.ask();
    await this.polling;
  }

  /** A poll that is under way may have been answered before the change that the caller has noticed. */
  async pollAfresh(): Promise<void> {
    await this.polling;
    await this.poll();
  }

  private async ask(): Promise<void> {
    clearTimeout(this.timer);
    let failure: unknown;
    try {
      const text = await this.api.metaText(this.signal);
      if (text !== this.known) await this.listener.changed(parseExactly(text) as Meta);
      this.known = text;
    } catch (error) {
      failure = error;
    }
    this.polling = undefined;
    if (this.signal.aborted) return;
    this.listener.polled(failure);
    this.timer = setTimeout(() => void this.poll(), POLL_MS);
  }
}
