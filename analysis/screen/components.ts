// Fits a mixture for each number of components, and keeps only as many components as the data support.
import { range } from '../../shared/base/collections.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { Random } from '../../shared/numeric/random.ts';
import { type MixtureFit, maximiseMixture } from './mixture.ts';
import type { Mixture } from './pass.ts';
import type { Pattern } from './patterns.ts';

const [STARTS, STEPS, STEPS_ON_LARGE_TABLES] = [10, 300, 6];
const [EXTREME_PATTERNS, SAMPLED_ROWS] = [1000, 3000];

export const pooledLogit = (patterns: Pattern[]): number =>
  Math.log(
    sum(patterns.map(({ s, weight }) => s * weight)) /
      sum(patterns.map(({ c, weight, offset }) => c * weight * Math.exp(offset))),
  );

export const observedLogit = ({ s, c, offset }: Pattern): number => Math.log((s + 0.5) / (c + 0.5)) - offset;

/**
 * Reduces a large table for the search over starting points. It keeps the most extreme patterns, so that a rare
 * component is not missed, and a weighted sample of the rest.
 */
export function reducedTable(patterns: Pattern[], pooled: number, random: Random): Pattern[] {
  if (patterns.length <= 2 * (EXTREME_PATTERNS + SAMPLED_ROWS)) return patterns;
  const surprises = new Float64Array(patterns.length).map((_, at) => {
    const { s, c, offset } = patterns[at];
    const odds = Math.exp(pooled + offset);
    return (s - c * odds) ** 2 / ((s + c) * odds);
  });
  const cut = surprises.toSorted()[patterns.length - EXTREME_PATTERNS];

  const rowsPerPick = Math.ceil(sum(patterns.map(({ weight }) => weight)) / SAMPLED_ROWS);
  const sample: Pattern[] = [];
  patterns.forEach((pattern, at) => {
    if (surprises[at] > cut || pattern.weight >= rowsPerPick) sample.push(pattern);
    else if (random.uniform() * rowsPerPick < pattern.weight) sample.push({ ...pattern, weight: rowsPerPick });
  });
  return sample;
}

/**
 * Starting mixtures, taken from the rows' observed log odds. The first is evenly spaced over their range, the next two
 * begin with an extreme and the median, and the rest are random.
 */
function starts(patterns: Pattern[], size: number, random: Random): Mixture[] {
  const own = Float64Array.from(patterns, observedLogit).sort();
  const spread = (k: number): number => own[0] + ((own[own.length - 1] - own[0]) * (k + 0.5)) / size;
  const anyRow = (): number => own[Math.floor(random.uniform() * own.length)] + 0.05 * random.normal();
  const shares = range(size).map(() => 1 / size);
  const aroundMedian = [own[0], own[own.length - 1]].map(
    (end) => (k: number) => (k === 0 ? end : k === 1 ? own[own.length >> 1] : anyRow()),
  );
  return [spread, ...aroundMedian, ...range(STARTS - 3).map(() => anyRow)].map((logitOf) => ({
    logits: range(size).map(logitOf),
    shares,
  }));
}

/**
 * Chooses the number of components by BIC, up to `most`. A needless component would split the background in two,
 * and the upper part would then look enriched.
 */
export function supportedMixture(
  all: Pattern[],
  most: number,
  seed: number,
  eps?: number,
): MixtureFit & { logLikSingle: number } {
  const patterns = all.filter(({ s, c }) => s + c > 0);
  const random = Random.fromSeed(seed, 'screen');
  const single = maximiseMixture(patterns, { logits: [pooledLogit(patterns)], shares: [1] }, { mostSteps: STEPS, eps });
  const sample = reducedTable(patterns, single.logits[0], random);
  const penalty = Math.log(Math.max(2, sum(patterns.map(({ weight }) => weight))));
  const finalSteps = Math.max(STEPS_ON_LARGE_TABLES, Math.min(STEPS, 2e6 / patterns.length));
  let chosen = single;
  for (let size = 2; size <= most; size++) {
    const mustReach = chosen.logLik + (size - chosen.logits.length) * penalty;
    const best = starts(sample, size, random)
      .map((start) => maximiseMixture(sample, start, { mostSteps: STEPS, eps }))
      .reduce((leader, fit) => (fit.logLik > leader.logLik ? fit : leader));
    const fit = sample === patterns ? best : maximiseMixture(patterns, best, { mostSteps: finalSteps, mustReach, eps });
    if (fit.logLik > mustReach) chosen = fit;
  }
  return { ...chosen, logLikSingle: single.logLik };
}
