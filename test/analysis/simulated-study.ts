import { range } from '../../shared/base/collections.ts';
import { Random } from '../../shared/numeric/random.ts';

/** Simulated rows with a continuous, a binary and a count response. */
export function study(seed, n = 36) {
  const random = Random.fromSeed(seed, 'regression');
  return range(n).map((i) => {
    const x = random.normal();
    return {
      x,
      arm: 'ab'[i % 2],
      site: 'CAB'[i % 3],
      'week no': 1 + (i % 5),
      y: x + random.logistic(),
      event: Number(random.logistic() < x / 2),
      count: Math.floor(4 * random.uniform()),
    };
  });
}

/** The first interval's two-sided and one-sided limits, by one method. */
export const bounds = ({ higherOrder }, method = 'rStar') => Object.values(higherOrder.intervals[0][method]);
