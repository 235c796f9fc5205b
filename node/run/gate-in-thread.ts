// A worker thread's part in gating. It is loaded only when there is a file to gate.
import '../platform.ts';
import { InputError, noticeOfError } from '../../shared/base/errors.ts';
import type { Notice } from '../../shared/base/notices.ts';
import type { GatedFile } from '../../shared/cytometry/types.ts';
import { type Pass, runPass } from '../../shared/pipeline/steps/gate.ts';
import { localInputs } from './inputs.ts';

/** An error would lose its class on the way between threads, so bad input travels as data. */
export type PassOutcome = { gated: GatedFile } | { problem: Notice };

export async function gateInThread(pass: Pass): Promise<PassOutcome> {
  try {
    return { gated: await runPass(localInputs('.'), pass) };
  } catch (error) {
    if (error instanceof InputError) return { problem: noticeOfError(error) };
    throw error;
  }
}
