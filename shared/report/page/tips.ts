// Tooltips for cells and points, shown on hover and on focus. The Tab key reaches one mark in each figure, and the
// arrow keys reach the rest.
import type { CsvCell } from '../../base/csv.ts';
import type { Figure } from '../figures/figure.ts';
import { element } from './dom.ts';

const WORDS: Record<string, string> = {
  mean_gamma: 'probability',
  mean_gamma_se: 'standard error',
  n_s: 'stimulated cells',
  n_u: 'control cells',
  proportion_net: 'stimulated less control',
};

/** All figures share one tooltip. */
const tooltip = (): HTMLElement =>
  document.getElementById('tip') ??
  document.body.appendChild(element('div', { id: 'tip', hidden: true, ariaHidden: 'true' }));

function spell(name: string, cell: CsvCell): string {
  if (typeof cell !== 'number') return String(cell);
  if (name.startsWith('proportion') || name === 'diff') return `${Number((100 * cell).toPrecision(3))}%`;
  return Number.isInteger(cell) ? cell.toLocaleString('en') : String(Number(cell.toPrecision(3)));
}

function describe({ header, rows }: Figure, mark: SVGElement): string {
  const parts = rows[Number(mark.dataset.row)].map((cell, at) => {
    const name = header[at];
    if (cell === null || cell === undefined || (name === 'group' && cell === 'All')) return '';
    if (/^counts_|^proportion_[su]$/.test(name))
      return name.startsWith('counts') ? ` of ${spell(name, cell)}` : ` (${spell(name, cell)})`;
    return `\n${WORDS[name] ?? name}: ${spell(name, cell)}`;
  });
  return parts.join('').trim();
}

function show(text: string, mark: SVGElement): void {
  const tip = Object.assign(tooltip(), { textContent: text, hidden: false });
  tip.style.left = '0';
  const { left, top, bottom } = mark.getBoundingClientRect();
  const fitsBelow = bottom + tip.offsetHeight + 12 < innerHeight;
  tip.style.left = `${scrollX + Math.max(4, Math.min(left, document.documentElement.clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${scrollY + (fitsBelow ? bottom + 8 : top - tip.offsetHeight - 8)}px`;
}

export function attachTips(figure: Figure): void {
  const { svg, rows } = figure;
  const tip = tooltip();
  const markAt = (row: number): SVGElement | null => svg.querySelector(`[data-row="${row}"]`);
  const markOf = ({ target }: Event): SVGElement | undefined =>
    target instanceof SVGElement && target.dataset.row ? target : undefined;
  const enter = (mark: SVGElement): void => {
    svg.querySelector('[tabindex]')?.removeAttribute('tabindex');
    for (const [name, value] of Object.entries({ tabindex: '0', role: 'img', 'aria-label': describe(figure, mark) }))
      mark.setAttribute(name, value);
  };
  const first = markAt(0);
  if (!first) return;
  enter(first);
  const follow = (event: Event): void => {
    const mark = markOf(event);
    if (mark) show(describe(figure, mark), mark);
    else tip.hidden = true;
  };
  // The listeners go on the container, because Chromium makes an SVG element focusable if it has a focus listener.
  const holder = svg.parentElement as HTMLElement;
  for (const type of ['pointerover', 'focusin']) holder.addEventListener(type, follow);
  for (const type of ['pointerleave', 'focusout']) holder.addEventListener(type, () => (tip.hidden = true));
  // A heatmap's table lists all of one individual's cells before the next individual's.
  const cellsPerRow = Math.max(
    1,
    rows.findIndex(([individual]) => individual !== rows[0][0]),
  );
  const steps: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -cellsPerRow, ArrowDown: cellsPerRow };
  holder.addEventListener('keydown', (event) => {
    if (event.key === 'Escape') tip.hidden = true;
    const next = markAt(Number(markOf(event)?.dataset.row) + steps[event.key]);
    if (!next) return;
    event.preventDefault();
    enter(next);
    next.focus();
  });
}
