import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BigWig } from '@gmod/bbi';
import { expect, it } from 'vitest';
import { screenTrack } from '../../node/index.ts';
import { range } from '../../shared/base/collections.ts';
import { folder } from '../support/index.ts';

it.each([
  ['a million regions', ['chr2', 'chr10', 'chrX', '01', '1'], 200_000],
  ['600 chromosomes', range(600).map((at) => `contig${at}`), 3],
  ['one region', ['chr1'], 1],
])("another reader gets the bedGraph's values from the bigWig: %s", async (_, names, each) => {
  const rows = range(names.length * each).reverse();
  const startOf = (row) => 150 * Math.floor(row / names.length);
  const found = {
    labels: {
      chrom: rows.map((row) => names[row % names.length]),
      start: rows.map((row) => String(startOf(row))),
      end: rows.map((row) => String(startOf(row) + 150 - (row % 7))),
    },
    enrichment: rows.map((row) => 0.5 + Math.sin(row)),
  };
  const path = join(folder(), 'track.bw');
  writeFileSync(path, await screenTrack(found, { format: 'bigWig' }));
  const lines = Buffer.from(await screenTrack(found, { format: 'bedGraph' }))
    .toString()
    .trim()
    .split('\n')
    .slice(1);
  const reader = new BigWig({ path });
  let [read, wrong, bases, total, zoomedTotal] = [0, 0, 0, 0, 0];
  for (const name of names.toSorted()) {
    for (const feature of await reader.getFeatures(name, 0, 150 * each)) {
      const [chrom, start, end, value] = lines[read++].split('\t');
      wrong +=
        chrom !== name || feature.start !== +start || feature.end !== +end || feature.score !== Math.fround(value);
      bases += end - start;
      total += (end - start) * value;
    }
    const zoomed = await reader.getFeatures(name, 0, 150 * each, { basesPerSpan: 10_000 });
    expect(zoomed.every(({ summary }) => summary)).toBe(true);
    for (const { start, end, score } of zoomed) zoomedTotal += (end - start) * score;
  }
  expect([read, lines.length, wrong]).toEqual([rows.length, rows.length, 0]);
  const { totalSummary } = await reader.getHeader();
  expect(totalSummary.basesCovered).toBe(bases);
  expect(totalSummary.scoreSum / total).toBeCloseTo(1, 6);
  // The bins also span the gaps between regions, which are 2% of the bases.
  expect(Math.abs(zoomedTotal / total - 1)).toBeLessThan(0.03);
  const middle = 150 * (each >> 1);
  expect(await reader.getFeatures(names.at(-1), middle + 1, middle + 2)).toMatchObject([{ start: middle }]);
});
