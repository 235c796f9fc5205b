import { expect, test } from 'vitest';
import { regress } from '../../node/index.ts';

const rows = [3, 1, 4, 1, 5, 9, 2, 6, 5].map((y, at) => ({
  y,
  x: at,
  visit: 2 + (at % 3),
  titre: at === 8 ? '<LOD' : at,
  age: at === 0 ? null : 20 + at,
}));

test.each([
  ['student(5)', { family: 'student', df: 5 }],
  ['Huber(k = 2)', { family: 'Huber', k: 2 }],
  ['poisson(link = "sqrt")', { family: 'poisson', link: 'sqrt' }],
])('%s is the family with its option', async (family, options) => {
  expect(await regress(rows, { formula: 'y ~ x', family })).toEqual(
    await regress(rows, { formula: 'y ~ x', ...options }),
  );
});

test.each([
  [{ family: 'poisson(log)', link: 'sqrt' }, /disagree/],
  [{ family: 'student(k = 5)' }, /write a name, or a call/],
  [{ formula: 'y ~ I(age - mean(age))' }, /na.rm = TRUE/],
  [{ formula: 'y ~ poly(visit, 3)' }, /more than 3 different/],
  [{ formula: 'y ~ log(poly(x, 2))' }, /a term of its own/],
  [{ formula: 'y ~ visit %in% c(2, 3)' }, /write I\(visit %in% c\(2, 3\)\)/],
  [{ formula: 'y ~ factor(visit, labels = c("a", "b"))' }, /each of the 3 levels/],
  [{ formula: 'y ~ cut(x, c(1, 1, 5))' }, /must all differ/],
])('%j is refused', (options, message) =>
  expect(regress(rows, { formula: 'y ~ x', ...options })).rejects.toThrow(message),
);

test('a number as ref is a position, and a note says so if a level has that name', async () => {
  const { terms, notes } = await regress(rows, { formula: 'y ~ relevel(factor(visit), ref = 2)' });
  expect(terms.slice(1).map((term) => term.at(-1))).toEqual(['2', '4']);
  expect(notes.join()).toMatch(/the baseline is "3"/);
});

test('a subset can leave out the rows that a function cannot read', async () => {
  const { n, notes } = await regress(rows, { formula: 'y ~ scale(titre)', subset: 'x < 8' });
  expect(n).toBe(8);
  expect(notes.join()).toMatch(/only the subset's rows/);
});

test("the term of interest need not be spelled R's way", async () => {
  const fit = await regress(rows, { formula: 'y ~ I(x/100000)', family: 'poisson', interest: 'I(x/100000)' });
  expect(fit.terms[1]).toBe('I(x/1e+05)');
  expect(fit.higherOrder).toBeDefined();
});
