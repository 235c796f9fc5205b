// Functionality and polyfunctionality scores, and responses by degree (Lin et al. 2015).

import { groupBy, range, unique } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { degreeOf, maskOfCategory, projectMask } from '../input/subsets.ts';
import { type Matrix, maximum, mean, sum } from '../numeric/arrays.ts';
import { markerPositions } from '../study/filters.ts';
import type { Study } from '../study/study.ts';
import { type Draws, drawCount, gammaAt } from './draws.ts';

/** Subsets that agree on the chosen markers. With all markers, each subset is a group of its own. */
interface Group {
  degree: number;
  members: number[];
}

const choose = (n: number, k: number): number => range(k).reduce((product, j) => (product * (n - j)) / (j + 1), 1);

function groupSubsets(study: Study, markers: readonly string[] | undefined): { size: number; groups: Group[] } {
  const kept = unique(markerPositions('markers', markers ?? study.markers, study.markers));
  if (kept.length === 0)
    throw new InputError(words`${option('markers')}: choose at least one.`, { code: 'invalid_option' });
  const masks = study.data.categories.map((row) => projectMask(maskOfCategory(row), kept));
  const grouped = groupBy(range(masks.length), (k) => masks[k]);
  grouped.delete(0);
  return { size: kept.length, groups: [...grouped].map(([mask, members]) => ({ degree: degreeOf(mask), members })) };
}

/** Both scores are weighted sums of an individual's γ. These are the weights, by subset. */
export function scoreWeights(study: Study, markers?: readonly string[]): { FS: number[]; PFS: number[] } {
  const { size, groups } = groupSubsets(study, markers);
  const weights = { FS: study.subsets.map(() => 0), PFS: study.subsets.map(() => 0) };
  for (const { degree, members } of groups) {
    for (const k of members) {
      weights.FS[k] = 1 / (2 ** size - 1) / members.length;
      weights.PFS[k] = ((degree / choose(size, degree)) * 2) / (size * (size + 1)) / members.length;
    }
  }
  return weights;
}

export function functionalityScores(
  study: Study,
  meanGamma: Matrix,
  markers?: readonly string[],
): { FS: number[]; PFS: number[] } {
  const weights = scoreWeights(study, markers);
  const apply = (by: number[]): number[] => meanGamma.map((row) => sum(row.map((value, k) => value * by[k])));
  return { FS: apply(weights.FS), PFS: apply(weights.PFS) };
}

export interface ResponseOptions {
  markers?: readonly string[];
  /** The lowest degree that counts. Default 1. */
  degree?: number;
}

function groupsOfDegree(study: Study, { markers, degree = 1 }: ResponseOptions): Group[] {
  const { groups } = groupSubsets(study, markers);
  const chosen = groups.filter((group) => group.degree >= degree);
  if (chosen.length > 0) return chosen;
  throw new InputError(
    words`${option('degree')}: no fitted subset has degree ${degree} or more; the highest is ${maximum([0, ...groups.map((group) => group.degree)])}.`,
    { code: 'invalid_option' },
  );
}

export function responseByDegree(
  study: Study,
  meanGamma: Matrix,
  summary: 'mean' | 'max',
  options: ResponseOptions,
): number[] {
  const groups = groupsOfDegree(study, options);
  const summarise = summary === 'mean' ? mean : maximum;
  return meanGamma.map((row) => summarise(groups.map(({ members }) => mean(members.map((k) => row[k])))));
}

/** For each individual, the share of draws in which at least `n` subsets of the given degree or higher respond. */
export function responseInAtLeast(study: Study, draws: Draws, n: number, options: ResponseOptions): number[] {
  const subsets = groupsOfDegree(study, options).flatMap(({ members }) => members);
  const count = drawCount(draws);
  return range(draws.individuals).map((i) => {
    let hits = 0;
    for (let t = 0; t < count; t++) {
      let responding = 0;
      for (const k of subsets) responding += gammaAt(draws, t, i, k);
      if (responding >= n) hits++;
    }
    return hits / count;
  });
}
