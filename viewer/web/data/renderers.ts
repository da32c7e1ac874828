import type { Theme } from "../look/theme";
import { type Api, messageOf } from "./api";
import type { Group, Measures, Meta, Value } from "./types";

export type TypedRow = Record<string, Value | Date>;

/** What an author's function is given to draw. */
export interface RendererInput {
  row: TypedRow;
  /** The row's place in the rank list, from 0. A mark's own row is 0. */
  rank: number;
  count: number;
  measures: Measures;
  groups: Group[];
  topK: TypedRow[];
  level: number;
  width: number;
  height: number;
  theme: Theme;
  format(field: string, value: Value | Date): string;
}

export type Renderer = (context: CanvasRenderingContext2D, input: RendererInput) => void;

/** The spec's JavaScript. A function that throws is switched off, and `problem` says why. */
export class Renderers {
  problem: string | undefined;
  private functions: { cluster?: Renderer; rankList?: Renderer } = {};

  static async load(api: Api, meta: Meta): Promise<Renderers> {
    const renderers = new Renderers();
    const { cluster, hover } = meta.marks;
    if (cluster.mode !== "custom" && !hover?.rankList?.custom) return renderers;
    try {
      renderers.functions = { ...(await api.module("renderers.js")) };
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof ReferenceError)) throw error;
      renderers.problem = `The custom renderer is not valid: ${messageOf(error)}`;
    }
    return renderers;
  }

  has(name: "cluster" | "rankList"): boolean {
    return this.functions[name] !== undefined;
  }

  draw(name: "cluster" | "rankList", context: CanvasRenderingContext2D, input: RendererInput): void {
    context.save();
    context.beginPath();
    context.rect(0, 0, input.width, input.height);
    context.clip();
    context.beginPath();
    context.font = `12px ${input.theme.font}`;
    context.textAlign = "start";
    context.textBaseline = "alphabetic";
    context.fillStyle = input.theme.text;
    context.strokeStyle = input.theme.text;
    context.lineWidth = 1;
    try {
      this.functions[name]?.(context, input);
    } catch (error) {
      console.error(error);
      delete this.functions[name];
      this.problem = `The custom renderer failed: ${messageOf(error)}`;
    }
    context.restore();
  }
}
