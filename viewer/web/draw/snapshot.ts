import type { Theme } from "../look/theme";

/** The pixels of an exported image to one CSS pixel. */
export function exportRatio(): number {
  return Math.max(2, Math.ceil(devicePixelRatio));
}

/** A PNG of the frame: the header's text and swatches where the browser laid them out, and the plot, repainted. */
export function snapshot(
  parts: { frame: HTMLElement; header: HTMLElement; canvas: HTMLElement; stage: HTMLElement },
  theme: Theme,
  paintPlot: (context: CanvasRenderingContext2D, pixelRatio: number) => void,
): Promise<Blob> {
  const ratio = exportRatio();
  const origin = parts.frame.getBoundingClientRect();
  const plotHeight = parts.canvas.getBoundingClientRect().height;
  parts.frame.classList.add("exporting");
  const headerHeight = parts.header.getBoundingClientRect().height;
  const image = document.createElement("canvas");
  image.width = Math.round(origin.width * ratio);
  image.height = Math.round((headerHeight + plotHeight) * ratio);
  const context = image.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = theme.background;
  context.fillRect(0, 0, image.width, image.height);

  context.save();
  context.setTransform(ratio, 0, 0, ratio, -origin.x * ratio, -origin.y * ratio);
  for (const element of parts.header.querySelectorAll<HTMLElement>("h1, span, canvas")) copy(element, context);
  context.restore();
  parts.frame.classList.remove("exporting");

  context.setTransform(ratio, 0, 0, ratio, 0, Math.round(headerHeight * ratio));
  context.save();
  paintPlot(context, ratio);
  context.restore();
  // The image must say too that it leaves rows out, by its view or by its filter.
  context.translate(-origin.x, -parts.canvas.getBoundingClientRect().y);
  for (const remark of parts.stage.querySelectorAll<HTMLElement>(".remarks span")) copy(remark, context);
  return new Promise((resolve, reject) => {
    image.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The plot is too large for an image."))));
  });
}

function copy(element: HTMLElement, context: CanvasRenderingContext2D): void {
  const { x, y, width, height } = element.getBoundingClientRect();
  if (width === 0) return;
  context.globalAlpha = Number(getComputedStyle(element.parentElement ?? element).opacity);
  if (element instanceof HTMLCanvasElement) {
    context.drawImage(element, x, y, width, height);
    return;
  }
  const { color, fontWeight, fontSize, fontFamily } = getComputedStyle(element);
  context.font = `${fontWeight} ${fontSize} ${fontFamily}`;
  context.textBaseline = "middle";
  context.fillStyle = color;
  for (const { text, box } of linesOf(element)) context.fillText(text, box.x, box.y + box.height / 2, box.width + 1);
}

/** An element's text as the browser has broken it into lines. */
function linesOf(element: HTMLElement): { text: string; box: DOMRect }[] {
  const node = element.firstChild;
  if (!(node instanceof Text) || node.nextSibling) {
    return [{ text: element.textContent ?? "", box: element.getBoundingClientRect() }];
  }
  const lines: Range[] = [];
  for (const { index, segment } of new Intl.Segmenter().segment(node.data)) {
    const character = new Range();
    character.setStart(node, index);
    character.setEnd(node, index + segment.length);
    const line = lines.at(-1);
    const { y, height } = character.getBoundingClientRect();
    if (line && y + height / 2 < line.getBoundingClientRect().bottom) line.setEnd(node, character.endOffset);
    else lines.push(character);
  }
  return lines.map((line) => ({ text: line.toString().trim(), box: line.getBoundingClientRect() }));
}
