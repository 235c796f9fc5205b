import { range } from '../../../shared/base/collections.ts';
import { compareGroups } from '../../../shared/inference/comparison.ts';
import { groupingOf } from '../../../shared/inference/grouping.ts';
import { Random } from '../../../shared/numeric/random.ts';

export function normals(count, seed, shift = 0) {
  const random = Random.fromSeed(seed, 'test');
  return range(count).map(() => random.normal() + shift);
}

export const compareValues = (values, labels, more = {}) =>
  compareGroups({
    individuals: values.map((_, i) => `P${i}`),
    groups: groupingOf(labels.map(String)),
    scores: { FS: values, PFS: values },
    ...more,
  });

export const compareSamples = (samples, paired = false, more = {}) =>
  compareValues(
    samples.flat(),
    samples.flatMap((sample, g) => sample.map(() => g)),
    paired ? { blocks: samples.flatMap((sample) => sample.map((_, i) => String(i))), ...more } : more,
  );
