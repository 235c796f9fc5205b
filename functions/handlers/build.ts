import { earlierResult } from '../../aws/run-history.ts';
import { s3Inputs } from '../../aws/s3-inputs.ts';
import { fitRefSchema } from '../../shared/pipeline/messages.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { buildFit } from '../../shared/pipeline/steps/build.ts';
import { fitStep } from '../fit-step.ts';
import { capacity, store } from '../runtime.ts';

export const handler = fitStep('build', fitRefSchema, (ref) =>
  buildFit(
    { store, capacity, findPrevious: (run, folder) => earlierResult(store, run, folder) },
    new Sources(s3Inputs(store)),
    ref,
  ),
);
