// A worker that samples, gates FCS files, and does chores on the draws.
import './no-eval.ts';
import './platform.ts';
import { runSegment } from '../../shared/model/segment.ts';
import { type Pass, runPass } from '../../shared/pipeline/steps/gate.ts';
import { doChore } from '../../shared/result/chores.ts';
import { serve } from '../calls.ts';
import type { Dropped } from '../messages.ts';
import { droppedInputs } from './inputs.ts';

const THREAD = { runSegment, doChore, runPass: (pass: Pass, file: Dropped) => runPass(droppedInputs([file]), pass) };
export type Thread = typeof THREAD;

addEventListener('message', ({ data }: MessageEvent<MessagePort>) => serve(data, THREAD), { once: true });
