// Prepares the fits that share a file while it is open, so that building one need not read the file again.
import { groupBy } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import type { Store } from '../../base/store.ts';
import type { PlannedFit } from '../expand.ts';
import type { FitRef, Run } from '../messages.ts';
import { savePrepared, saveProblem } from '../prepared.ts';
import type { Sources } from '../sources.ts';
import type { FitSpec } from '../spec.ts';
import { specifyPlanned } from './build.ts';

/** A file with fewer fits is read by each of them, side by side, which is sooner than one file after another here. */
const FEWEST_SHARING = 10;
const WRITES_AT_ONCE = 16;

/** Only bad input is sure to be bad again. After any other error the fit is left to its own step. */
async function prepareFit(store: Store, ref: FitRef, sources: Sources, fit: PlannedFit): Promise<void> {
  let spec: FitSpec;
  try {
    spec = await specifyPlanned(sources, fit);
  } catch (error) {
    if (!(error instanceof InputError) || error.code === 'too_large') return;
    return saveProblem(store, ref, error);
  }
  await savePrepared(store, ref, spec);
}

/** This only saves time: a fit that is not prepared reads the file itself. */
export async function prepareFits(
  { store, hasTime }: { store: Store; hasTime(): boolean },
  sources: Sources,
  run: Run,
  fits: PlannedFit[],
): Promise<void> {
  // With `keep_original_data`, every fit holds the whole file anyway. A workspace is too slow to read for each fit.
  const candidates = [...fits.entries()].filter(
    ([, fit]) => fit.source && (fit.source.fcs || !fit.settings.keep_original_data),
  );
  for (const sharing of groupBy(candidates, ([, { source }]) => JSON.stringify(source)).values()) {
    if (sharing.length < FEWEST_SHARING && !sharing[0][1].source?.fcs) continue;
    for (let at = 0; at < sharing.length && hasTime(); at += WRITES_AT_ONCE) {
      const batch = sharing.slice(at, at + WRITES_AT_ONCE);
      await Promise.all(batch.map(([index, fit]) => prepareFit(store, { run, index }, sources, fit)));
    }
  }
}
