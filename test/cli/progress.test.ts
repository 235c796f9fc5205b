import { expect, test } from 'vitest';
import { couldStopSooner, progressDisplay } from '../../cli/progress.ts';

test.each([true, false])('progress gives the time left (terminal: %s)', (isTTY) => {
  let [text, clock] = ['', 0];
  const display = progressDisplay({ isTTY, columns: 80, write: (chunk) => (text += chunk) }, () => clock);
  for (const sweeps of [10, 20]) {
    display.update({ fit: 'fit', index: 0, fits: 1, stage: 'sampling', sweeps, target: 100 });
    clock += 6000;
  }
  expect(text).toContain('20% sampling, about 48 s left');
  expect(text.includes('\r')).toBe(isTTY);
});

test.each([
  { seconds: 11, advises: true, saidAt: [1000] },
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
