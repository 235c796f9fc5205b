// Builds a fit's container, prepares its counts, and says how far its chains should first go.

import { range } from '../../base/collections.ts';
import { errorOfNotice, InputError } from '../../base/errors.ts';
import { readResult } from '../../result/files.ts';
import { isFitted } from '../../result/schema.ts';
import { refuseTooLarge } from '../capacity.ts';
import type { StepContext } from '../context.ts';
import type { PlannedFit } from '../expand.ts';
import { extendSpec, seedChains } from '../extension.ts';
import { refuseBadChoices } from '../inference.ts';
import type { FitMessage, FitRef, Run } from '../messages.ts';
import { loadPrepared } from '../prepared.ts';
import { afterPart, afterWarmup } from '../schedule.ts';
import type { Sources } from '../sources.ts';
import { type FitSpec, saveSpec, specify } from '../spec.ts';
import { loadPlannedFit } from './plan.ts';

/** Reads and prepares, and writes nothing. */
export async function specifyPlanned(
  sources: Sources,
  { source, settings, parent, where, failure, problem }: PlannedFit,
): Promise<FitSpec> {
  if (!source) throw problem ? errorOfNotice(problem) : new InputError(failure);
  return specify((await sources.read(source, settings, false))[parent], settings, where);
}

export interface FitPlace extends FitRef {
  name: string;
  folder: string;
  extend: boolean;
  /** A run with a folder of its own needs every fit's result there, even if an earlier run has made it. */
  mayRepeat?: boolean;
}

export async function startFit({ store, capacity }: StepContext, place: FitPlace, fresh: FitSpec): Promise<FitMessage> {
  const { run, index, name, folder } = place;
  const previous = run.previous === undefined ? undefined : run.previous + folder;
  const earlier = place.extend && previous !== undefined ? await readResult(store, previous) : undefined;
  const spec = place.extend ? extendSpec(fresh, earlier, place.mayRepeat) : fresh;
  const runsModel = spec.sampling.run_model_or_return_data === 'run_model';
  refuseTooLarge(spec, capacity);
  refuseBadChoices(spec.study, spec.choices, folder === '');

  // Named for its contents, so that a resumed run finds its own checkpoints and never another fit's.
  const work = `${run.work}fits/${name}/${spec.fingerprint}${spec.resumed ? `-from-${spec.resumed.sweeps}` : ''}/`;
  await saveSpec(store, work, spec);
  if (previous !== undefined && earlier && isFitted(earlier)) await seedChains(store, previous, earlier, work, spec);
  return {
    ...{ run, index, name, work, out: run.out + folder },
    next: runsModel ? 'advance' : 'reduce',
    chains: range(spec.sampling.replications),
    ...(spec.resumed ? afterWarmup(spec, spec.resumed.warmup) : afterPart(spec, 0)),
    tries: 0,
    rounds: 0,
    warmupUnmet: false,
  };
}

export interface BuildContext extends StepContext {
  /** The results of the run that this fit goes on from, where that differs between the fits of a job. */
  findPrevious?(run: Run, folder: string): Promise<string | undefined>;
  /** The sources of a fit that was not prepared, if it needs other than the usual ones. */
  findSources?(run: Run, fit: PlannedFit): Promise<Sources | undefined>;
}

export async function buildFit(context: BuildContext, sources: Sources, ref: FitRef): Promise<FitMessage> {
  const planned = await loadPlannedFit(context.store, ref);
  const { name, folder } = planned;
  const extend = planned.settings.extend ?? false;
  const spec =
    (await loadPrepared(context.store, ref)) ??
    (await specifyPlanned((await context.findSources?.(ref.run, planned)) ?? sources, planned));
  const run =
    extend && context.findPrevious ? { ...ref.run, previous: await context.findPrevious(ref.run, folder) } : ref.run;
  return startFit(context, { ...ref, run, name, folder, extend, mayRepeat: true }, spec);
}
