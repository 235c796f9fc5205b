// Simulated vaccine studies, for the examples, the benchmarks and the tests.

import { range } from '../shared/base/collections.ts';
import { toCsv } from '../shared/base/csv.ts';
import { compareSubsets, degreeOf, subsetName } from '../shared/input/subsets.ts';
import { sum } from '../shared/numeric/arrays.ts';
import { Random } from '../shared/numeric/random.ts';

export interface Design {
  individuals: number;
  markers: string[];
  /** Keeps only this many subsets besides the null, and makes each common enough to pass the default filter. */
  subsets?: number;
  antigens?: string[];
  visits?: number[];
  seed?: number;
}

export interface Simulation {
  /** A wide table of counts. */
  csv: string;
  /** By subject, the strength of the response, from 0 to 1. */
  strength: Map<string, number>;
}

export function poisson(random: Random, rate: number): number {
  if (rate > 200) return Math.max(0, Math.round(rate + Math.sqrt(rate) * random.normal()));
  let count = 0;
  for (let log = random.logUniform(); log > -rate; log = log + random.logUniform()) count++;
  return count;
}

export const markerNames = (count: number): string[] => range(count).map((at) => `M${at + 1}`);

/** Three in four are vaccinated. They respond in about half of the subsets, more so at later visits and to the first antigen. */
export function simulate({ individuals, markers, subsets, antigens = ['Env'], visits, seed = 1 }: Design): Simulation {
  const random = Random.fromSeed(seed, 'study');
  const spread = (shape: number): number => Math.exp(random.logOfGamma(shape)) / shape;
  const masks = range(2 ** markers.length)
    .sort(compareSubsets)
    .slice(0, subsets ?? -1);
  const background = masks.map((mask) => (subsets ? 1e-4 : 1.5e-3 / 5 ** degreeOf(mask)) * spread(3));
  const effects = antigens.map(() =>
    masks.map((mask) => (random.uniform() < (degreeOf(mask) > 2 ? 0.55 : 0.45) ? 4e-4 * spread(3) : 0)),
  );
  const strength = new Map<string, number>();
  const rows = range(individuals).flatMap((i) => {
    const subject = `P${String(i + 1).padStart(3, '0')}`;
    const arm = i % 4 === 3 ? 'placebo' : 'vaccine';
    const own = arm === 'placebo' ? 0 : 0.15 + 0.85 * random.uniform();
    const age = 18 + Math.floor(35 * random.uniform());
    strength.set(subject, own);
    return (visits ?? [undefined]).flatMap((visit, v, all) => {
      const rates = background.map((rate) => rate * spread(5));
      return [...antigens, 'negctrl'].map((stim, a) => {
        const cells = Math.round(30_000 + 70_000 * random.uniform());
        const chance = (own * (v + 1)) / all.length / (1 + a / 2);
        const counts = rates.map((rate, k) =>
          poisson(
            random,
            cells * (rate + (stim !== 'negctrl' && random.uniform() < chance ? effects[a][k] * spread(4) : 0)),
          ),
        );
        return [subject, stim, ...(visits ? [visit] : []), arm, age, ...counts, cells - sum(counts)];
      });
    });
  });
  const header = [
    'subject',
    'stim',
    ...(visits ? ['visit'] : []),
    'arm',
    'age',
    ...[...masks, 0].map((mask) => subsetName(mask, markers)),
  ];
  return { csv: toCsv(header, rows), strength };
}
