import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { screen, screenRanges, screenTrack } from '../../node/index.ts';
import { folder, refuse, succeed } from '../support/index.ts';

const COUNTS = { treatment_count: 's', control_count: 'c' };
const TABLE = 'chrom,start,end,s,c\n2,1e+05,100100,90,3\n01,100,200,4,5\n01,0,100,80,2\n2,0,50,7,6\n2,50,60,20,22\n';

function exporting(name) {
  const [table, path] = ['bins.csv', name].map((file) => join(folder(), file));
  writeFileSync(table, TABLE);
  return { table, path, args: ['screen', table, '--treatment-count', 's', '--control-count', 'c', '--export', path] };
}

it('writes the calls as sorted BED, and gives them as ranges', async () => {
  const { table, path, args } = exporting('calls.bed');
  await succeed(args);
  expect(readFileSync(path, 'utf8').split('\n').slice(1)).toEqual([
    '01\t0\t100\tclass_1\t1000\t.\t0\t100\t0,114,178',
    '2\t100000\t100100\tclass_1\t1000\t.\t100000\t100100\t0,114,178',
    '',
  ]);
  const found = await screen(table, COUNTS);
  expect(screenRanges(found, { class: 1 }).map(({ row }) => row)).toEqual([2, 0]);
  expect(screenRanges(found, { class: 2 })).toEqual([]);
});

it.each(['a.bed', 'a.bedGraph', 'a.bw'])("replaces its own %s, and nobody else's", async (name) => {
  const { path, args } = exporting(name);
  await succeed(args);
  await succeed(args);
  writeFileSync(path, readFileSync(path, 'latin1').replace('compass-ics', 'another-one'), 'latin1');
  await refuse(args, /did not write it/);
});

it('refuses an unknown ending', () => refuse(exporting('a.txt').args, /end the name with/));

it.each([
  [/overlap/, { start: 99 }],
  [/whole numbers/, { start: -1 }],
  [/whole numbers/, { end: 2 ** 32 }],
  [/end must be above start/, { end: 100 }],
  [/without spaces/, { chrom: 'chr 1' }],
])('refuses regions with %s', async (message, fault) => {
  const first = { chrom: 'chr1', start: 0, end: 100, s: 5, c: 5 };
  const found = await screen([first, { ...first, start: 100, end: 200, ...fault }], COUNTS);
  await expect(screenTrack(found, { format: 'bigWig' })).rejects.toThrow(message);
});
