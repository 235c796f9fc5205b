// The script inside report.html.

import { callMethods, comparisonMethods, howGroupsDiffer, whoResponded } from '../answers.ts';
import type { FitData } from '../data.ts';
import type { FigureName } from '../figure-names.ts';
import type { Figure } from '../figures/figure.ts';
import { FIGURES } from '../figures/index.ts';
import { findCalls, withMarks } from '../findings.ts';
import { MARKED_FIGURES } from '../marks.ts';
import { html, type Markup } from '../markup.ts';
import type { View } from '../view.ts';
import { buildControls } from './controls.ts';
import { type Choice, element, labelled, select } from './dom.ts';
import { downloadButtons } from './downloads.ts';
import { comparer, serveComparisons } from './permutations.ts';
import { buildCallControls, buildComparisonControls } from './questions.ts';
import { attachTips } from './tips.ts';

/** The width in pixels that fits across a sheet of paper at a readable size. */
const PRINT_WIDTH = 780;
/** A job's heatmap panels are shrunk onto one sheet when printed. A wider layout lets them fill that sheet. */
const PRINT_PANELS_WIDTH = 1400;

/** What the figures draw now. */
interface Shown {
  fits: FitData[];
  view: View;
}

/** Adds a figure's buttons, and returns the function that draws it. */
function mount(holder: HTMLElement, shown: Shown, pageWidth: () => number): (width: number) => void {
  const { figure: name, title } = holder.dataset as { figure: FigureName; title: string };
  const choices = shown.fits.map(({ name: fit }, at): Choice => [String(at), fit]);
  const pair = name === 'difference' ? [select('first', choices, '0'), select('second', choices, '1')] : [];
  let figure: Figure;
  let frame = element('div');
  const hint = element('span', { hidden: true }, 'Scroll sideways for the rest →');
  const draw = (width: number): void => {
    const { fits, view } = shown;
    const isPanels = width === PRINT_WIDTH && name === 'heatmap' && fits.length > 4;
    figure = FIGURES[name](
      { document, width: isPanels ? PRINT_PANELS_WIDTH : width },
      pair.length > 0 ? pair.map(({ value }) => fits[Number(value)]) : fits,
      view,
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

const formOf = (id: string): HTMLFormElement => document.getElementById(id) as HTMLFormElement;

/** `html` has escaped all of users' text. An unchanged answer is left alone, so that a screen reader says it once. */
function answerer(id: string): (answer: Markup, isBusy?: boolean) => void {
  const holder = document.getElementById(id);
  let last = '';
  return ({ source }, isBusy = false) => {
    if (!holder || source === last) return;
    last = source;
    Object.assign(holder, { innerHTML: source, ariaBusy: String(isBusy) });
  };
}

function start(fits: FitData[], script: string): void {
  const form = formOf('controls');
  const readView = buildControls(form, fits);
  const readCalls = buildCallControls(formOf('negatives'), fits);
  const readComparison = buildComparisonControls(
    formOf('compare'),
    fits,
    form.elements.namedItem('group') as HTMLSelectElement,
  );
  const [sayCalls, sayComparison, sayMethods] = ['calls', 'comparison', 'inference-methods'].map(answerer);
  const pageWidth = (): number => Math.max(280, form.parentElement?.clientWidth ?? 0);
  const shown: Shown = { fits, view: readView() };
  const figures = [...document.querySelectorAll<HTMLElement>('[data-figure]')].map((holder) => ({
    isMarked: MARKED_FIGURES.includes(holder.dataset.figure as FigureName),
    draw: mount(holder, shown, pageWidth),
  }));
  let drawnAt = 0;
  const drawAll = (width: number): void => {
    drawnAt = width;
    for (const { draw } of figures) draw(width);
  };
  const compare = comparer(script, fits, () => {
    answer();
    for (const { isMarked, draw } of figures) if (isMarked) draw(drawnAt);
  });
  function answer(): void {
    const view = readView();
    const [calling, comparing] = [readCalls(), { ...readComparison(), group: view.group, filter: view.filter }];
    const [calls, differences] = [findCalls(fits, calling, view.group), compare(comparing)];
    sayCalls(whoResponded(fits, calling, view.group, calls));
    sayComparison(
      differences ? howGroupsDiffer(fits, comparing, differences) : html`<p>Comparing the groups…</p>`,
      !differences,
    );
    sayMethods(
      html`${callMethods(fits, calling, calls)}${differences && comparisonMethods(fits, comparing, differences)}`,
    );
    Object.assign(shown, { view, fits: withMarks(fits, { ...calling, ...comparing }, calls, differences ?? []) });
  }
  const update = (): void => {
    answer();
    drawAll(pageWidth());
  };
  update();
  for (const each of document.forms) {
    each.addEventListener('change', update);
    each.addEventListener('submit', (event) => event.preventDefault());
  }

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

if (typeof document === 'undefined') serveComparisons();
else {
  const fits: FitData[] = JSON.parse(document.getElementById('data')?.textContent ?? '[]');
  if (fits.length > 0) start(fits, document.currentScript?.textContent ?? '');
}
