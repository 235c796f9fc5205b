// How much sampling a fit usually takes, and the most that its schedule allows.
import { mostDraws, pooledDraws } from '../shared/pipeline/capacity.ts';
import type { Capacity } from '../shared/pipeline/context.ts';
import type { FitMessage } from '../shared/pipeline/messages.ts';
import { judgedStages } from '../shared/pipeline/options/settings.ts';
import {
  afterPart,
  fewestJudgedSweeps,
  firstSweeps,
  furtherSweeps,
  furtherWarmup,
  keepingCriteria,
  mostTries,
  startAfresh,
} from '../shared/pipeline/schedule.ts';
import type { FitSpec } from '../shared/pipeline/spec.ts';

export interface FitWork {
  /** The sweeps of each chain, with warm-up. */
  sweeps: number;
  checks: number;
  /** The draws that the result keeps, from all chains. */
  draws: number;
}

export const NO_SAMPLING: FitWork = { sweeps: 0, checks: 0, draws: 0 };

/** Most fits that sample until converged are checked once or twice. */
const USUAL_CHECKS = 2;
const USUAL_GROWTH = 1.5;

const fewestWarmup = (spec: FitSpec): number => Math.max(afterPart(spec, 0).warmup, fewestJudgedSweeps(spec.sampling));

export function usualWork(spec: FitSpec): FitWork {
  const { sampling } = spec;
  const checks = sampling.until_converged ? Math.min(USUAL_CHECKS, mostTries(sampling)) : 1;
  const first = firstSweeps(spec);
  const sweeps = first + (checks > 1 ? Math.min((USUAL_GROWTH - 1) * first, furtherSweeps(spec, first, Infinity)) : 0);
  return {
    sweeps: fewestWarmup(spec) + sweeps,
    checks: judgedStages(sampling).length + checks,
    draws: pooledDraws(spec, sweeps),
  };
}

/** Follows the schedule of a fit that fails every check. With `restarts`, it also starts afresh as late as it may. */
function neverConverging(spec: FitSpec, capacity: Capacity, restarts: boolean): { sweeps: number; kept: number } {
  let fit = { warmup: 0, target: firstSweeps(spec), tries: 0 } as FitMessage;
  let kept = fit.target;
  while (spec.sampling.until_converged && fit.tries + 1 < mostTries(spec.sampling)) {
    const sweeps = fit.target - fit.warmup;
    const further = furtherSweeps(spec, sweeps, Infinity);
    const canGoOn = further > 0 && pooledDraws(spec, sweeps + further) <= mostDraws(spec, capacity);
    const longer = { ...fit, target: fit.target + further, tries: fit.tries + 1 };
    if (restarts && keepingCriteria(spec, fit) && !(canGoOn && keepingCriteria(spec, longer)))
      fit = startAfresh(spec, fit);
    else if (canGoOn) fit = longer;
    else break;
    kept = Math.max(kept, fit.target - fit.warmup);
  }
  return { sweeps: fit.target, kept };
}

export function worstWork(spec: FitSpec, capacity: Capacity): FitWork {
  const { sampling } = spec;
  const [stages, tries] = [judgedStages(sampling).length, mostTries(sampling)];
  const [unbroken, restarted] = [false, true].map((restarts) => neverConverging(spec, capacity, restarts));
  const warmup = fewestWarmup(spec) + stages * (tries - 1) * furtherWarmup(sampling);
  return {
    sweeps: warmup + Math.max(unbroken.sweeps, restarted.sweeps),
    checks: stages * tries + (sampling.until_converged ? tries : 1),
    draws: pooledDraws(spec, Math.max(unbroken.kept, restarted.kept)),
  };
}
