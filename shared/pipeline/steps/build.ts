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
import type { FitMessage, FitRef } from '../messages.ts';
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
}

export async function startFit({ store, capacity }: StepContext, place: FitPlace, fresh: FitSpec): Promise<FitMessage> {
  const { run, index, name, folder } = place;
  const previous = run.previous === undefined ? undefined : run.previous + folder;
  const earlier = place.extend && previous !== undefined ? await readResult(store, previous) : undefined;
  const spec = place.extend ? extendSpec(fresh, earlier) : fresh;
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

export async function buildFit(context: StepContext, sources: Sources, ref: FitRef): Promise<FitMessage> {
  const planned = await loadPlannedFit(context.store, ref);
  const place = { ...ref, name: planned.name, folder: planned.folder, extend: planned.settings.extend ?? false };
  return startFit(context, place, await specifyPlanned(sources, planned));
}
