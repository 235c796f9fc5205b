import { earlierResult } from '../../aws/run-history.ts';
import { loadRunInputs } from '../../aws/run-inputs.ts';
import { s3Inputs } from '../../aws/s3-inputs.ts';
import type { PlannedFit } from '../../shared/pipeline/expand.ts';
import { fitRefSchema, type Run } from '../../shared/pipeline/messages.ts';
import type { Sources } from '../../shared/pipeline/sources.ts';
import { buildFit } from '../../shared/pipeline/steps/build.ts';
import { fitStep } from '../fit-step.ts';
import { capacity, store } from '../runtime.ts';
import { recordedSources, sourcesOf } from '../sources.ts';

/** A fit's plan has the versions of all its files except FCS files, which are in the run's record. */
async function workspaceSources(run: Run, { source }: PlannedFit): Promise<Sources | undefined> {
  if (!source?.fcs) return undefined;
  const record = await loadRunInputs(store, run.out);
  if (!record) throw new Error(`The record of inputs under ${store.describe(run.out)} has gone. Run the job again.`);
  return recordedSources(record);
}

export const handler = fitStep('build', fitRefSchema, (ref) =>
  buildFit(
    {
      store,
      capacity,
      findPrevious: (run, folder) => earlierResult(store, run, folder),
      findSources: workspaceSources,
    },
    sourcesOf(s3Inputs(store)),
    ref,
  ),
);
