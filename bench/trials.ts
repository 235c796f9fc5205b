// How often calls and comparisons are wrong, and how often right, in simulated trials that the model does not describe.
import { range } from '../shared/base/collections.ts';
import { holm } from '../shared/inference/adjust.ts';
import { callResponders } from '../shared/inference/calls.ts';
import { compareGroups, type GroupComparison } from '../shared/inference/comparison.ts';
import { compareSubsets, degreeOf, subsetName } from '../shared/input/subsets.ts';
import { runSegment } from '../shared/model/segment.ts';
import { maximum, mean, sum } from '../shared/numeric/arrays.ts';
import { logGamma } from '../shared/numeric/fast-math.ts';
import { Random } from '../shared/numeric/random.ts';
import { gammaAt } from '../shared/result/draws.ts';
import { printTable } from './measure.ts';
import { poisson } from './simulate.ts';

const TRIALS = 200;
const LEVEL = 0.05;
const MARKERS = ['IFNg', 'IL2', 'TNFa'];
const MASKS = range(2 ** MARKERS.length)
  .sort(compareSubsets)
  .slice(0, -1);
/** The people of each kind. Only responders respond, and only the first kind is known not to. */
const SIZES = { known: 20, placebo: 20, responder: 20 };
const KINDS = Object.entries(SIZES).flatMap(([kind, size]) => range(size).map(() => kind));
const NAMES = KINDS.map((_, i) => `P${i + 1}`);
/** The coefficient of variation of a subset's frequency between wells, beyond counting. */
const WELL_NOISE = 0.3;
const WARMUP = 100;
const SWEEPS = 200;

interface Trial {
  n_s: number[][];
  n_u: number[][];
}

/** Stimulation raises everybody's single-cytokine cells, by half on average. Responders also gain cells of any degree. */
function simulateTrial(seed: number): Trial {
  const random = Random.fromSeed(seed, 'trial');
  const spread = (shape: number): number => Math.exp(random.logOfGamma(shape)) / shape;
  const well = (rates: number[]): number[] => {
    const cells = Math.round(40_000 + 60_000 * random.uniform());
    const counts = rates.map((rate) => poisson(random, cells * rate * spread(WELL_NOISE ** -2)));
    return [...counts, cells - sum(counts)];
  };
  const background = MASKS.map((mask) => (2e-3 / 6 ** degreeOf(mask)) * spread(4));
  const people = KINDS.map((kind) => {
    const rates = background.map((rate) => rate * spread(4));
    const rise = 1 + 0.5 * spread(1);
    const response = kind === 'responder' ? 1.5e-4 * spread(2) : 0;
    const stimulated = rates.map((rate, k) => rate * (degreeOf(MASKS[k]) === 1 ? rise : 1) + response * spread(2));
    return { s: well(stimulated), u: well(rates) };
  });
  return { n_s: people.map(({ s }) => s), n_u: people.map(({ u }) => u) };
}

/** One short chain. Its Monte Carlo error can cost power, but it treats everybody alike. */
function fitTrial(trial: Trial, seed: number): number[][] {
  const settings = { seed, keepEvery: 1, thin: 1, searchWidth: 1, keepWarmup: false };
  const task = { input: { ...trial, withFisher: false }, settings, chain: 0, warmup: WARMUP };
  const { state } = runSegment({ ...task, from: 0, to: WARMUP });
  const block = runSegment({ ...task, state, from: WARMUP, to: WARMUP + SWEEPS }).draws;
  const draws = { ...block, individuals: KINDS.length, subsets: MASKS.length + 1, chainLengths: [SWEEPS] };
  return KINDS.map((_, i) => MASKS.map((_mask, k) => mean(range(SWEEPS).map((t) => gammaAt(draws, t, i, k)))));
}

/** FS and PFS, for three markers: there are 3, 3 and 1 subsets of each degree. */
function scoresOf(gamma: number[][]): { FS: number[]; PFS: number[] } {
  const weights = MASKS.map((mask) => degreeOf(mask) / (degreeOf(mask) === 3 ? 1 : 3) / 6);
  return { FS: gamma.map(mean), PFS: gamma.map((row) => sum(row.map((value, k) => value * weights[k]))) };
}

const logChoose = (n: number, k: number): number => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);

/** Fisher's exact test of s in `totalS` against u in `totalU`, for a larger first share. */
function fisherGreater(s: number, totalS: number, u: number, totalU: number): number {
  const all = logChoose(totalS + totalU, s + u);
  const possible = range(u + 1).filter((more) => s + more <= totalS);
  return Math.min(
    1,
    sum(possible.map((more) => Math.exp(logChoose(totalS, s + more) + logChoose(totalU, u - more) - all))),
  );
}

/** For each person, Fisher's p for the cells in the subsets that `counts` picks. */
function fisherOf({ n_s, n_u }: Trial, counts: (mask: number) => boolean): number[] {
  const positive = (row: number[]): number => sum(MASKS.map((mask, k) => (counts(mask) ? row[k] : 0)));
  return n_s.map((row, i) => fisherGreater(positive(row), sum(row), positive(n_u[i]), sum(n_u[i])));
}

const ofKind = <T>(values: T[], kind: string): T[] => values.filter((_, i) => KINDS[i] === kind);

/** For each rule, the shares of placebo recipients and of responders that it calls. */
function callRates(trial: Trial, gamma: number[][]): Record<string, number[]> {
  const negative = KINDS.map((kind) => kind === 'known');
  const ranked = (scores: number[]): boolean[] =>
    callResponders({ individuals: NAMES, scores, negative, rate: LEVEL }).calls.map(
      ({ responder }) => responder === true,
    );
  const fisher = fisherOf(trial, (mask) => (mask & 0b011) !== 0);
  const { FS, PFS } = scoresOf(gamma);
  const rules = {
    'PFS, ranked among the negatives': ranked(PFS),
    'FS, ranked likewise': ranked(FS),
    "Fisher's test on IFNg or IL2, p ≤ 0.05": fisher.map((p) => p <= LEVEL),
    'the same, p ≤ 0.00001': fisher.map((p) => p <= 1e-5),
    "Fisher's p, ranked among the negatives": ranked(fisher.map((p) => -p)),
  };
  return Object.fromEntries(
    Object.entries(rules).map(([rule, calls]) => [
      rule,
      ['placebo', 'responder'].map((kind) => mean(ofKind(calls, kind).map(Number))),
    ]),
  );
}

function compareKinds({ n_s, n_u }: Trial, gamma: number[][], levels: string[]): GroupComparison {
  return compareGroups({
    individuals: NAMES,
    groups: { levels, labels: KINDS },
    included: KINDS.map((kind) => levels.includes(kind)),
    scores: scoresOf(gamma),
    subsets: MASKS.map((mask) => subsetName(mask, MARKERS)),
    mean_gamma: gamma,
    net: n_s.map((row, i) => row.map((cells, k) => cells / sum(row) - n_u[i][k] / sum(n_u[i]))),
  });
}

/** Calls each subset in each person by Fisher's test, and compares the groups' rates by Fisher's test, with Holm's adjustment. */
function fisherFindsAny(trial: Trial, levels: string[]): boolean {
  const p = MASKS.map((subset) => {
    const called = fisherOf(trial, (mask) => mask === subset).map((each) => Number(each <= LEVEL));
    const [a, b] = levels.map((kind) => ofKind(called, kind));
    const larger = (x: number[], y: number[]): number => fisherGreater(sum(x), x.length, sum(y), y.length);
    return Math.min(1, 2 * Math.min(larger(a, b), larger(b, a)));
  });
  return holm(p).some((adjusted) => adjusted <= LEVEL);
}

/** For each test, whether it finds a difference between two groups that have none, and between two that have one. */
function findings(trial: Trial, gamma: number[][]): Record<string, number[]> {
  const pairs = [
    ['known', 'placebo'],
    ['placebo', 'responder'],
  ];
  const comparisons = pairs.map((levels) => compareKinds(trial, gamma, levels));
  const anySubset = (outcome: 'mean_gamma' | 'net'): number[] =>
    comparisons.map(({ subsets }) =>
      maximum(subsets.map((subset) => Number((subset[outcome]?.p_adjusted ?? 1) <= LEVEL))),
    );
  return {
    PFS: comparisons.map(({ scores }) => Number(scores.PFS.p <= LEVEL)),
    FS: comparisons.map(({ scores }) => Number(scores.FS.p <= LEVEL)),
    "any subset's probability, max-T": anySubset('mean_gamma'),
    "any subset's net proportion, max-T": anySubset('net'),
    "any subset's rate of Fisher's calls, Holm": pairs.map((levels) => Number(fisherFindsAny(trial, levels))),
  };
}

function meanAndError(values: number[]): string {
  const centre = mean(values);
  const error = Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1) / values.length);
  return `${(100 * centre).toFixed(1)} ± ${(100 * error).toFixed(1)}`;
}

const rowsOf = (trials: Record<string, number[]>[]): string[][] =>
  Object.keys(trials[0]).map((rule) => [
    rule,
    ...range(2).map((at) => meanAndError(trials.map((each) => each[rule][at]))),
  ]);

export function benchTrials(): void {
  const outcomes = range(TRIALS).map((seed) => {
    const trial = simulateTrial(seed);
    const gamma = fitTrial(trial, seed);
    return { calls: callRates(trial, gamma), comparisons: findings(trial, gamma) };
  });
  const where = `in ${TRIALS} trials of ${KINDS.length} people (%, ± one standard error).`;
  printTable(`Calls ${where}`, [['rule', 'false positives', 'power'], ...rowsOf(outcomes.map(({ calls }) => calls))]);
  printTable(`Comparisons ${where}`, [
    ['test', 'family-wise error', 'power'],
    ...rowsOf(outcomes.map(({ comparisons }) => comparisons)),
  ]);
}
