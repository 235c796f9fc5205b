// Drawing helpers for all figures. The same code draws in a browser and, with linkedom's document, into a file.

import * as Plot from '@observablehq/plot';
import { groupBy } from '../../base/collections.ts';
import type { CsvCell } from '../../base/csv.ts';

export interface Canvas {
  document: Document;
  /** The available width in pixels. A figure that cannot fit is drawn wider. */
  width: number;
}

export interface Figure {
  /** The complete drawing, with its legends. A mark that shows one of `rows` has that row's index in `data-row`. */
  svg: SVGSVGElement;
  header: string[];
  rows: CsvCell[][];
}

/** A drawing, and the position of its top left corner. */
export type Placed = [element: Element, x: number, y: number];

const SVG = 'http://www.w3.org/2000/svg';
export const INK = '#1f2430';
export const MUTED = '#5a6070';
const FONT_SIZE = 11;
const STYLE = {
  fontFamily: 'Helvetica, Arial, sans-serif',
  fontSize: `${FONT_SIZE}px`,
  color: INK,
  overflow: 'visible',
  maxWidth: 'none',
};

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#999999'];
export const colourOf = (index: number): string => PALETTE[index % PALETTE.length];

/** Estimates the width of text generously, because outside a browser it cannot be measured. */
export function textWidth(text: string, size: number = FONT_SIZE): number {
  const ems = (letter: string): number =>
    /[il.,:;'|!1 ()]/.test(letter)
      ? 0.42
      : /[MWmw@%\u2e80-\uffff]/.test(letter)
        ? 1
        : /[A-Z]/.test(letter)
          ? 0.72
          : 0.58;
  return size * [...text].reduce((width, letter) => width + ems(letter), 0);
}

/** Replaces control characters, which XML forbids, and shortens the text with an ellipsis to fit the width. */
export function fitted(text: string, width: number, size: number = FONT_SIZE): string {
  const letters = [...text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').slice(0, 400)];
  if (textWidth(letters.join(''), size) <= width) return letters.join('');
  while (letters.length > 1 && textWidth(`${letters.join('')}…`, size) > width) letters.pop();
  return `${letters.join('')}…`;
}

/** The width of the widest text in pixels, capped at `most`. */
export const widest = (texts: string[], most: number): number =>
  Math.min(
    most,
    texts.reduce((width, text) => Math.max(width, Math.ceil(textWidth(text)) + 1), 0),
  );

export const plot = ({ document }: Canvas, options: Plot.PlotOptions): Element =>
  Plot.plot({ document, style: STYLE, ...options });

/** A plot whose x and y are pixels. */
export const pixelPlot = (canvas: Canvas, width: number, height: number, options: Plot.PlotOptions): Element =>
  plot(canvas, {
    width,
    height,
    margin: 0,
    x: { type: 'identity', axis: null },
    y: { type: 'identity', axis: null },
    ...options,
  });

/** Sets `data-row` on each drawn mark, so that a tooltip can find the mark's row in the figure's table. */
export const numbered =
  (data: { row: number }[]): Plot.RenderFunction =>
  (index, scales, values, dimensions, context, next) => {
    const group = next?.(index, scales, values, dimensions, context) ?? null;
    [...(group?.childNodes ?? [])].forEach((mark, at) => {
      (mark as Element).setAttribute('data-row', String(data[index[at]].row));
    });
    return group;
  };

export interface Label {
  x: number;
  y: number;
  text: string;
}

export const labels = (data: Label[], options: Plot.TextOptions = {}): Plot.Markish =>
  Plot.text(data, { x: 'x', y: 'y', text: 'text', textAnchor: 'start', ...options });

const LINE_HEIGHT = 17;

/** Draws a legend of named colours and plain text, wrapped to the width. Returns the drawing and its height. */
export function key(canvas: Canvas, entries: { colour?: string; text: string }[]): [Element, number] {
  let [x, y] = [0, LINE_HEIGHT / 2];
  const placed = entries
    .flatMap((entry) => (entry.colour ? entry : entry.text.split(' ').map((text) => ({ text, colour: undefined }))))
    .map(({ colour, text }) => {
      const shown = fitted(text, canvas.width - 30);
      const width = textWidth(shown) + (colour ? 27 : 2);
      if (x > 0 && x + width > canvas.width) [x, y] = [0, y + LINE_HEIGHT];
      x += width;
      return { x: x - width, y, colour, text: shown };
    });
  // The words of one line are drawn as one text element, because the renderer spaces them better than our estimates.
  const runs = [...groupBy(placed, (item) => (item.colour ? item : item.y)).values()].map((run) => ({
    ...run[0],
    text: run.map(({ text }) => text).join(' '),
  }));
  const height = entries.length === 0 ? 0 : y + LINE_HEIGHT / 2;
  const swatches = Plot.rect(
    runs.filter(({ colour }) => colour),
    { x1: 'x', x2: (d) => d.x + 11, y1: (d) => d.y - 5, y2: (d) => d.y + 6, fill: 'colour' },
  );
  return [
    pixelPlot(canvas, canvas.width, Math.max(1, height), {
      color: { type: 'identity' },
      marks: [swatches, labels(runs, { x: (d) => d.x + (d.colour ? 15 : 0), fill: MUTED })],
    }),
    height,
  ];
}

/** Places several drawings in one SVG with a white background. */
export function compose(
  { document }: Canvas,
  description: string,
  width: number,
  height: number,
  parts: Placed[],
): SVGSVGElement {
  const element = (name: string, attributes: Record<string, string | number>): Element => {
    const made = document.createElementNS(SVG, name);
    for (const [attribute, value] of Object.entries(attributes)) made.setAttribute(attribute, String(value));
    return made;
  };
  const [w, h] = [Math.ceil(width), Math.ceil(height)];
  const svg = element('svg', {
    width: w,
    height: h,
    viewBox: `0 0 ${w} ${h}`,
    role: 'group',
    'aria-label': description,
  });
  svg.append(element('rect', { width: w, height: h, fill: 'white' }));
  for (const [part, x, y] of parts) {
    const group = element('g', {
      transform: `translate(${x},${y})`,
      'font-family': STYLE.fontFamily,
      'font-size': FONT_SIZE,
      'text-anchor': 'middle',
      fill: INK,
      color: INK,
    });
    group.append(...[...part.childNodes].filter((child) => child.nodeName.toLowerCase() !== 'style'));
    // Plot labels its groups with internal names, which are only noise to a screen reader.
    for (const named of group.querySelectorAll('[aria-label]')) named.removeAttribute('aria-label');
    svg.append(group);
  }
  return svg as SVGSVGElement;
}

export function emptyFigure(canvas: Canvas, message: string): Figure {
  const [words, height] = key(canvas, [{ text: message }]);
  return {
    svg: compose(canvas, message, canvas.width, height + 16, [[words, 0, 8]]),
    header: ['note'],
    rows: [[message]],
  };
}
