import type { Filter } from "../data/filter";
import type { Shape } from "../data/shape";
import type { Bounds } from "../data/types";

/** The traits of the widget in python/ssv/_widget.py. */
export interface Traits {
  view: Bounds | null;
  filter: Filter;
  shape: Shape | null;
  height: number;
  theme: "light" | "dark" | null;
  /** Whether the plot can get another build or look. */
  is_live: boolean;
}

export type Request = { kind: "get"; id: string; path: string } | { kind: "cancel"; id: string };

/** With a status, the message's buffer is the body. */
export type Reply = { id: string; status: number } | { id: string; error: string };

export type ReplyListener = (reply: Reply, buffers: DataView<ArrayBuffer>[]) => void;

/** What anywidget gives a view of a widget. */
export interface Model {
  get<Name extends keyof Traits>(name: Name): Traits[Name];
  set<Name extends keyof Traits>(name: Name, value: Traits[Name]): void;
  save_changes(): void;
  on(event: "msg:custom", listener: ReplyListener): void;
  on(event: `change:${keyof Traits}`, listener: () => void): void;
  off(event: string, listener: ReplyListener): void;
  send(request: Request): void;
}
