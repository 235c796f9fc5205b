import { expect, test } from 'vitest';
import { file, onPath, run } from '../../support/index.ts';
import { CASES, table } from './cases.ts';

test.skipIf(!onPath('Rscript'))('R itself gives those answers', async () => {
  const csv = file([table.columns, ...table.rows].join('\n'));
  const lines = CASES.map(([expression]) => `cat(which(with(d, ${expression})), "\\n")`);
  const { stdout } = await run('Rscript', [
    file([`d <- read.csv(${JSON.stringify(csv)}, check.names = FALSE)`, ...lines].join('\n'), 'check.R'),
  ]);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => line.trim().split(' ').map(Number)),
  ).toEqual(CASES.map(([, expected]) => expected));
});
