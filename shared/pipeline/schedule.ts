// At which sweep counts the chains stop to be checked. These depend on the options and the draws, never on the clock.
import { CONVERGED, type Criteria } from '../result/diagnostics/criteria.ts';
import { needsDiagnostics, type Sampling } from './options/settings.ts';
import { type FitSpec, sweepsPerIteration } from './spec.ts';

/** Steps and column maps settle well within this on every study tried, up to 2,000 individuals. */
const WARMUP_SWEEPS = 200;
/** Pooled draws at the first check: about what real studies need, so that most fits are checked once or twice. */
const FIRST_CHECK_DRAWS = 10_000;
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

export const isChecked = (sampling: Sampling): boolean =>
  sampling.until_converged || needsDiagnostics(sampling.stop_criteria.warmup);

export const firstWarmup = ({ stop_criteria }: Sampling): number => stop_criteria.warmup.iter ?? WARMUP_SWEEPS;

export const furtherWarmup = (sampling: Sampling): number => sampling.step_size ?? WARMUP_SWEEPS;

/** Iterations, rounded so that chains keep an even number of draws and split without waste. */
function defaultBlock({ sampling, stride }: FitSpec, iterations: number): number {
  const unit = (2 * stride) / sweepsPerIteration(sampling);
  return unit * Math.ceil(iterations / unit);
}

const usualBlock = (spec: FitSpec): number =>
  Math.max(FEWEST_ITERATIONS, FIRST_CHECK_DRAWS / spec.sampling.replications);

/** Sweeps after warm-up at the first check. */
export function firstSweeps(spec: FitSpec): number {
  const { sampling, resumed } = spec;
  const perIteration = sweepsPerIteration(sampling);
  const asked = Math.max(sampling.iterations ?? 0, sampling.stop_criteria.sample.iter ?? 0) * perIteration;
  if (!sampling.until_converged) return asked;
  const done = resumed?.sweeps ?? 0;
  return asked > done ? asked : done + (sampling.step_size ?? defaultBlock(spec, usualBlock(spec))) * perIteration;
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

/** Cells updated between checkpoints: about half a second's work. */
const CELLS_PER_SEGMENT = 4e6;

export function segmentSweeps({ study }: FitSpec): number {
  return Math.max(
    10,
    Math.min(2000, Math.round(CELLS_PER_SEGMENT / (study.individuals.length * study.subsets.length))),
  );
}
