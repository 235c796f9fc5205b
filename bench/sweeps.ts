// The cost of a sweep on one core, and how it grows.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type runSentTask from '../node/run/worker.ts';
import { range } from '../shared/base/collections.ts';
import { median, printTable, scratchPath, timeCommand } from './measure.ts';
import { type BenchStudy, countsOf, referenceStudies, simulatedStudy } from './studies.ts';

const WARMUP = 200;
const CELLS_PER_TIMING = 3e6;

async function sweepTimer(study: BenchStudy, keepEvery: number): Promise<() => number> {
  // This times the built worker, because that is the code that a fit runs.
  const run: typeof runSentTask = (await import(pathToFileURL(createRequire(import.meta.url).resolve('#worker')).href))
    .default;
  const { n_s, n_u } = (await countsOf(study)).data;
  const task = {
    input: JSON.stringify({ n_s, n_u, withFisher: false }),
    settings: { seed: 1, keepEvery, thin: 1, searchWidth: 1, keepWarmup: false },
    chain: 0,
    warmup: WARMUP,
  };
  const { state } = run({ ...task, from: 0, to: WARMUP });
  const sweeps = Math.ceil(CELLS_PER_TIMING / (n_s.length * n_s[0].length));
  return () => {
    const started = performance.now();
    run({ ...task, state, from: WARMUP, to: WARMUP + sweeps });
    return (1000 * (performance.now() - started)) / sweeps;
  };
}

/** Returns the microseconds per sweep of each study. The studies take turns, so that a slow spell of the machine falls on all alike. */
async function timeSweeps(studies: BenchStudy[], keepEvery: number): Promise<number[]> {
  const timers: (() => number)[] = [];
  for (const study of studies) timers.push(await sweepTimer(study, keepEvery));
  const rounds = range(5).map(() => timers.map((time) => time()));
  return studies.map((_, at) => median(rounds.map((round) => round[at])));
}

export async function benchSweeps(): Promise<void> {
  const studies = referenceStudies();
  const [every, thinned] = [await timeSweeps(studies, 1), await timeSweeps(studies, 8)];
  printTable('Microseconds a sweep.', [
    ['study', 'every sweep kept', 'one in 8 kept'],
    ...studies.map(({ name }, at) => [name, every[at], thinned[at]]),
  ]);

  const sizes = [simulatedStudy(50, 20), simulatedStudy(500, 20), simulatedStudy(50, 200)];
  const costs = await timeSweeps(sizes, 1);
  printTable('Growth of a sweep.', [
    ['study', 'microseconds', 'ratio'],
    ...sizes.map(({ name }, at) => [name, costs[at], costs[at] / costs[0]]),
  ]);
}

export function benchLargeStudy(): void {
  const { name, args } = simulatedStudy(2000, 60);
  // A fit that did not converge would end with status 3, which stops the benchmark.
  const { seconds, megabytes } = timeCommand([...args, '--until-converged', '--out', scratchPath('large')]);
  printTable('A large study, until converged.', [
    ['study', 'seconds', 'peak MB'],
    [name, seconds, megabytes],
  ]);
}
