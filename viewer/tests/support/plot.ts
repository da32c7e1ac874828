import type { Locator, Page } from "@playwright/test";
import { greatest } from "d3-array";
import type { Filter } from "../../web/data/filter";
import type { Shape } from "../../web/data/shape";
import type { Meta } from "../../web/data/types";
import type { SsvPlot } from "../../web/element";
import type { VisibleMark } from "../../web/events";
import type { View, ViewRequest } from "../../web/view/view";

export interface Point {
  x: number;
  y: number;
}

/** Drives one `<ssv-plot>` through its public API and the pointer. */
export class Plot {
  readonly page: Page;
  readonly canvas: Locator;
  readonly card: Locator;
  readonly legend: Locator;
  readonly notice: Locator;
  readonly panel: Locator;
  readonly charts: Locator;
  readonly chips: Locator;

  constructor(readonly element: Locator) {
    this.page = element.page();
    this.canvas = element.getByRole("application");
    this.card = element.getByRole("tooltip");
    this.legend = element.getByRole("group", { name: "Legend" });
    this.notice = element.locator(".notice");
    this.panel = element.getByRole("dialog");
    this.charts = element.getByRole("complementary", { name: "Charts" });
    this.chips = element.locator(".chip");
  }

  static async open(page: Page, url: string): Promise<Plot> {
    await page.goto(url);
    const plot = new Plot(page.locator("ssv-plot"));
    await plot.settled();
    return plot;
  }

  settled(): Promise<void> {
    return this.element.evaluate((plot: SsvPlot) => plot.settled());
  }

  meta(): Promise<Meta> {
    return this.element.evaluate((plot: SsvPlot) => plot.getMeta() as Meta);
  }

  async view(): Promise<View> {
    await this.settled();
    return this.element.evaluate((plot: SsvPlot) => plot.getView() as View);
  }

  setView(request: ViewRequest, animate = false): Promise<void> {
    return this.element.evaluate((plot: SsvPlot, [to, options]) => plot.setView(to, options), [
      request,
      { animate },
    ] as const);
  }

  async marks(): Promise<VisibleMark[]> {
    await this.settled();
    return this.element.evaluate((plot: SsvPlot) => plot.getMarks());
  }

  /** The marks that are well clear of the canvas's edges, the largest first. */
  async innerMarks(): Promise<VisibleMark[]> {
    const marks = await this.marks();
    const { width = 0, height = 0 } = (await this.element.boundingBox()) ?? {};
    const isInner = ({ screen: { x, y } }: VisibleMark) => x > 140 && x < width - 90 && y > 150 && y < height - 110;
    return marks.filter(isInner).sort((a, b) => b.count - a.count);
  }

  /** The round marks that reach into another's box. */
  async overlappingMarks(): Promise<VisibleMark[]> {
    const marks = await this.marks();
    const overlap = ({ screen: a }: VisibleMark, { screen: b }: VisibleMark): boolean =>
      a !== b && Math.max(Math.abs(a.x - b.x), Math.abs(a.y - b.y)) < (a.width + b.width) / 2;
    return marks.filter((mark) => marks.some((other) => overlap(mark, other)));
  }

  async largestMark(): Promise<VisibleMark> {
    const [mark] = await this.innerMarks();
    if (!mark) throw new Error("No mark is in view.");
    return mark;
  }

  async hover({ screen }: VisibleMark): Promise<void> {
    const { x = 0, y = 0 } = (await this.element.boundingBox()) ?? {};
    await this.page.mouse.move(x + screen.x, y + screen.y);
    await this.settled();
  }

  async click(mark: VisibleMark): Promise<void> {
    await this.hover(mark);
    await this.page.mouse.down();
    await this.page.mouse.up();
    await this.settled();
  }

  async drag(from: Point, to: Point): Promise<void> {
    await this.page.mouse.move(from.x, from.y);
    await this.page.mouse.down();
    await this.page.mouse.move(to.x, to.y, { steps: 3 });
    await this.page.mouse.up();
  }

  button(name: string): Locator {
    return this.element.getByRole("button", { name, exact: true });
  }

  /** One of the charts in the panel. */
  chart(title: string): Locator {
    return this.charts.getByRole("group", { name: title, exact: true });
  }

  /** The middle of each slot of a histogram that has this many. */
  async slots(title: string, count: number): Promise<(slot: number) => Point> {
    await this.settled();
    const track = this.chart(title).getByRole("slider");
    await track.scrollIntoViewIfNeeded();
    const { x = 0, y = 0, width = 0 } = (await track.boundingBox()) ?? {};
    return (slot) => ({ x: x + 4 + ((slot + 0.5) * (width - 8)) / count, y: y + 40 });
  }

  /** The cells of one column of the table. */
  async column(title: string): Promise<string[]> {
    await this.settled();
    const place = (await this.panel.locator("th").allTextContents()).indexOf(title);
    return this.panel.locator(`td:nth-child(${place + 1})`).allTextContents();
  }

  filter(): Promise<Filter> {
    return this.element.evaluate((plot: SsvPlot) => plot.getFilter());
  }

  setFilter(filter: object | null): Promise<void> {
    return this.element.evaluate((plot: SsvPlot, to) => plot.setFilter(to as Filter), filter);
  }

  async selection(): Promise<Shape | null> {
    await this.settled();
    return this.element.evaluate((plot: SsvPlot) => plot.getSelection());
  }

  /** Drags through some points. */
  async trace([first, ...rest]: Point[]): Promise<void> {
    await this.page.mouse.move(first?.x ?? 0, first?.y ?? 0);
    await this.page.mouse.down();
    for (const { x, y } of rest) await this.page.mouse.move(x, y, { steps: 2 });
    await this.page.mouse.up();
  }

  /** A function from data to points of the element, for linear axes. It is found from where the marks are. */
  async projection(): Promise<(x: number, y: number) => Point> {
    const marks = await this.marks();
    const along = (axis: "x" | "y") => {
      const sorted = marks.toSorted((a, b) => a[axis] - b[axis]);
      const [first, last] = [sorted[0], sorted.at(-1)];
      if (!first || !last || first[axis] === last[axis]) throw new Error("Two marks must be in view.");
      const pixelsPerUnit = (last.screen[axis] - first.screen[axis]) / (last[axis] - first[axis]);
      return (value: number) => first.screen[axis] + (value - first[axis]) * pixelsPerUnit;
    };
    const [across, up] = [along("x"), along("y")];
    return (x, y) => ({ x: across(x), y: up(y) });
  }

  /** The most opaque pixel at or beside each point. */
  async ink(points: Point[]): Promise<number[][]> {
    const offsets = [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => ({ dx, dy })));
    const pixels = await this.pixels(
      points.flatMap(({ x, y }) => offsets.map(({ dx, dy }) => ({ x: x + dx, y: y + dy }))),
    );
    return points.map((_, index) => greatest(pixels.slice(9 * index, 9 * index + 9), (pixel) => pixel[3]) ?? []);
  }

  /** The canvas's red, green, blue and alpha at points of the element. */
  pixels(points: Point[]): Promise<number[][]> {
    return this.canvas.evaluate((canvas: HTMLCanvasElement, wanted) => {
      const host = (canvas.getRootNode() as ShadowRoot).host;
      const top = canvas.getBoundingClientRect().y - host.getBoundingClientRect().y;
      const context = canvas.getContext("2d") as CanvasRenderingContext2D;
      const { data, width } = context.getImageData(0, 0, canvas.width, canvas.height);
      return wanted.map(({ x, y }) => {
        const start = 4 * (Math.floor((y - top) * devicePixelRatio) * width + Math.floor(x * devicePixelRatio));
        return [...data.slice(start, start + 4)];
      });
    }, points);
  }
}
