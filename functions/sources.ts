import { posix } from 'node:path';
import { GATED_PREFIX } from '../aws/bucket-layout.ts';
import { asRecorded, type RunInputs } from '../aws/run-inputs.ts';
import { s3Inputs } from '../aws/s3-inputs.ts';
import type { Inputs } from '../shared/pipeline/context.ts';
import { Sources } from '../shared/pipeline/sources.ts';
import { gatesInThread } from '../shared/pipeline/steps/gate.ts';
import { store } from './runtime.ts';

export const sourcesOf = (inputs: Inputs): Sources => new Sources(inputs, gatesInThread(inputs, store, GATED_PREFIX));

/** The very files that a run was planned with. */
export const recordedSources = (record: RunInputs): Sources =>
  sourcesOf(asRecorded(s3Inputs(store, posix.dirname(record.request.job)), record));
