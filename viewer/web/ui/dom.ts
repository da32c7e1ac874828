type Child = Node | string | undefined | false;

/** The one way that the viewer builds HTML. Strings become text nodes, so data is never parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children.filter((child) => child !== undefined && child !== false));
  return created;
}

/** Leaves the element alone when nothing changes, which spares a layout. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Moves as few children as it can, and keeps the keyboard's focus on one that it must move. */
export function setChildren(parent: HTMLElement, children: HTMLElement[]): void {
  const focused = parent.querySelector<HTMLElement>(":focus");
  const wanted = new Set<Element>(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  for (const [index, child] of children.entries()) {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  }
  if (focused?.isConnected && !focused.matches(":focus")) focused.focus({ preventScroll: true });
}

/** A small canvas that is sharp on screen and in an exported image. */
export function picture(
  width: number,
  height: number,
  draw: (context: CanvasRenderingContext2D) => void,
  ratio = Math.max(2, Math.ceil(devicePixelRatio)),
): HTMLCanvasElement {
  const canvas = element("canvas");
  canvas.width = Math.ceil(width * ratio);
  canvas.height = Math.ceil(height * ratio);
  canvas.style.width = `${width}px`;
  canvas.style.height = `${height}px`;
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(ratio, ratio);
  draw(context);
  return canvas;
}

const ICONS = {
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  whole: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  download: "M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
  close: "M4 4l8 8M12 4l-8 8",
  previous: "M10 3.5 5.5 8l4.5 4.5",
  next: "M6 3.5 10.5 8 6 12.5",
  rectangle: "M2.5 4.5v-2h2M7 2.5h2M11.5 2.5h2v2M2.5 7v2M2.5 11.5v2h2M7.5 7.5l6.5 2.3-2.9 1.3L9.8 14z",
  lasso:
    "M5 10.2C3.2 9.5 2 8.2 2 6.7 2 4.4 4.7 2.5 8 2.500s6 1.9 6 4.2-2.7 4.1-6 4.100M6.4 9.400a1.4 1.4 0 1 0 .01 0M6.3 12.200c0 1-.7 1.7-2 1.9",
  table: "M2.5 3h11v10h-11zM2.5 6.300h11M2.5 9.700h11M6.3 6.300V13",
  charts: "M3.5 13V8.500M6.5 13V3M9.5 13V6M12.5 13v-3",
  play: "M5 3.200v9.600L12.5 8z",
  pause: "M5.5 3.500v9M10.5 3.500v9",
};

type IconName = keyof typeof ICONS;

export function icon(name: IconName): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const [svg, path] = [document.createElementNS(namespace, "svg"), document.createElementNS(namespace, "path")];
  svg.setAttribute("viewBox", "0 0 16 16");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function iconButton(name: IconName, label: string): HTMLButtonElement {
  return element("button", { type: "button", title: label, "aria-label": label }, icon(name));
}

export function setIcon(button: HTMLButtonElement, name: IconName, label: string): void {
  button.title = button.ariaLabel = label;
  button.querySelector("path")?.setAttribute("d", ICONS[name]);
}
