// The loop that Step Functions runs on AWS, for one fit on this machine.

import type { Store } from '../base/store.ts';
import { sum } from '../numeric/arrays.ts';
import type { Workers } from '../result/chores.ts';
import type { Capacity, ChainContext } from './context.ts';
import type { FitMemory } from './fit-memory.ts';
import type { FitMessage } from './messages.ts';
import { loadSpec } from './spec.ts';
import { advanceChain } from './steps/advance.ts';
import { checkFit } from './steps/check.ts';
import { reduceFit } from './steps/reduce.ts';

export interface Progress {
  fit: string;
  /** The fit's place in the job, from 0, and the number of fits. */
  index: number;
  fits: number;
  stage: 'sampling' | 'checking' | 'writing' | 'finished';
  /** Over all chains, warm-up included. The target grows if a check asks for more. */
  sweeps: number;
  target: number;
}

export interface RunControls {
  /** Default: one per core. It never changes a result. */
  threads?: number;
  /** The memory that a fit may use, in MB. Default: the machine's. */
  max_memory?: number;
  /** Replace whatever other fit the folder holds. */
  force?: boolean;
  /** Stops at the next checkpoint. With a folder, running again resumes. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Driver {
  store: Store;
  runSegment: ChainContext['runSegment'];
  workers?: Workers;
  capacity: Capacity;
  controls: RunControls;
  fits: number;
}

export async function driveFit(
  { store, runSegment, workers, capacity, controls, fits }: Driver,
  first: FitMessage,
): Promise<void> {
  const done = first.chains.map(() => 0);
  let fit = first;
  const memory: FitMemory = { spec: await loadSpec(store, first.work) };
  const report = (stage: Progress['stage']): void => {
    controls.onProgress?.({
      fit: fit.name,
      index: fit.index,
      fits,
      stage,
      sweeps: sum(done),
      target: fit.target * done.length,
    });
    if (stage !== 'finished') controls.signal?.throwIfAborted();
  };
  const advance = async (chain: number): Promise<void> => {
    const shouldPause = (sweeps: number): boolean => {
      done[chain] = sweeps;
      report('sampling');
      return false;
    };
    done[chain] = await advanceChain({ store, memory, runSegment, shouldPause }, { fit, chain });
  };
  while (fit.next !== 'done') {
    if (fit.next === 'advance') {
      memory.draws = undefined;
      // Every chain is waited for, so that nothing is still writing when an error is reported.
      const failure = (await Promise.allSettled(fit.chains.map(advance))).find(
        (settled) => settled.status === 'rejected',
      );
      if (failure) throw failure.reason;
      report('checking');
      fit = await checkFit({ store, capacity, workers, memory }, fit);
    } else {
      report('writing');
      fit = await reduceFit({ store, workers, memory }, fit);
      memory.draws = undefined;
    }
  }
  report('finished');
}
