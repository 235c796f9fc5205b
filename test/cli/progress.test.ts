import { expect, test } from 'vitest';
import { progressDisplay } from '../../cli/progress.ts';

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
