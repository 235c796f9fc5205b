import { type Command, InvalidArgumentError } from 'commander';
import type { RegressOptions } from '../../node/index.ts';
import { InputError } from '../../shared/base/errors.ts';
import { addFlags, booleanOr, type Flag, number, numbers, trueOrFalse, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, PLOT_FLAG, TABLE_ARGUMENT, TABLE_FLAGS } from '../shared-flags.ts';
import type { Printing } from '../text/higher-order.ts';

const MODEL_FLAGS: Flag[] = [
  { key: 'formula', value: '<formula>', help: "as in R, such as 'infected ~ PFS + age' (required)", required: true },
  {
    key: 'family',
    value: '<name>',
    help: 'gaussian (default), binomial, poisson, Gamma, inverse.gaussian, quasibinomial, quasipoisson; or errors that are student, logistic, extreme, logWeibull, logExponential, logRayleigh, Huber',
  },
  { key: 'link', value: '<name>', help: 'such as logit, probit, cloglog or log' },
  { key: 'df', value: '<n>', help: 'the degrees of freedom of student errors', parse: number },
  { key: 'k', value: '<k>', help: "where Huber's loss turns linear (default: 1.345)", parse: number },
  {
    key: 'dispersion',
    value: '<x|true>',
    help: "fix the scale; for Huber, true takes it from the residuals' median",
    parse: booleanOr(number),
  },
  { key: 'weights', value: '<expr>', help: 'a column or expression' },
  { key: 'offset', value: '<expr>', help: "a column or expression, such as 'log(years)'" },
  { key: 'interest', value: '<term>', help: 'give small-sample inference for this term, or for scale' },
  { key: 'alpha', value: '<a,b>', help: 'one less the confidence levels (default: 0.05)', parse: numbers },
  { key: 'test', value: '<v,w>', help: 'values of the term to test (default: 0)', parse: numbers },
];

function significantDigits(value: string): number {
  const digits = number(value);
  if (Number.isInteger(digits) && digits >= 2 && digits <= 15) return digits;
  throw new InvalidArgumentError('It must be a whole number from 2 to 15.');
}

const PRINTING_FLAGS: Flag[] = [
  { key: 'all', help: "with --interest, also print the tests' statistics and q" },
  { key: 'coef', value: '[true|false]', help: "print that term's estimates (default: true)", parse: trueOrFalse },
  { key: 'int', value: '[true|false]', help: 'print its intervals (default: true)', parse: trueOrFalse },
  { key: 'digits', value: '<n>', help: 'significant digits to print', parse: significantDigits },
];

export function addRegress(program: Command): void {
  const command = program
    .command('regress')
    .description('relate scores to outcomes, with small-sample inference')
    .argument('<table>', TABLE_ARGUMENT);
  addFlags(command, 'Model', MODEL_FLAGS);
  addFlags(command, 'Printing', PRINTING_FLAGS);
  addFlags(command, 'Input and output', [...TABLE_FLAGS, PLOT_FLAG, JSON_FLAG]);
  withExample(
    command,
    "compass regress out/env/scores.csv --join outcomes.csv --on subject --formula 'infected ~ scale(PFS) + age' --family binomial --interest 'scale(PFS)'",
  );
  command.action(async (table: string, { json, plot, interest }) => {
    if (plot !== undefined && interest === undefined)
      throw new InputError('--plot draws the statistics for one term. Name it with --interest.');
    const printing = valuesOf<Printing>(command, PRINTING_FLAGS);
    const aboutTerm = Object.keys(printing).find((key) => key !== 'digits');
    if (aboutTerm && interest === undefined)
      throw new InputError(`--${aboutTerm} chooses what is printed about one term. Name it with --interest.`);
    const [{ regress }, { regressionText }, { present }] = await Promise.all([
      import('../../node/library/regress.ts'),
      import('../text/regression.ts'),
      import('../present.ts'),
    ]);
    await present(
      await regress(table, valuesOf<RegressOptions>(command, [...MODEL_FLAGS, ...TABLE_FLAGS])),
      (result) => regressionText(result, printing),
      json,
      plot,
    );
  });
}
