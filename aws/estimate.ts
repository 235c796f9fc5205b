// A job's time and cost on AWS. `submit --dry-run` shows the same estimate that the deployment's cap judges.
import { InputError } from '../shared/base/errors.ts';
import { option, words } from '../shared/base/phrase.ts';
import { plural, withCommas } from '../shared/base/words.ts';
import { sum } from '../shared/numeric/arrays.ts';
import { refuseTooLarge } from '../shared/pipeline/capacity.ts';
import type { Capacity } from '../shared/pipeline/context.ts';
import type { PlannedFit } from '../shared/pipeline/expand.ts';
import { samplingOf } from '../shared/pipeline/options/settings.ts';
import { cellsOf } from '../shared/pipeline/schedule.ts';
import type { Sources } from '../shared/pipeline/sources.ts';
import { type FitSpec, sweepsPerIteration } from '../shared/pipeline/spec.ts';
import { specifyPlanned } from '../shared/pipeline/steps/build.ts';
import { type Cost, costOf, type FunctionSizes, type Usage, usageOf } from './fit-usage.ts';
import { NO_SAMPLING, usualWork, worstWork } from './fit-work.ts';

export interface Estimate {
  /** One entry for each fit that would run. These differ only for fits with stop criteria. */
  usual: Usage[];
  worst: Usage[];
  /** The fits that would end as bad input, at next to no cost. */
  refused: { name: string; error: InputError }[];
}

/** The history's limit is left out, because a fit that is wrongly counted only raises the estimate. */
const capacityOf = ({ reduceMemoryMb }: FunctionSizes): Capacity => ({
  memoryBytes: reduceMemoryMb * 2 ** 20,
  moreMemory: (megabytes) => `give it ${withCommas(megabytes)} MB, with reduceMemoryMb or on your own machine`,
  mostRounds: () => Infinity,
});

function asLargeAs(largest: FitSpec, { settings }: PlannedFit): FitSpec {
  const sampling = samplingOf(settings);
  const stride = sweepsPerIteration(sampling) * (sampling.until_converged ? 1 : sampling.replications);
  return { ...largest, sampling, stride };
}

/** Prepares each fit to learn its size. Once `isLate` says so, the rest are taken to be as large as the largest so far. */
export async function estimateJob(
  fits: PlannedFit[],
  sources: Sources,
  sizes: FunctionSizes,
  isLate: () => boolean = () => false,
): Promise<Estimate> {
  const estimate: Estimate = { usual: [], worst: [], refused: [] };
  const capacity = capacityOf(sizes);
  let largest: FitSpec | undefined;
  for (const fit of fits) {
    try {
      const guess = largest && fit.source && isLate() ? asLargeAs(largest, fit) : undefined;
      const spec = guess ?? (await specifyPlanned(sources, fit));
      // An extension keeps the earlier fit's thinning, so only its build can tell whether it fits in memory.
      if (!guess && !fit.settings.extend) refuseTooLarge(spec, capacity);
      if (!largest || cellsOf(spec) > cellsOf(largest)) largest = spec;
      const samples = spec.sampling.run_model_or_return_data === 'run_model';
      estimate.usual.push(usageOf(spec, samples ? usualWork(spec) : NO_SAMPLING, sizes));
      estimate.worst.push(usageOf(spec, samples ? worstWork(spec, capacity) : NO_SAMPLING, sizes));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      estimate.refused.push({ name: fit.name, error });
    }
  }
  return estimate;
}

export const costOfPart = (fits: Usage[], part: keyof Cost): number => sum(fits.map((fit) => costOf(fit)[part]));

export const totalCost = (fits: Usage[]): number => sum(fits.flatMap((fit) => Object.values(costOf(fit))));

export const secondsAt = (fits: Usage[], concurrency: number): number =>
  Math.max(sum(fits.map((fit) => fit.functionSeconds)) / concurrency, ...fits.map((fit) => fit.elapsedSeconds));

export function dollars(amount: number): string {
  if (amount >= 100) return `$${withCommas(amount)}`;
  return `$${amount.toFixed(amount >= 0.1 ? 2 : 4)}`;
}

export function refuseCostly({ usual, worst }: Estimate, maxJobCostUsd: number): void {
  const [likely, most] = [totalCost(usual), totalCost(worst)];
  if (most <= maxJobCostUsd) return;
  const cost =
    most > likely
      ? `${dollars(most)} if no fit meets its stop criteria (and usually ${dollars(likely)})`
      : dollars(most);
  const shorter = most > likely ? words`${option('max_tries')} or ${option('iterations')}` : option('iterations');
  throw new InputError(
    words`Running ${plural(worst.length, 'fit')} would cost about ${cost}, and the cap on one job is $${maxJobCostUsd}. Lower ${shorter}, split the job, or raise the stack setting maxJobCostUsd to ${Math.ceil(most)} and deploy again.`,
    { code: 'too_large' },
  );
}
