import { describe, expect, test } from 'vitest';
import { fit, loadResult, readContainer } from '../../node/index.ts';
import { range } from '../../shared/base/collections.ts';
import { ENV, file, folder, smallStudy, snapshot } from '../support/index.ts';

const container = await readContainer(file(smallStudy()), { individual_id: 'subject' });

test('a fit in memory equals the stored one, and reports its progress', async () => {
  const [out, seen] = [folder(), []];
  const inMemory = await fit(container, { ...ENV, iterations: 300, onProgress: (progress) => seen.push(progress) });
  await fit(container, { ...ENV, iterations: 300, out });
  const stored = await loadResult(out);
  expect(stored).toEqual(inMemory);
  expect((await stored.loadDraws()).alphaS).toEqual((await inMemory.loadDraws()).alphaS);
  expect(seen.map(({ sweeps }) => sweeps)).toEqual(seen.map(({ sweeps }) => sweeps).sort((a, b) => a - b));
  expect(seen.at(-1)).toMatchObject({ stage: 'finished', sweeps: 4000, target: 4000 });
});

test('an aborted fit rejects, and resumes from its checkpoints to the same files', async () => {
  const [out, straight, controller] = [folder(), folder(), new AbortController()];
  const options = { ...ENV, iterations: 9001, replications: 2 };
  const onProgress = ({ sweeps }) => sweeps > 9000 && controller.abort();
  await expect(fit(container, { ...options, out, signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: 'AbortError',
  });
  const resumed = [];
  await fit(container, { ...options, out, onProgress: ({ stage }) => resumed.push(stage) });
  await fit(container, { ...options, out: straight });
  expect(resumed.filter((stage) => stage === 'sampling').length).toBeLessThan(7);
  expect(snapshot(out)).toEqual(snapshot(straight));
});

test('an unknown option suggests the nearest', () =>
  expect(fit(container, { ...ENV, iteration: 5 })).rejects.toThrow(/Did you mean "iterations"/));

describe('edge studies', () => {
  const fitRows = async (rows, { parent_count, ...options } = {}) => {
    const lines = rows.flatMap(([s, u], i) => [`${i},Env,${s}`, `${i},negctrl,${u}`]);
    const edge = await readContainer(file(['subject,stim,A&!B,!A&B,A&B,!A&!B', ...lines].join('\n')), {
      individual_id: 'subject',
      parent_count,
    });
    return fit(edge, { ...ENV, category_filter: 'none', iterations: 600, replications: 2, ...options });
  };
  const numbersIn = (value) =>
    typeof value === 'object' && value !== null
      ? Object.values(value).flatMap(numbersIn)
      : typeof value === 'string'
        ? []
        : [value];

  test.each([
    [
      'one individual',
      [
        [
          [30, 2, 9, 5000],
          [1, 3, 0, 6000],
        ],
      ],
    ],
    [
      'K = 2',
      range(4).map((i) => [
        [30 + i, 0, 0, 5000],
        [1, 0, 0, 6000],
      ]),
      { category_filter: undefined },
    ],
    [
      'no free cell at all',
      range(3).map(() => [
        [0, 1, 0, 900],
        [4, 4, 0, 900],
      ]),
    ],
    [
      'parent counts of 1',
      [
        [
          [1, 0, 0, 0],
          [0, 0, 0, 1],
        ],
        [
          [0, 0, 0, 1],
          [0, 1, 0, 0],
        ],
      ],
    ],
    [
      'parent counts of 10 million',
      range(4).map((i) => [
        [9e4 + i, 300, 3e6, 6_909_700 - i],
        [100, 290, 5, 9_999_605],
      ]),
    ],
    [
      '1 against 10 million',
      [
        [
          [0, 0, 1, 0],
          [50, 9, 1, 1e7],
        ],
        [
          [500, 9, 1, 1e7],
          [0, 0, 0, 1],
        ],
      ],
    ],
    [
      'no null cells',
      range(3).map(() => [
        [50, 20, 30, 0],
        [20, 50, 30, 0],
      ]),
      { parent_count: 'none' },
    ],
  ])('%s gives finite results', async (_, rows, options) => {
    const { fit: fitted, scores } = await fitRows(rows, options);
    const { call, ...figures } = fitted;
    expect(numbersIn([figures, scores]).filter((value) => !Number.isFinite(value))).toEqual([]);
    expect(fitted.mean_alpha_u.every((alpha) => alpha > 0)).toBe(true);
  });

  test('a subset with no free cell never responds, and a strong one does', async () => {
    const { fit: fitted } = await fitRows(
      range(4).map(() => [
        [200, 0, 1, 5000],
        [1, 5, 1, 5000],
      ]),
    );
    expect(fitted.mean_gamma.map((row) => row.slice(0, 2))).toEqual(range(4).map(() => [1, 0]));
  });

  test('init_with_fisher holds weak cells at 0', async () => {
    const rows = range(6).map((i) => [
      [i === 0 ? 7 : 14, 0, 0, 5000],
      [1, 0, 0, 5000],
    ]);
    expect((await fitRows(rows)).fit.mean_gamma[0][0]).toBeGreaterThan(0);
    expect((await fitRows(rows, { init_with_fisher: true })).fit.mean_gamma[0][0]).toBe(0);
  });

  test('K = 1 is nothing to test', () =>
    expect(
      fitRows(
        [
          [
            [1, 1, 1, 90],
            [1, 1, 1, 90],
          ],
        ],
        { category_filter: undefined },
      ),
    ).rejects.toThrow(/nothing to test/));
});
