// Renders a figure as the text of an SVG file, without a browser.
import { parseHTML } from 'linkedom';
import type { Canvas } from './figures/figure.ts';

const DEFAULT_WIDTH = 900;

export function svgFile(draw: (canvas: Canvas) => Element, width: number = DEFAULT_WIDTH): string {
  const svg = draw({ document: parseHTML('<!doctype html><html></html>').document, width });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  for (const mark of svg.querySelectorAll('[data-row]')) mark.removeAttribute('data-row');
  return `${svg.outerHTML}\n`;
}
