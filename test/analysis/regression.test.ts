import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { glmFamily, glmFit, regress, rsmFamily, rsmFit } from '../../node/index.ts';
import { toCsv } from '../../shared/base/csv.ts';
import { expectNear, relative } from '../support/analyses.ts';
import { file, folder, referencePath, refuse, succeed } from '../support/index.ts';
import { bounds, study } from './simulated-study.ts';

const rows = study(1);

describe("R's defects are not ours", () => {
  const logistic = referencePath('analyses/cond/logistic_score.csv');
  const student = [
    referencePath('analyses/marg/student.csv'),
    { formula: 'logitPFS ~ arm + age', family: 'student', df: 5 },
  ];

  test('the upper corrected Lugannani–Rice bounds agree with those of r*', async () => {
    const found = await regress(logistic, {
      formula: 'infected ~ PFSz + age + arm',
      family: 'binomial',
      interest: 'armvaccine',
    });
    expectNear('bounds', bounds(found, 'lrCC'), bounds(found, 'rStarCC'), 0.02);
  });
  test('a covariate in steps of 2 gets no continuity correction', async () => {
    const { higherOrder } = await regress(rows, {
      formula: 'event ~ I(2 * count)',
      family: 'binomial',
      interest: 'I(2 * count)',
    });
    expect(higherOrder.tests[0]).not.toHaveProperty('rStarCC');
  });
  test.each([
    [{ family: 'binomial', link: 'probit' }, /needs binomial with the logit link/],
    [{ family: 'gaussian' }, /t interval is exact/],
    [{ family: 'binomial', formula: 'x > 0 ~ x' }, /separated/],
  ])('%j has no conditional inference', (options, message) =>
    expect(regress(rows, { formula: 'event ~ x', interest: 'x', ...options })).rejects.toThrow(message),
  );
  test('a Wald test of the scale is on the log scale', async () => {
    expect(
      (await regress(student[0], { ...student[1], interest: 'scale', test: [0.3] })).higherOrder.tests[0].wald
        .statistic,
    ).toBeCloseTo(2.244, 3);
  });
  test('equal weights leave r* as it is', async () => {
    expectNear(
      'bounds',
      bounds(await regress(student[0], { ...student[1], interest: 'armvaccine', weights: '2' })).slice(0, 2),
      [0.5139, 1.556],
      5e-4,
    );
  });
  test('a test at the estimate itself is finite and continuous', async () => {
    const { estimate, se } = await regress(...student);
    const { higherOrder } = await regress(student[0], {
      ...student[1],
      interest: 'age',
      test: [-0.06, 0, 0.06].map((shift) => estimate[2] + shift * se[2]),
    });
    const [below, at, above] = higherOrder.tests.map(({ rStar }) => rStar.statistic);
    expect(at).toBeCloseTo((below + above) / 2, 3);
  });
});

test.each(['logit', 'probit', 'cloglog'])(
  'separation with the %s link is found exactly when the groups do not overlap',
  (link) => {
    const observations = fc.array(fc.tuple(fc.integer({ min: -6, max: 6 }), fc.nat(1)), { minLength: 3, maxLength: 9 });
    fc.assert(
      fc.property(observations, (pairs) => {
        fc.pre(pairs.some(([x]) => x !== pairs[0][0]));
        const [no, yes] = [0, 1].map((outcome) => pairs.filter(([, y]) => y === outcome).map(([x]) => x));
        const { separation } = glmFit({
          X: pairs.map(([x]) => [1, x]),
          y: pairs.map(([, y]) => y),
          family: glmFamily('binomial', link),
        });
        expect(separation).toBe(Math.max(...no) <= Math.min(...yes) || Math.max(...yes) <= Math.min(...no));
      }),
      { numRuns: 400 },
    );
  },
);

test('a group with no events loses its estimate, and the other terms keep theirs', async () => {
  const table = rows.map((row) => ({ ...row, count: row.site === 'C' ? 0 : row.count }));
  const [all, rest] = await Promise.all(
    [undefined, 'site != "C"'].map((subset) =>
      regress(table, { formula: 'count ~ x + site', family: 'poisson', subset }),
    ),
  );
  expect(all.separation).toBe(true);
  expectNear('estimate', all.estimate, [...rest.estimate, null], 1e-6);
});

test('a response in small units is fitted as closely as one in large', async () => {
  const [small, large] = await Promise.all(
    ['1e-9', '1'].map((unit) => regress(rows, { formula: `I(${unit} * (y + 20)) ~ x`, link: 'log' })),
  );
  expectNear('slope', small.estimate[1], large.estimate[1], relative(1e-6));
});

describe('odd input', () => {
  test('a constant column, and terms beyond the rows, are aliased', async () => {
    expect((await regress(rows, { formula: 'y ~ I(x * 0 + 3) + x' })).estimate.map((value) => value === null)).toEqual([
      false,
      true,
      false,
    ]);
    const crowded = await regress(rows.slice(0, 3), { formula: 'y ~ x + I(x^2) + I(x^3) + arm' });
    expect(crowded).toMatchObject({
      rank: 3,
      dfResidual: 0,
      se: [null, null, null, null, null],
      notes: [expect.stringContaining('as many terms as rows'), expect.stringContaining('aliased')],
    });
  });
  test('notes and errors carry a code, and name options as keys', async () => {
    const { notes, notices } = await regress(rows, { formula: 'I(count / 4) ~ x', family: 'binomial' });
    expect(notices).toMatchObject([{ code: 'fractional_successes', severity: 'warning', option: 'weights' }]);
    expect(notes).toEqual([expect.stringMatching(/^Warning: the successes .* as weights\.$/)]);
    await expect(regress(rows, { formula: 'y ~ x', alpha: [0.1] })).rejects.toMatchObject({
      code: 'missing_option',
      option: 'interest',
      message: 'alpha and test are about one term. Name it with interest.',
    });
  });
  test('missing values are dropped and counted', async () => {
    const holed = rows.map((row, i) => ({ ...row, x: i === 0 ? null : i === 1 ? 'n/a' : row.x }));
    expect(await regress(holed, { formula: 'y ~ x' })).toMatchObject({
      n: 34,
      dropped: 2,
      estimate: (await regress(rows.slice(2), { formula: 'y ~ x' })).estimate,
    });
  });
  test.each([
    [{ formula: 'y ~ arm', subset: 'arm == "a"' }, /arm has only one level/],
    [{ formula: 'I(count - 1) ~ x', family: 'poisson' }, /row \d+: the count -1 is negative/],
    [{ formula: 'cbind(count, 1 - count) ~ x', family: 'binomial' }, /is negative/],
    [{ formula: 'y ~ xx' }, /no column "xx". Did you mean "x"/],
    [{ formula: 'event ~ arm', family: 'binomial', interest: 'arm' }, /no term "arm". Did you mean "armb"/],
    [{ formula: 'y ~ log(count)' }, /infinite in row/],
    [{ formula: 'y ~ x^2' }, /Put it in I/],
    [{ formula: 'y + x' }, /response ~ terms/],
    [{ formula: 'event ~ x', family: 'logistic' }, /use family: "binomial"/],
    [{ formula: 'y ~ x', family: 'student' }, /df: 5/],
    [{ formula: 'y ~ x', family: 'binomal' }, /Did you mean "binomial"/],
    [{ formula: 'x ~ I(2 * x)', family: 'extreme' }, /exactly/],
    [{ formula: 'y ~ x', weights: 'x' }, /negative/],
  ])('%j is refused', (options, message) => expect(regress(rows, options)).rejects.toThrow(message));
  test('a measurement with one word in it does not become a factor', () =>
    expect(regress(rows.with(3, { ...rows[3], x: '<LOD' }), { formula: 'y ~ x' })).rejects.toThrow(/also "<LOD"/));
  test('decimal commas are read, and a doubtful mark is refused', async () => {
    expectNear(
      'estimate',
      (await regress(file('y;x\n1,5;1\n2,5;2\n3,5;3\n'), { formula: 'y ~ x' })).estimate,
      [0.5, 1],
      1e-12,
    );
    await expect(regress(file('y\tx\n1,500\t1\n2,500\t2\n'), { formula: 'y ~ x' })).rejects.toThrow(/decimal/);
  });
});

describe('the matrix-level fitters', () => {
  const [X, y] = [rows.map(({ x }) => [1, x]), rows.map((row) => row.y)];
  const gaussian = glmFit({ X, y, family: glmFamily('gaussian'), nullDeviance: true, qr: true });

  test("take a user's own families", () => {
    const normal = rsmFit({
      X,
      y,
      family: { name: 'normal', g: (z) => (z * z) / 2, g1: (z) => z, g2: () => 1 },
      nullLogLik: true,
    });
    expectNear(
      'normal',
      [normal.estimate, normal.scale, normal.logLik - normal.nullLogLik],
      [gaussian.estimate, Math.sqrt(gaussian.deviance / 36), 18 * Math.log(gaussian.nullDeviance / gaussian.deviance)],
      1e-8,
    );
    // With one group, any variance function gives the mean.
    const own = {
      name: 'inverse gaussian',
      link: glmFamily('poisson').link,
      variance: (mu) => mu ** 3,
      deviance: (value, mu) => (value - mu) ** 2 / (value * mu * mu),
      start: (value) => value,
    };
    expectNear('mean', glmFit({ X: [[1], [1], [1]], y: [1, 2, 6], family: own }).estimate, [Math.log(3)], 1e-5);
  });
  test('return the QR, and honour start, maxit and trace', () => {
    expectNear(
      'QR',
      gaussian.qr.Q.map((row) => [0, 1].map((k) => row[0] * gaussian.qr.R[0][k] + row[1] * gaussian.qr.R[1][k])),
      X,
      1e-10,
    );
    const [input, seen] = [{ X, y: rows.map(({ event }) => event), family: glmFamily('binomial') }, []];
    expect(glmFit({ ...input, maxit: 2, trace: (iteration) => seen.push(iteration) })).toMatchObject({
      converged: false,
      iterations: 2,
    });
    expect(seen).toEqual([1, 2]);
    expect(glmFit({ ...input, start: glmFit(input).estimate }).iterations).toBe(1);
    expect(() => rsmFit({ X, y: y.slice(1), family: rsmFamily('logistic') })).toThrow(/one entry for each/);
  });
});

test('the command joins outcomes, warns of repeated individuals, and says what to report', async () => {
  const scores = ['a', 'b'].flatMap((fit) => rows.map(({ x }, i) => [fit, `P${i}`, x]));
  const cwd = folder({
    'scores.csv': toCsv(['fit', 'subject', 'PFS'], scores),
    'outcomes.csv': toCsv(
      ['subject', 'infected'],
      rows
        .map(({ event }, i) => [`P${i}`, event ? 'yes' : 'no'])
        .slice(1)
        .reverse(),
    ),
  });
  const args = [
    'regress',
    'scores.csv',
    '--join',
    'outcomes.csv',
    '--on',
    'subject',
    '--formula',
    'infected ~ PFS',
    '--family',
    'binomial',
  ];
  expect((await succeed(args, { cwd })).stderr).toMatch(
    /no row for "P0".*72 rows belong to only 36 individuals.*--subset 'fit == "a"'/s,
  );
  const one = [...args, '--subset', 'fit == "a"', '--interest', 'PFS', '--alpha', '0.05,0.1', '--test', '-1,0'];
  expect((await succeed([...one, '--plot', 'p.svg'], { cwd })).stdout).toMatch(
    /odds ratio.*Report .* with the 95% r\* interval/s,
  );
  expect(readFileSync(join(cwd, 'p.svg'), 'utf8').match(/<path[^>]+d="M[^"]{500}/g)).toHaveLength(3);
  expect(JSON.parse((await succeed([...one, '--json'], { cwd })).stdout).estimate).toEqual(
    (await regress(rows.slice(1), { formula: 'event ~ x', family: 'binomial' })).estimate,
  );
  await refuse([...args, '--plot', 'p.svg'], /--interest/, { cwd });
  await refuse(
    ['regress', 'outcomes.csv', '--join', 'scores.csv', '--formula', 'infected ~ PFS'],
    /must identify one row/,
    { cwd },
  );
});
