// Formats small-sample inference for the terminal, with advice on which interval to report.
import type { Bounds, HigherOrder, Test } from '../../analysis/regression/higher-order.ts';
import { aligned } from '../../node/terminal/print.ts';
import { between, figure, percent } from './figures.ts';

/** What to print. The names are those of the arguments of R's summary.cond and summary.marg. */
export interface Printing {
  all?: boolean;
  coef?: boolean;
  int?: boolean;
  digits?: number;
}

const METHODS = {
  wald: 'Wald',
  waldCond: 'Wald, adjusted',
  r: 'r (likelihood)',
  rStar: 'r*',
  rStarCC: 'r*, continuity corrected',
  lr: 'Lugannani–Rice',
  lrCC: 'Lugannani–Rice, corrected',
} as const;
const DOUBTFUL_ABOVE = 0.2;

export const exp = (value: number | null): number | null => (value === null ? null : Math.exp(value));

function estimateTable({ coefficients: { uncond, cond } }: HigherOrder, { digits }: Printing): string {
  const rows = Object.entries({ ordinary: uncond, adjusted: cond }).flatMap(([name, fit]) =>
    fit ? [[name, figure(fit.estimate, digits), figure(fit.se, digits)]] : [],
  );
  return aligned([['likelihood', 'estimate', 'SE'], ...rows]);
}

function methodTable({ intervals, tests }: HigherOrder, { all, int = true, digits }: Printing): string[] {
  const shown = int ? intervals : [];
  if (shown.length + tests.length === 0) return [];
  const methods = (Object.keys(METHODS) as (keyof typeof METHODS)[]).filter((method) => intervals[0][method]);
  const header = [
    'method',
    ...shown.flatMap(({ alpha }) => [`${percent(1 - alpha)} interval`, 'one-sided bounds']),
    ...tests.flatMap(({ value }) => [...(all ? [`statistic, ${value}`] : []), `one-sided p, ${value}`]),
  ];
  const rows = methods.map((method) => [
    METHODS[method],
    ...shown
      .map((interval) => interval[method] as Bounds)
      .flatMap(({ lower, upper, lowerOneSided, upperOneSided }) => [
        between(lower, upper, digits),
        `${figure(lowerOneSided, digits)}; ${figure(upperOneSided, digits)}`,
      ]),
    ...tests
      .map((test) => test[method] as Test)
      .flatMap(({ statistic, tail }) => [...(all ? [figure(statistic, digits)] : []), figure(tail, digits ?? 2)]),
  ]);
  return [aligned([header, ...rows])];
}

function details({ tests, nApprox, profile }: HigherOrder, { digits }: Printing): string {
  return [
    ...tests.flatMap(({ value, q }) =>
      q === undefined ? [] : `The correction term q at ${value} is ${figure(q, digits)}.`,
    ),
    `${nApprox} of the profile's ${profile.value.length} points were calculated exactly.`,
  ].join('\n');
}

function recommendation(found: HigherOrder, ratio: string | undefined, { digits }: Printing): string {
  const { cond, uncond } = found.coefficients;
  const { estimate } = cond ?? uncond;
  const [{ alpha, r, rStar }] = found.intervals;
  const { lower, upper } = rStar ?? r;
  const asRatio =
    ratio && found.interest !== '(Intercept)'
      ? ` The ${ratio} is ${figure(Math.exp(estimate), digits)} (${between(exp(lower), exp(upper), digits)}).`
      : '';
  return `Report ${figure(estimate, digits)} with the ${percent(1 - alpha)} ${cond ? 'r*' : 'r'} interval, ${between(lower, upper, digits)}.${asRatio}`;
}

export function higherOrderLines(found: HigherOrder, ratio: string | undefined, printing: Printing): string[] {
  const { all, coef = true, int = true, digits = 2 } = printing;
  const { INF, NP } = found.diagnostics;
  const isDoubtful = Math.max(INF ?? 0, NP ?? 0) > DOUBTFUL_ABOVE;
  return [
    `Small-sample inference for ${found.interest}`,
    ...(coef ? [estimateTable(found, printing)] : []),
    ...methodTable(found, printing),
    ...(all ? [details(found, printing)] : []),
    found.coefficients.cond
      ? `INF ${figure(INF, digits)} and NP ${figure(NP, digits)}: the corrections ${isDoubtful ? 'matter here, so the Wald and r intervals mislead' : 'are small'}.`
      : 'These errors have no smooth higher-order statistics.',
    ...(int ? [recommendation(found, ratio, printing)] : []),
  ];
}
