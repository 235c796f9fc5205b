import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulatePanel } from '../../bench/simulate-panel.ts';
import { ENV_FLAGS, file, folder, refuse, succeed } from '../support/index.ts';

const withHeap = (megabytes) => ({ env: { ...process.env, NODE_OPTIONS: `--max-old-space-size=${megabytes}` } });
const args = (data, out, ...flags) => ['fit', data, ...ENV_FLAGS, '--out', out, ...flags];
const study = file(simulatePanel(200, 10, 0.05));

test('a table too large to build in the heap is written whole', async () => {
  const out = folder();
  await succeed(args(study, out, '--return-data'), withHeap(48));
  const lines = readFileSync(join(out, 'magnitudes.csv'), 'utf8').trimEnd().split('\n');
  expect(lines.length).toBe(1 + 200 * 1023);
  expect(lines.at(-1)).toMatch(/^P199,P199,M1&M2&.*&M10,10,FALSE,/);
});

test.each([
  ['a table', () => file(simulatePanel(400, 12, 0.05)), ['--return-data'], /its first [\d,]+ rows/],
  ['counts', () => file(simulatePanel(150, 12, 1)), ['--return-data'], /the counts of its 300 rows/],
  ['a fit', () => study, ['--category-filter', 'none'], /200 individuals × 1,?024 subsets/],
])('too little heap for %s gets a refusal that says how to raise it', async (_, data, flags, cause) => {
  const out = join(folder(), 'out');
  const message = new RegExp(`${cause.source}.*heap, which is limited to 48 MB.*--max-old-space-size=\\d+`);
  await refuse(args(data(), out, ...flags), message, withHeap(48));
  expect(existsSync(join(out, 'result.json'))).toBe(false);
});

test('--return-data heeds --max-memory', () =>
  refuse(args(study, folder(), '--return-data', '--max-memory', 155), /need about \d+ MB.*raise --max-memory/));
