// Pairs of stimulated and control wells, for trying the screen.
import { range } from '../shared/base/collections.ts';
import { Random } from '../shared/numeric/random.ts';
import { poisson } from './simulate.ts';

export interface Wells {
  subjects: number;
  seed: number;
  /** The SD of the log ratio of a subject's two cell totals. */
  imbalance?: number;
  /** The coefficient of variation of a subset's frequency between wells, beyond counting. */
  noise?: number;
  /** The share of rows that respond, and by what factor. */
  responding?: number;
  fold?: number;
}

const SUBSETS = 8;

export const WELL_COLUMNS = { treatment_count: 's', control_count: 'c', treatment_total: 'S', control_total: 'C' };

export function simulateWells({
  subjects,
  seed,
  imbalance = 0,
  noise = 0,
  responding = 0,
  fold = 5,
}: Wells): Record<string, number>[] {
  const random = Random.fromSeed(seed, 'wells');
  const wobble = (): number => (noise === 0 ? 1 : Math.exp(random.logOfGamma(noise ** -2)) * noise ** 2);
  return range(subjects).flatMap((subject) => {
    const C = imbalance === 0 ? 100_000 : Math.round(100_000 * Math.exp(0.2 * random.normal()));
    const S = Math.round(C * Math.exp(imbalance * random.normal()));
    return range(SUBSETS).map(() => {
      const frequency = 1.5e-4 * Math.exp(random.normal());
      const effect = random.uniform() < responding ? fold : 1;
      return {
        subject,
        s: poisson(random, S * frequency * effect * wobble()),
        c: poisson(random, C * frequency * wobble()),
        S,
        C,
        effect,
      };
    });
  });
}
