import { toCsv } from '../../base/csv.ts';
import type { Figure } from '../figures/figure.ts';
import { element } from './dom.ts';

/**
 * This gives about 300 dots an inch. The two limits below keep the image within the canvas size that browsers allow.
 */
const PNG_SCALE = 3;
const LARGEST_SIDE = 16_000;
const LARGEST_AREA = 16e6;

const asSvg = ({ svg }: Figure): Blob =>
  new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' });

const asCsv = ({ header, rows }: Figure): Blob => new Blob([toCsv(header, rows)], { type: 'text/csv' });

async function asPng(figure: Figure): Promise<Blob> {
  const image = element('img', { src: URL.createObjectURL(asSvg(figure)) });
  await image.decode();
  const scale = Math.min(
    PNG_SCALE,
    LARGEST_SIDE / Math.max(image.width, image.height),
    Math.sqrt(LARGEST_AREA / (image.width * image.height)),
  );
  const canvas = element('canvas', {
    width: Math.floor(image.width * scale),
    height: Math.floor(image.height * scale),
  });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('The figure is too large for a PNG.')))),
  );
}

export function downloadButtons(name: string, title: string, current: () => Figure): HTMLButtonElement[] {
  return Object.entries({ SVG: asSvg, PNG: asPng, CSV: asCsv }).map(([format, convert]) => {
    const onclick = async (): Promise<void> => {
      const href = URL.createObjectURL(await convert(current()));
      element('a', { href, download: `${name}.${format.toLowerCase()}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    return element('button', { type: 'button', ariaLabel: `Download ${title} as ${format}`, onclick }, format);
  });
}
