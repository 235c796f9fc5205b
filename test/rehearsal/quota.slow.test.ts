// The synthesised definition, with its own concurrency and retry delays, on a simulated clock. Functions only take time.
import seedrandom from 'seedrandom';
import { expect, onTestFinished, test, vi } from 'vitest';
import { allStates, execute } from '../../rehearsal/execution.ts';
import { withQuota } from '../../rehearsal/lambdas.ts';
import { range } from '../../shared/base/collections.ts';
import { deployment } from '../support/cloud.ts';

const QUOTA = 10;
const CHAIN_SECONDS = 300;
const HISTORY_LIMIT = 25_000;

async function simulate(jobs, fits, definition = deployment.definition) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const random = Math.random;
  Math.random = seedrandom('jitter');
  onTestFinished(() => {
    Math.random = random;
    vi.useRealTimers();
  });
  let pooled = 0;
  const answers = {
    claim: (event) => ({ ...event, next: 'plan' }),
    plan: () => ({ next: 'fit', run: {}, fits: range(fits) }),
    build: (event) => ({ ...event, next: 'advance', chains: range(8) }),
    check: (event) => ({ ...event, next: 'reduce' }),
    reduce: (event) => ({ ...event, next: 'done', order: ++pooled }),
    summarise: () => ({ failed: 0, finished: fits }),
  };
  const invoke = withQuota(async (name, event) => {
    await new Promise((done) => setTimeout(done, 1000 * (name === 'advance' ? CHAIN_SECONDS : 5)));
    return answers[name]?.(event) ?? null;
  }, QUOTA);
  const executions = range(jobs).map((job) => execute({ ...deployment, definition }, invoke, `job-${job}`, '{}'));
  while (executions.some(({ status }) => status === 'RUNNING')) await vi.advanceTimersByTimeAsync(60_000);
  return { pooled, history: Math.max(...executions.flatMap(({ usage }) => [...usage.historyEvents.values()])) };
}

test.each([
  [1, 50],
  [5, 10],
])('at a quota of 10, %i jobs of %i long fits all finish within the history limit', async (jobs, fits) => {
  const { pooled, history } = await simulate(jobs, fits);
  expect(pooled).toBe(50);
  expect(history).toBeLessThan(HISTORY_LIMIT);
});

test('the simulation loses fits when ten run at once and retries end within minutes', async () => {
  const definition = structuredClone(deployment.definition);
  definition.States.Fits.MaxConcurrency = 10;
  for (const [, { Retry }] of allStates(definition))
    if (Retry) Object.assign(Retry[1], { MaxAttempts: 10, MaxDelaySeconds: 60 });
  expect((await simulate(1, 10, definition)).pooled).toBeLessThan(10);
});
