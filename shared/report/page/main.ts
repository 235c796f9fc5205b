// The script inside report.html.
import type { FitData } from '../data.ts';
import type { FigureName } from '../figure-names.ts';
import type { Figure } from '../figures/figure.ts';
import { FIGURES } from '../figures/index.ts';
import type { View } from '../view.ts';
import { buildControls } from './controls.ts';
import { type Choice, element, labelled, select } from './dom.ts';
import { downloadButtons } from './downloads.ts';
import { attachTips } from './tips.ts';

/** The width in pixels that fits across a sheet of paper at a readable size. */
const PRINT_WIDTH = 780;
/** A job's heatmap panels are shrunk onto one sheet when printed. A wider layout lets them fill that sheet. */
const PRINT_PANELS_WIDTH = 1400;

const fits: FitData[] = JSON.parse(document.getElementById('data')?.textContent ?? '[]');

/** Adds a figure's buttons, and returns the function that draws it. */
function mount(holder: HTMLElement, readView: () => View, pageWidth: () => number): (width: number) => void {
  const { figure: name, title } = holder.dataset as { figure: FigureName; title: string };
  const choices = fits.map(({ name: fit }, at): Choice => [String(at), fit]);
  const pair = name === 'difference' ? [select('first', choices, '0'), select('second', choices, '1')] : [];
  let figure: Figure;
  let frame = element('div');
  const hint = element('span', { hidden: true }, 'Scroll sideways for the rest →');
  const draw = (width: number): void => {
    const isPanels = width === PRINT_WIDTH && name === 'heatmap' && fits.length > 4;
    figure = FIGURES[name](
      { document, width: isPanels ? PRINT_PANELS_WIDTH : width },
      pair.length > 0 ? pair.map(({ value }) => fits[Number(value)]) : fits,
      readView(),
    );
    const next = element('div', { className: 'scroll', tabIndex: 0, role: 'region', ariaLabel: title }, figure.svg);
    frame.replaceWith(next);
    frame = next;
    hint.hidden = Number(figure.svg.getAttribute('width')) <= width + 1;
    attachTips(figure);
  };
  for (const choice of pair) choice.addEventListener('change', () => draw(pageWidth()));
  const pickers = pair.map((choice, at) => labelled(at === 0 ? 'This fit' : 'less this one', choice));
  holder.append(
    element('div', { className: 'actions' }, ...pickers, ...downloadButtons(name, title, () => figure), hint),
    frame,
  );
  return draw;
}

function start(form: HTMLFormElement): void {
  const readView = buildControls(form, fits);
  const pageWidth = (): number => Math.max(280, form.parentElement?.clientWidth ?? 0);
  const draws = [...document.querySelectorAll<HTMLElement>('[data-figure]')].map((holder) =>
    mount(holder, readView, pageWidth),
  );
  let drawnAt = 0;
  const drawAll = (width: number): void => {
    drawnAt = width;
    for (const draw of draws) draw(width);
  };
  drawAll(pageWidth());
  form.addEventListener('change', () => drawAll(pageWidth()));

  let resizing = 0;
  addEventListener('resize', () => {
    clearTimeout(resizing);
    resizing = window.setTimeout(() => pageWidth() !== drawnAt && drawAll(pageWidth()), 200);
  });
  addEventListener('beforeprint', () => {
    for (const details of document.querySelectorAll('details')) details.open = true;
    drawAll(PRINT_WIDTH);
  });
  addEventListener('afterprint', () => drawAll(pageWidth()));
}

const form = document.querySelector('form');
if (form) start(form);
