import * as z from 'zod';
import { ERROR_FILE } from '../../aws/bucket-layout.ts';
import { runSchema } from '../../shared/pipeline/messages.ts';
import { hasResult } from '../../shared/pipeline/outcome.ts';
import { summariseJob } from '../../shared/pipeline/steps/summarise.ts';
import type { Handler } from '../fit-step.ts';
import { markLatest } from '../latest-run.ts';
import { log, store } from '../runtime.ts';

const eventSchema = z.object({ run: runSchema });

/** The execution's output: counts of fits, and where their summary is. */
interface Answer {
  results: string;
  fits: number;
  finished: number;
  bad_input: number;
  failed: number;
}

export const handler: Handler<Answer> = async (event, context) => {
  const { run } = eventSchema.parse(event);
  const { fits } = await summariseJob(store, run);
  const count = (state: string): number => fits.filter((fit) => fit.state === state).length;
  const finished = fits.filter(hasResult).length;
  if (finished > 0) await markLatest(store, run);
  else
    await store.put(
      run.out + ERROR_FILE,
      fits.map(({ name, reason }) => `${fits.length > 1 ? `${name}: ` : ''}${reason}\n`).join(''),
    );
  log(context, 'summarise', { job: run.out, fits: finished });
  return {
    results: store.describe(run.out),
    fits: fits.length,
    finished,
    bad_input: count('bad_input'),
    failed: count('failed'),
  };
};
