import { expect, test } from 'vitest';
import { couldStopSooner, hasKnownLength, progressDisplay } from '../../cli/progress.ts';

test.each([true, false])('progress gives the time left (terminal: %s)', (isTTY) => {
  let [text, clock] = ['', 0];
  const display = progressDisplay({ isTTY, columns: 80, write: (chunk) => (text += chunk) }, () => clock);
  for (const sweeps of [10, 20]) {
    display.update({ fit: 'fit', index: 0, fits: 1, stage: 'sampling', sweeps, target: 100 });
    clock += 6000;
  }
  expect(text).toContain('20% fitting, about 48 s left');
  expect(text.includes('\r')).toBe(isTTY);
});

test.each([
  { job: {}, ms: 2000, expected: /20% fitting$/ },
  { job: { until_converged: true }, ms: 6000, expected: /Kfitting, 6.0 s so far$/ },
  { job: { stop_criteria: { min_es: 900 } }, ms: 6000, expected: /Kfitting, 6.0 s so far$/ },
  { job: { iterations: 100 }, ms: 6000, expected: /about 48 s left$/ },
])('the time left is given only when it is fair: $job after $ms ms', ({ job, ms, expected }) => {
  let [text, clock] = ['', 0];
  const stream = { isTTY: true, columns: 80, write: (chunk) => (text += chunk) };
  const display = progressDisplay(stream, () => clock, false, hasKnownLength(job));
  for (const sweeps of [10, 20]) {
    display.update({ fit: 'fit', index: 0, fits: 1, stage: 'sampling', sweeps, target: 100 });
    clock += ms;
  }
  expect(text).toMatch(expected);
});

test.each([
  { seconds: 11, advises: true, saidAt: [3000] },
  { seconds: 9, advises: true, saidAt: [] },
  { seconds: 60, advises: false, saidAt: [] },
])(
  'a fit of $seconds s (advice wanted: $advises) is told of --until-converged at $saidAt ms',
  ({ seconds, advises, saidAt }) => {
    const said = [];
    let clock = 0;
    const write = (text) => text.includes('--until-converged') && said.push(clock);
    const display = progressDisplay({ isTTY: false, columns: 80, write }, () => clock, advises);
    for (const target = 1000 * seconds; clock <= target; clock += 250)
      display.update({ fit: 'fit', index: 0, fits: 1, stage: 'sampling', sweeps: clock, target });
    expect(said).toEqual(saidAt);
  },
);

test.each([
  [{}, true],
  [{ stop_criteria: { burn: { mean_gd: 1.1 } } }, true],
  [{ until_converged: true }, false],
  [{ fits: [{ stop_criteria: { min_es: 900 } }] }, false],
  [{ iterations: 1000 }, false],
  [{ replications: 1 }, false],
])('whether %j could stop sooner: %s', (job, expected) => expect(couldStopSooner(job)).toBe(expected));
