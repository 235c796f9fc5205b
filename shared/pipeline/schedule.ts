// At which sweep counts the chains stop to be checked. These depend on the options and the draws, never on the clock.
import { sum } from '../numeric/arrays.ts';
import { CONVERGED, type Criteria, FEWEST_CHAINS } from '../result/diagnostics/criteria.ts';
import type { FitMessage } from './messages.ts';
import { WARMUP_PARTS } from './options/sampling.ts';
import { judgedStages, needsDiagnostics, type Sampling, type StageCriteria } from './options/settings.ts';
import { type FitSpec, sweepsPerIteration } from './spec.ts';

/** Steps and column maps settle well within this on every study tried, up to 2,000 individuals. */
const WARMUP_SWEEPS = 200;
/** Pooled draws at the first check: about what real studies need, so that most fits are checked once or twice. */
const FIRST_CHECK_DRAWS = 6400;
const FEWEST_ITERATIONS = 200;
/** A block asks for a little more than the last check predicts, to save a further check. */
const MARGIN = 1.15;
const LEAST_GROWTH = 0.4;
const MOST_GROWTH = 2;
/** Left to itself, a fit that does not converge gives up after about the work of the default run. */
const MOST_DRAWS = 320_000;
const MOST_TRIES = 20;

export const mostTries = (sampling: Sampling): number => sampling.max_tries ?? MOST_TRIES;

export const sampleCriteria = ({ stop_criteria }: Sampling): Criteria => ({ ...CONVERGED, ...stop_criteria.sample });

type Position = Pick<FitMessage, 'warmup' | 'target' | 'part'>;

/** Where the chains next stop, once `part` has ended at sweep `warmup`. A part that only counts sweeps needs no stop. */
export function afterPart(spec: FitSpec, warmup: number, part?: FitMessage['part']): Position {
  const { stop_criteria } = spec.sampling;
  let from = warmup;
  for (const name of WARMUP_PARTS.slice(part ? WARMUP_PARTS.indexOf(part.name) + 1 : 0)) {
    const to = from + fewestInPart(stop_criteria[name]);
    if (needsDiagnostics(stop_criteria[name])) return { warmup: to, target: to, part: { name, from } };
    from = to;
  }
  const end = Math.max(from, fewestWarmup(spec.sampling));
  return needsDiagnostics(stop_criteria.warmup)
    ? { warmup: end, target: end, part: undefined }
    : afterWarmup(spec, end);
}

export const afterWarmup = (spec: FitSpec, warmup: number): Position => ({
  warmup,
  target: warmup + firstSweeps(spec),
  part: undefined,
});

const fewestWarmup = ({ stop_criteria }: Sampling): number => stop_criteria.warmup.iter ?? WARMUP_SWEEPS;

const fewestInPart = (criteria?: StageCriteria): number =>
  criteria?.iter ?? (needsDiagnostics(criteria) ? WARMUP_SWEEPS : 0);

/** The sweeps of each chain that the last check of warm-up pools, if every stage passes at its first try. */
export function fewestJudgedSweeps(sampling: Sampling): number {
  const last = judgedStages(sampling).at(-1);
  if (!last) return 0;
  const parts = last === 'warmup' ? WARMUP_PARTS : WARMUP_PARTS.slice(0, WARMUP_PARTS.indexOf(last) + 1);
  const sweeps = sum(parts.map((name) => fewestInPart(sampling.stop_criteria[name])));
  return last === 'warmup' ? Math.max(sweeps, fewestWarmup(sampling)) : sweeps;
}

export const furtherWarmup = (sampling: Sampling): number => sampling.step_size ?? WARMUP_SWEEPS;

/** Iterations, rounded so that chains keep an even number of draws and split without waste. */
function defaultBlock({ sampling, stride }: FitSpec, iterations: number): number {
  const unit = (2 * stride) / sweepsPerIteration(sampling);
  return unit * Math.ceil(iterations / unit);
}

export const cellsOf = ({ study }: FitSpec): number => study.individuals.length * study.subsets.length;

const usualBlock = ({ replications }: Sampling): number =>
  Math.max(FEWEST_ITERATIONS, FIRST_CHECK_DRAWS / replications);

/** Sweeps after warm-up at the first check. */
export function firstSweeps(spec: FitSpec): number {
  const { sampling, resumed } = spec;
  const perIteration = sweepsPerIteration(sampling);
  const asked = Math.max(sampling.iterations ?? 0, sampling.stop_criteria.sample.iter ?? 0) * perIteration;
  if (!sampling.until_converged) return asked;
  const done = resumed?.sweeps ?? 0;
  return asked > done ? asked : done + (sampling.step_size ?? defaultBlock(spec, usualBlock(sampling))) * perIteration;
}

/** Sweeps to add when a check finds that the chains should be `factor` times as long; 0 if it is time to give up. */
export function furtherSweeps(spec: FitSpec, sweeps: number, factor: number): number {
  const { sampling, resumed, stride } = spec;
  const perIteration = sweepsPerIteration(sampling);
  if (sampling.step_size !== undefined) return sampling.step_size * perIteration;
  const budget = (MOST_DRAWS / sampling.replications) * perIteration;
  const left = sampling.max_tries === undefined ? budget + (resumed?.sweeps ?? 0) - sweeps : budget;
  const wanted = Math.min(left, sweeps * Math.min(MOST_GROWTH, Math.max(LEAST_GROWTH, MARGIN * factor - 1)));
  return wanted < stride ? 0 : defaultBlock(spec, wanted / perIteration) * perIteration;
}

/** Chains with this R̂ would need ten times as many draws to reach 1.01, so little is lost by starting afresh. */
const GROSS_RHAT = 1.1;
/** With fewer draws a chain, a large R̂ may only mean that the run is short. */
const FEWEST_DRAWS_TO_ABANDON = 500;
const MOST_FRESH_STARTS = 3;
/** Any run of this many adapting sweeps includes a search for modes. */
const READAPTING_SWEEPS = 400;

/**
 * The criteria that the draws so far must meet to be kept, or `undefined` if they are kept regardless. An extension
 * never drops stored draws, and a fresh start needs half of the tries to be left, to make up for what it drops.
 */
export function keepingCriteria({ sampling, resumed, stride }: FitSpec, fit: FitMessage): Criteria | undefined {
  const mayStartAfresh =
    !resumed &&
    (fit.abandoned?.length ?? 0) < MOST_FRESH_STARTS &&
    fit.target - fit.warmup >= FEWEST_DRAWS_TO_ABANDON * stride &&
    2 * (fit.tries + 1) <= mostTries(sampling);
  const { selection, max_gd = GROSS_RHAT } = sampling.stop_criteria.sample;
  return mayStartAfresh ? { selection, max_gd: Math.max(GROSS_RHAT, max_gd) } : undefined;
}

/** Makes every sweep so far part of warm-up. The chains then adapt again, for twice as long at each fresh start. */
export function startAfresh(spec: FitSpec, fit: FitMessage): FitMessage {
  const { warmup, target, abandoned = [] } = fit;
  return {
    ...fit,
    ...afterWarmup(spec, target + (READAPTING_SWEEPS << abandoned.length)),
    abandoned: [...abandoned, { warmup, target }],
    tries: fit.tries + 1,
  };
}

/** Whether a fixed length is well beyond what sampling until converged usually takes. */
export const outlastsConverging = (sampling: Sampling): boolean =>
  !sampling.until_converged &&
  sampling.replications >= FEWEST_CHAINS &&
  (sampling.iterations ?? 0) > (1 + MOST_GROWTH) * usualBlock(sampling);

/** Cells updated in a segment: about a second's work. */
const CELLS_PER_SEGMENT = 1.6e7;
/** Opening a chain costs about as much as 15 sweeps, whatever the study's size. */
const SHORTEST_SEGMENT = 200;
const LONGEST_SEGMENT = 5000;

export const segmentSweeps = (spec: FitSpec): number =>
  Math.max(SHORTEST_SEGMENT, Math.min(LONGEST_SEGMENT, Math.round(CELLS_PER_SEGMENT / cellsOf(spec))));
