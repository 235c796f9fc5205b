// Decides what a fit does next: go on to the same target, go further, or be reduced.
import * as z from 'zod';
import { getJson, type Store } from '../../base/store.ts';
import { unweighedModes } from '../../model/modes.ts';
import type { ChainState } from '../../model/state.ts';
import { maximum, mean } from '../../numeric/arrays.ts';
import { FEWEST_DRAWS, shortfalls } from '../../result/diagnostics/criteria.ts';
import { measureOn } from '../../result/diagnostics/measure.ts';
import { type Draws, drawCount, thinDraws } from '../../result/draws.ts';
import { type Measurements, measurementsSchema } from '../../result/schema.ts';
import { mostDraws, pooledDraws } from '../capacity.ts';
import type { StepContext } from '../context.ts';
import { pooledChains, specOf } from '../fit-memory.ts';
import { type FitMessage, WORK_FORMAT_VERSION } from '../messages.ts';
import { isChecked } from '../options/settings.ts';
import { isWarmingUp } from '../pool-chains.ts';
import {
  afterPart,
  afterWarmup,
  furtherSweeps,
  furtherWarmup,
  keepingCriteria,
  mostTries,
  sampleCriteria,
  startAfresh,
} from '../schedule.ts';
import type { FitSpec } from '../spec.ts';

/** The last check's findings, which the reducer reports without measuring again. */
const findingsSchema = z.object({
  thinning: z.int(),
  measured: measurementsSchema,
  unmet: z.array(z.string()).optional(),
});
export type Findings = z.infer<typeof findingsSchema>;

const findingsKey = ({ work, target }: FitMessage): string => `${work}check-${target}.json`;

export const loadFindings = (store: Store, fit: FitMessage): Promise<Findings | undefined> =>
  getJson(store, findingsKey(fit), findingsSchema, WORK_FORMAT_VERSION);

/** With `thin: true`, the draws are thinned to about their mean effective size, and judged as thinned. */
async function measureKept(
  { workers }: StepContext,
  spec: FitSpec,
  draws: Draws,
): Promise<{ thinning: number; measured: Measurements }> {
  const measured = await measureOn(workers, spec.study, draws);
  if (spec.sampling.thin !== true) return { thinning: 1, measured };
  const size = mean(measured.quantities.map(({ ess_bulk }) => ess_bulk).filter((value) => value !== null));
  const thinning = Math.min(Math.round(drawCount(draws) / size), Math.floor(measured.draws_per_chain / FEWEST_DRAWS));
  return thinning > 1
    ? { thinning, measured: await measureOn(workers, spec.study, thinDraws(draws, thinning)) }
    : { thinning: 1, measured };
}

/** Warm-up starts from dispersed values on purpose, so only the later half of a stage is judged. */
async function checkWarmup(
  { capacity, workers }: StepContext,
  fit: FitMessage,
  spec: FitSpec,
  draws: Draws,
): Promise<FitMessage> {
  const { sampling, study } = spec;
  const { name, from } = fit.part ?? ({ name: 'warmup', from: 0 } as const);
  const met =
    shortfalls(
      study,
      await measureOn(workers, study, thinDraws(draws, 1, (from + fit.warmup) >> 1)),
      sampling.stop_criteria[name] ?? {},
    ).length === 0;
  const longer = fit.warmup + furtherWarmup(sampling);
  const canGoOn = fit.tries + 1 < mostTries(sampling) && longer * sampling.replications <= mostDraws(spec, capacity);
  if (!met && canGoOn) return { ...fit, warmup: longer, target: longer, tries: fit.tries + 1 };
  const next = fit.part ? afterPart(spec, fit.warmup, fit.part) : afterWarmup(spec, fit.warmup);
  return { ...fit, ...next, tries: 0, warmupUnmet: fit.warmupUnmet || !met };
}

async function checkSample(
  context: StepContext,
  fit: FitMessage,
  spec: FitSpec,
  { draws, states }: { draws: Draws; states: ChainState[] },
): Promise<FitMessage> {
  const { sampling, study } = spec;
  const { store, capacity } = context;
  const { thinning, measured } = await measureKept(context, spec, draws);
  const unweighed = unweighedModes(states, draws);
  if (unweighed.length > 0) measured.unweighed_modes = unweighed;
  const found = sampling.until_converged ? shortfalls(study, measured, sampleCriteria(sampling)) : [];
  const unmet = found.map(({ text }) => text);
  if (found.length > 0 && fit.tries + 1 < mostTries(sampling)) {
    const keeping = keepingCriteria(spec, fit);
    if (keeping && shortfalls(study, { ...measured, unweighed_modes: undefined }, keeping).length > 0)
      return startAfresh(spec, fit);
    const sweeps = fit.target - fit.warmup;
    const further = furtherSweeps(spec, sweeps, maximum(found.map(({ factor }) => factor)));
    if (pooledDraws(spec, sweeps + further) > mostDraws(spec, capacity))
      unmet.push('More draws would not fit in memory: set thin, so that fewer are kept.');
    else if (further > 0) return { ...fit, target: fit.target + further, tries: fit.tries + 1 };
  }
  if (fit.warmupUnmet) unmet.unshift('Warm-up ran out of tries before its criteria held.');
  const findings: Findings = { thinning, measured, unmet: isChecked(sampling) ? unmet : undefined };
  await store.put(findingsKey(fit), JSON.stringify({ format_version: WORK_FORMAT_VERSION, ...findings }));
  return { ...fit, next: 'reduce' };
}

export async function checkFit(context: StepContext, message: FitMessage): Promise<FitMessage> {
  const { damaged: _, ...rest } = message;
  const fit: FitMessage = { ...rest, next: 'advance', rounds: message.rounds + 1 };
  const spec = await specOf(context, fit);
  const pooled = await pooledChains(context, fit, spec);
  let checked = pooled === 'damaged' ? { ...fit, damaged: true } : fit;
  if (typeof pooled !== 'string')
    checked = isWarmingUp(fit)
      ? await checkWarmup(context, fit, spec, pooled.draws)
      : await checkSample(context, fit, spec, pooled);
  if (checked.next === 'advance' && fit.rounds >= context.capacity.mostRounds(fit.chains.length)) {
    throw new Error(
      `The chains had not finished after ${fit.rounds} rounds. Ask for fewer iterations, or give each round more time.`,
    );
  }
  return checked;
}
