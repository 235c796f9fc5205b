// Builds the two count matrices from a container. docs/options.md gives the order of the steps.

import { range, unique } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { claimHeap, mapBytes, SLOT_BYTES } from '../base/heap.ts';
import { LIMITS } from '../base/limits.ts';
import { noted, noticesOf, uniqueNotices } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { withCommas } from '../base/words.ts';
import type { Container, Sample } from '../input/container.ts';
import { categoryRow, compareSubsets, projectMask, subsetName } from '../input/subsets.ts';
import { type Matrix, sum } from '../numeric/arrays.ts';
import { keptMarkers, keptSubsets } from './filters.ts';
import { keyAt, once, shareGroupings, typeAt } from './grouping.ts';
import type { Ledger, StudyOptions } from './options.ts';
import { byIndividual, cellsIn, type Pair, pairSamples, samplesOfFit } from './pairing.ts';
import type { Exclusion, Study } from './study.ts';

/** Appends the null subset's count. `concat` allocates the exact length, whereas spreading would waste memory. */
const withNull = (counts: number[], total: number): number[] => counts.concat(total - sum(counts));

const containerBytes = (container: Container): number =>
  once(container, ['bytes'], () => sum(container.samples.map(({ counts }) => mapBytes(counts.size))));

/** Counts the cells of every subset that occurs, once the dropped markers are ignored. */
function tabulate(container: Container, pairs: Pair[], kept: number[]): { masks: number[]; n_s: Matrix; n_u: Matrix } {
  const occurring = new Set(container.declared);
  for (const sample of pairs.flatMap((pair) => [...pair.treatment, ...pair.control])) {
    for (const mask of sample.counts.keys()) occurring.add(mask);
  }
  const masks = unique([0, ...[...occurring].map((mask) => projectMask(mask, kept))]).sort(compareSubsets);
  if (masks.length * pairs.length > LIMITS.cells) {
    throw new InputError(
      words`${container.source}: ${withCommas(masks.length)} subsets of ${withCommas(pairs.length)} individuals are more than the limit of ${withCommas(LIMITS.cells)} counts. Drop markers with ${option('filter_specific_markers')}.`,
      { code: 'too_large' },
    );
  }
  // The heap must hold the two matrices, and a second copy of each when the fit's specification is read back.
  claimHeap(
    containerBytes(container) + 4 * SLOT_BYTES * masks.length * pairs.length,
    `${container.source}: ${withCommas(masks.length)} subsets of ${withCommas(pairs.length)} individuals`,
    words`Drop markers with ${option('filter_specific_markers')}`,
  );
  const position = new Map(masks.map((mask, k) => [mask, k]));
  const target = new Map([...occurring].map((mask) => [mask, position.get(projectMask(mask, kept)) ?? 0]));
  const row = (samples: Sample[]): number[] => {
    const counts = masks.map(() => 0);
    for (const sample of samples) {
      for (const [mask, cells] of sample.counts) counts[target.get(mask) ?? 0] += cells;
    }
    return withNull(counts.slice(0, -1), cellsIn(samples));
  };
  return { masks, n_s: pairs.map((pair) => row(pair.treatment)), n_u: pairs.map((pair) => row(pair.control)) };
}

/** The columns that are constant within every individual, and their values for the fitted individuals. */
function individualMeta(
  container: Container,
  samples: Sample[],
  pairs: Pair[],
): Pick<Study['data'], 'meta' | 'meta_columns'> {
  const groups = [...byIndividual(container, samples).values()];
  const constant = range(container.columns.length).filter((at) => {
    const key = keyAt(container, at);
    return (
      container.columns[at] !== '' && groups.every((group) => group.every((sample) => key(sample) === key(group[0])))
    );
  });
  return {
    meta_columns: constant.map((at) => container.columns[at]),
    meta: pairs.map(({ treatment }) =>
      Object.fromEntries(constant.map((at) => [container.columns[at], treatment[0].meta[at]])),
    ),
  };
}

export function prepareStudy(container: Container, options: StudyOptions): Study {
  const notices = noticesOf(container);
  const excluded: Exclusion[] = [];
  const ledger: Ledger = {
    note: (notice) => notices.push(notice),
    exclude: (kind, name, reason) => excluded.push({ kind, name, reason }),
  };
  if (options.where?.length) shareGroupings(container);
  const samples = samplesOfFit(container, options, ledger);
  const pairs = pairSamples(container, samples, options, ledger);
  const markerPositions = keptMarkers(container.markers, pairs, options, ledger);
  const markers = markerPositions.map((at) => container.markers[at]);
  const all = tabulate(container, pairs, markerPositions);
  const kept = keptSubsets(all.masks, markers, all.n_s, options, ledger);
  const masks = [...kept.map((k) => all.masks[k]), 0];
  const merge = (row: number[]): number[] =>
    withNull(
      kept.map((k) => row[k]),
      sum(row),
    );
  const names = (list: number[]): string[] => list.map((mask) => subsetName(mask, markers));
  const categories = (list: number[]): Matrix => list.map((mask) => categoryRow(mask, markers));
  const described = individualMeta(container, samples, pairs);
  return {
    individuals: pairs.map((pair) => pair.individual),
    markers,
    subsets: names(masks),
    data: {
      n_s: all.n_s.map(merge),
      n_u: all.n_u.map(merge),
      counts_s: all.n_s.map(sum),
      counts_u: all.n_u.map(sum),
      categories: categories(masks),
      individual_id: container.individualId,
      sample_id: container.sampleId ?? null,
      parent: container.parent ?? null,
      ...described,
      unfiltered: { subsets: names(all.masks), categories: categories(all.masks), n_s: all.n_s, n_u: all.n_u },
    },
    excluded,
    ...noted(uniqueNotices(notices)),
    meta_types: Object.fromEntries(
      described.meta_columns.map((name) => [name, typeAt(container, container.columns.indexOf(name))]),
    ),
  };
}
