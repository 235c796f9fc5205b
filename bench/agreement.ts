// How far a fit is from a reference posterior, or from another fit.
import { readFileSync } from 'node:fs';
import type { Result } from '../node/index.ts';
import { type Matrix, maximum, mean } from '../shared/numeric/arrays.ts';
import { externalPath } from './measure.ts';

/** The errors that count as agreement, in the order of `errorsOf`. */
const LIMITS = [0.006, 0.08, 0.01, 0.01];

export interface Answer {
  individuals: string[];
  subsets: string[];
  mean_gamma: Matrix;
  FS: number[];
  PFS: number[];
}

export const answerOf = ({ individuals, subsets, fit, scores }: Result): Answer => ({
  individuals,
  subsets,
  ...fit,
  ...scores,
});

const referencePath = (name: string): string =>
  name === 'trial' ? 'test/reference/posterior/trial.json' : externalPath(`reference/posterior/${name}.json`);

export const readReference = (name: string): Answer => JSON.parse(readFileSync(referencePath(name), 'utf8'));

/** A subset is known by its positive markers, whatever their order. */
const identityOf = (subset: string): string =>
  String(
    subset
      .split('&')
      .filter((marker) => !marker.startsWith('!'))
      .sort(),
  );

/** The mean and the largest error in mean_gamma, and the largest in FS and in PFS. */
export function errorsOf(found: Answer, wanted: Answer): number[] {
  const rows = wanted.individuals.map((name) => found.individuals.indexOf(name));
  const identities = found.subsets.map(identityOf);
  const columns = wanted.subsets.map((name) => identities.indexOf(identityOf(name)));
  if ([...rows, ...columns].includes(-1)) throw new Error('The two answers have other individuals or subsets.');
  const cells = rows.flatMap((row, i) =>
    columns.map((at, k) => Math.abs(found.mean_gamma[row][at] - wanted.mean_gamma[i][k])),
  );
  const ofScore = (name: 'FS' | 'PFS'): number =>
    maximum(rows.map((row, i) => Math.abs(found[name][row] - wanted[name][i])));
  return [mean(cells), maximum(cells), ofScore('FS'), ofScore('PFS')];
}

/** The worst of the four errors, as a share of its limit. */
export const disagreement = (found: Answer, wanted: Answer): number =>
  maximum(errorsOf(found, wanted).map((error, at) => error / LIMITS[at]));
