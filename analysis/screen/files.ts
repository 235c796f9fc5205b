// The contents of screen.json and screen.csv.

import { utf8Bytes } from '../../shared/base/bytes.ts';
import { range } from '../../shared/base/collections.ts';
import { type CsvCell, csvFields, csvLine, distinctFrom } from '../../shared/base/csv.ts';
import type { Counts } from './patterns.ts';
import type { Screen } from './screen.ts';

const SCREEN_FORMAT_VERSION = 1;
const ROWS_PER_PART = 2000;
const MOST_CACHED_LINES = 50_000;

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
  'logLikTrace',
  'eps',
  'noiseCv',
  'thresholdT',
  'pi0',
  'notes',
] as const;

export function screenSummary(screen: Screen): string {
  const summary = Object.fromEntries(SUMMARY.map((key) => [key, screen[key]]));
  return `${JSON.stringify({ format_version: SCREEN_FORMAT_VERSION, rows: screen.p.length, ...summary }, null, 2)}\n`;
}

/** Returns screen.csv in parts, because a large table would exceed the longest possible string. */
export function screenTable(screen: Screen): Uint8Array[] {
  const { labels, counts, totals, posteriors } = screen;
  const sides = (pair: Counts | null, kind: string): Column[] =>
    Object.entries(pair ?? {}).map(([side, values]) => [`${side}_${kind}`, values]);
  const given = [...sides(counts, 'count'), ...sides(totals, 'total')];
  const names = [...given.map(([name]) => name), ...screen.theta.map((_, k) => `posterior_${k + 1}`), ...PER_ROW];
  const leading = [...Object.values(labels), ...given.map(([, values]) => values)];
  const findings = PER_ROW.map((name) => screen[name]);
  // Rows with equal counts share one array of posteriors, so that array is the key for caching their formatted results.
  const formatted = new Map<number[], string>();
  const line = (row: number): string => {
    const rest =
      formatted.get(posteriors[row]) ?? csvLine([...posteriors[row], ...findings.map((values) => values[row])]);
    if (formatted.size < MOST_CACHED_LINES) formatted.set(posteriors[row], rest);
    return `${csvFields(leading.map((values) => values[row]))},${rest}`;
  };
  const parts = [utf8Bytes(csvLine([...distinctFrom(names, Object.keys(labels)), ...names]))];
  for (let from = 0; from < posteriors.length; from += ROWS_PER_PART)
    parts.push(
      utf8Bytes(
        range(Math.min(ROWS_PER_PART, posteriors.length - from))
          .map((at) => line(from + at))
          .join(''),
      ),
    );
  return parts;
}
