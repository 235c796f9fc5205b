// Progress: one line that redraws itself on a terminal, and occasional plain lines in a log.
import type { Progress } from '../node/index.ts';
import { sum } from '../shared/numeric/arrays.ts';
import { entriesOf, type Job } from '../shared/pipeline/job.ts';
import { filledSampling } from '../shared/pipeline/options/settings.ts';
import { outlastsConverging } from '../shared/pipeline/schedule.ts';

const REDRAW_MS = 100;
const LOG_EVERY_MS = 5000;
const LONG_FIT_MS = 10_000;
/** The first segments are slowed by compilation, so the pace is watched for this long before it is believed. */
const PACE_KNOWN_MS = 3000;
const BAR_WIDTH = 20;
const CLEAR_LINE = '\r\x1b[K';
const STAGES = {
  sampling: 'fitting',
  checking: 'checking the fit',
  writing: 'writing results',
  finished: 'finished',
};

export function duration(ms: number): string {
  if (ms < 90_000) return `${ms < 9500 ? (ms / 1000).toFixed(1) : Math.round(ms / 1000)} s`;
  return ms < 5_400_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

export interface ProgressDisplay {
  update(progress: Progress): void;
  close(): void;
}

/** Whether the job's fits all have long, fixed lengths. Whoever wrote any other job needs no advice. */
export function couldStopSooner(job: Job): boolean {
  return entriesOf(job).every((entry) => outlastsConverging(filledSampling(entry)));
}

/** A fit that runs until it meets criteria has no known end, so its time left cannot be told. */
export function hasKnownLength(job: Job): boolean {
  return entriesOf(job).every((entry) => {
    const { until_converged, stop_criteria } = filledSampling(entry);
    return !until_converged && Object.values(stop_criteria).every((stage) => Object.keys(stage ?? {}).length === 0);
  });
}

/** Returns a function that gives the whole time of a fit in ms, or 0 until its pace is known. */
function fitTimer(): (progress: Progress, at: number) => number {
  const starts = new Map<number, { at: number; sweeps: number }>();
  return ({ index, stage, sweeps, target }, at) => {
    const start = starts.get(index) ?? { at, sweeps };
    starts.set(index, start);
    if (stage !== 'sampling' || at - start.at < PACE_KNOWN_MS || sweeps <= start.sweeps) return 0;
    return ((at - start.at) * (target - start.sweeps)) / (sweeps - start.sweeps);
  };
}

const soonerAdvice = (ms: number): string =>
  `At this pace a fit of fixed length takes about ${duration(ms)}. It would usually finish far sooner with --until-converged and no --iterations.`;

export function progressDisplay(
  stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>,
  now: () => number = Date.now,
  advisesConverging = false,
  isLengthKnown = true,
): ProgressDisplay {
  const shares = new Map<number, number>();
  let shownAt = -Infinity;
  // Time left is judged from the first report on, as a resumed fit starts part of the way through.
  let start: { at: number; share: number } | undefined;
  const timeOfFit = fitTimer();
  let owesAdvice = advisesConverging;
  const openedAt = now();
  return {
    update(progress) {
      const { fit, index, fits, stage, sweeps, target } = progress;
      shares.set(index, stage === 'finished' ? 1 : sweeps / target);
      const share = sum([...shares.values()]) / fits;
      const at = now();
      if (!start || share < start.share) start = { at, share };
      const expected = timeOfFit(progress, at);
      if (owesAdvice && expected > LONG_FIT_MS) {
        owesAdvice = false;
        stream.write(`${stream.isTTY ? CLEAR_LINE : ''}${soonerAdvice(expected)}\n`);
      }
      const isDue = at - shownAt >= (stream.isTTY ? REDRAW_MS : LOG_EVERY_MS);
      if (stage === 'finished' || !(isDue || (stream.isTTY && stage !== 'sampling'))) return;
      shownAt = at;
      const isFair = stage === 'sampling' && at - start.at >= PACE_KNOWN_MS && share > start.share && share < 1;
      const left = isFair ? `, about ${duration(((at - start.at) * (1 - share)) / (share - start.share))} left` : '';
      const doing = `${STAGES[stage]}${fits > 1 ? ` ${fit} (${index + 1} of ${fits})` : ''}`;
      const line = isLengthKnown
        ? `${Math.floor(100 * share)}% ${doing}${left}`
        : `${doing}, ${duration(at - openedAt)} so far`;
      const bar = isLengthKnown ? `${'█'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░')} ` : '';
      stream.write(stream.isTTY ? CLEAR_LINE + `${bar}${line}`.slice(0, (stream.columns || 80) - 1) : `${line}\n`);
    },
    close() {
      if (stream.isTTY && start) stream.write(CLEAR_LINE);
    },
  };
}
