// An R file with populations in the rows of one object, files in its columns, and metadata in another object.
import { expect, it } from 'vitest';
import { serialise } from '../../../shared/r/serialise.ts';
import { folder, readJson, succeed } from '../../support/index.ts';

const strings = (values) => ({ type: 'strings', values });
const numbers = (type, values) => ({ type, length: values.length, at: (index) => values[index] });
const having = (value, attributes) => ({ ...value, attributes: new Map(Object.entries(attributes)) });
const list = (items, more = {}) =>
  having({ type: 'list', values: Object.values(items) }, { names: strings(Object.keys(items)), ...more });
const frame = (columns, rowNames) => list(columns, { class: strings(['data.frame']), 'row.names': strings(rowNames) });

const FILES = ['101.fcs', '102.fcs', '103.fcs', '104.fcs'];
const MARKERS = ['TNFa', 'IFNg', 'IL2'];
const MASKS = [1, 2, 3, 4, 5, 6, 7];

/** Each population's name, and its count in the file at a position. */
const POPULATIONS = ['cd4', 'cd8'].flatMap((parent, p) => [
  [`/cd3/${parent}`, (file) => 30_000 - 9000 * p + 1000 * file],
  ...[1, 2, 3, 4].flatMap((tol) =>
    MASKS.map((mask) => [
      `/cd3/${parent}/${MARKERS.map((marker, bit) => `${(mask >> bit) & 1 ? '' : '!'}${parent}:${marker}_tol${tol}`).join('&')}`,
      (file) => 100 * p + 10 * tol + mask + file,
    ]),
  ),
]);

it('is read with the names of its objects, its parent and one threshold', async () => {
  const counts = frame(
    Object.fromEntries(
      FILES.map((name, file) => [
        name,
        numbers(
          'double',
          POPULATIONS.map(([, count]) => count(file)),
        ),
      ]),
    ),
    POPULATIONS.map(([name]) => name),
  );
  const files = FILES.toReversed();
  const pdata = frame(
    { name: strings(files), PTID: strings(['b', 'b', 'a', 'a']), Stim: strings(['negctrl', 'Env', 'negctrl', 'Env']) },
    files,
  );
  const arms = frame({ PTID: strings(['a', 'b']), arm: strings(['vaccine', 'placebo']) }, ['1', '2']);
  const cwd = folder({ 'trial.rds': await serialise(list({ counts, pdata, arms })) });
  const flags = `--sheet counts --meta trial.rds --meta-sheet pdata --sample-id name --parent cd4 --markers TNFa_tol2,IFNg_tol2,IL2_tol2
    --individual-id PTID --treatment Stim=="Env" --control Stim=="negctrl" --return-data --out out`;
  await succeed(['fit', 'trial.rds', ...flags.split(/\s+/), '--category-filter', 'none'], { cwd });
  const { individuals, data } = readJson(cwd, 'out/result.json');
  expect([individuals, data.counts_s, data.counts_u]).toEqual([
    ['a', 'b'],
    [30_000, 32_000],
    [31_000, 33_000],
  ]);
  expect(data.n_s.map((row, i) => data.counts_s[i] - row.at(-1))).toEqual([168, 182]);
});
