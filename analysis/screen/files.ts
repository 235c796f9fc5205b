// What `compass screen --out` writes.

import { range } from '../../shared/base/collections.ts';
import { type CsvCell, csvFields, csvLine, distinctFrom } from '../../shared/base/csv.ts';
import type { Counts } from './patterns.ts';
import type { Screen } from './screen.ts';

const SCREEN_FORMAT_VERSION = 1;
const ROWS_PER_PART = 2000;
const MOST_REMEMBERED = 50_000;

type Column = [name: string, values: CsvCell[]];

const PER_ROW = [
  'enrichment',
  'enrichmentRaw',
  'p',
  'logP',
  'passesT',
  'q',
  'classes',
  'classesFdr',
  'classesFdr05',
  'classesFdr10',
] as const;
const SUMMARY = [
  'type',
  'fdr',
  'called',
  'thetaStar',
  'theta',
  'mixtures',
  'background',
  'logLik',
  'logLikSingle',
  'thresholdT',
  'pi0',
  'notes',
] as const;

export function screenSummary(screen: Screen): string {
  const summary = Object.fromEntries(SUMMARY.map((key) => [key, screen[key]]));
  return `${JSON.stringify({ format_version: SCREEN_FORMAT_VERSION, rows: screen.p.length, ...summary }, null, 2)}\n`;
}

/** In parts, because a large table is longer than a string can be. */
export function screenTable(screen: Screen): Uint8Array[] {
  const { labels, counts, totals, posteriors } = screen;
  const sides = (pair: Counts | null, kind: string): Column[] =>
    Object.entries(pair ?? {}).map(([side, values]) => [`${side}_${kind}`, values]);
  const given = [...sides(counts, 'count'), ...sides(totals, 'total')];
  const names = [...given.map(([name]) => name), ...screen.theta.map((_, k) => `posterior_${k + 1}`), ...PER_ROW];
  const leading = [...Object.values(labels), ...given.map(([, values]) => values)];
  const findings = PER_ROW.map((name) => screen[name]);
  // Rows with equal counts share one array of posteriors, so their findings are spelled once.
  const spelled = new Map<number[], string>();
  const line = (row: number): string => {
    const rest =
      spelled.get(posteriors[row]) ?? csvLine([...posteriors[row], ...findings.map((values) => values[row])]);
    if (spelled.size < MOST_REMEMBERED) spelled.set(posteriors[row], rest);
    return `${csvFields(leading.map((values) => values[row]))},${rest}`;
  };
  const parts = [Buffer.from(csvLine([...distinctFrom(names, Object.keys(labels)), ...names]))];
  for (let from = 0; from < posteriors.length; from += ROWS_PER_PART)
    parts.push(
      Buffer.from(
        range(Math.min(ROWS_PER_PART, posteriors.length - from))
          .map((at) => line(from + at))
          .join(''),
      ),
    );
  return parts;
}
