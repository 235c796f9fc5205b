// Formats a regression for the terminal, with advice on which interval to report.
import studentQuantile from '@stdlib/stats-base-dists-t-quantile';
import type { Bounds, HigherOrder, Test } from '../../analysis/regression/higher-order.ts';
import type { Regression } from '../../analysis/regression/regress.ts';
import { aligned } from '../../node/terminal/print.ts';
import { plural } from '../../shared/base/words.ts';
import { qnorm } from '../../shared/numeric/distributions.ts';
import { between, figure, percent } from './figures.ts';

const LOG_LINK_RATIOS = new Map([
  ['poisson', 'rate ratio'],
  ['quasipoisson', 'rate ratio'],
  ['binomial', 'risk ratio'],
  ['quasibinomial', 'risk ratio'],
]);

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

function ratioName(result: Regression): string | undefined {
  if (result.model !== 'glm') return undefined;
  if (result.link === 'log') return LOG_LINK_RATIOS.get(result.family) ?? 'ratio of means';
  return { logit: 'odds ratio', cloglog: 'hazard ratio' }[result.link];
}

const exp = (value: number | null): number | null => (value === null ? null : Math.exp(value));

function coefficientLines(result: Regression): string {
  const ratio = ratioName(result);
  const usesT =
    result.model === 'glm' &&
    ['gaussian', 'Gamma', 'inverse.gaussian', 'quasibinomial', 'quasipoisson'].includes(result.family);
  const reach = usesT ? studentQuantile(0.975, result.dfResidual) : qnorm(0.975);
  const rows = result.terms.map((term, at) => {
    const [estimate, se] = [result.estimate[at], result.se[at]];
    const [lower, upper] = [-1, 1].map((side) =>
      estimate === null || se === null ? null : estimate + side * reach * se,
    );
    const hasRatio = term !== '(Intercept)' && estimate !== null;
    const ratios = ratio ? [hasRatio ? `${figure(exp(estimate))} (${between(exp(lower), exp(upper))})` : ''] : [];
    return [
      term,
      figure(estimate),
      figure(se),
      lower === null ? '–' : between(lower, upper),
      figure(result.p[at], 2),
      ...ratios,
    ];
  });
  return aligned([
    ['term', 'estimate', 'SE', `95% ${usesT ? 't' : 'Wald'} interval`, 'p', ...(ratio ? [ratio] : [])],
    ...rows,
  ]);
}

function higherOrderLines(
  { interest, coefficients, intervals, tests, diagnostics }: HigherOrder,
  ratio: string | undefined,
): string[] {
  const methods = (Object.keys(METHODS) as (keyof typeof METHODS)[]).filter((method) => intervals[0][method]);
  const header = [
    'method',
    ...intervals.flatMap(({ alpha }) => [`${percent(1 - alpha)} interval`, 'one-sided bounds']),
    ...tests.map(({ value }) => `one-sided p, ${value}`),
  ];
  const rows = methods.map((method) => [
    METHODS[method],
    ...intervals
      .map((interval) => interval[method] as Bounds)
      .flatMap(({ lower, upper, lowerOneSided, upperOneSided }) => [
        between(lower, upper),
        `${figure(lowerOneSided)}; ${figure(upperOneSided)}`,
      ]),
    ...tests.map((test) => figure((test[method] as Test).tail, 2)),
  ]);
  const { cond, uncond } = coefficients;
  const { estimate } = cond ?? uncond;
  const { lower, upper } = intervals[0].rStar ?? intervals[0].r;
  const asRatio =
    ratio && interest !== '(Intercept)'
      ? ` The ${ratio} is ${figure(Math.exp(estimate))} (${between(exp(lower), exp(upper))}).`
      : '';
  const isDoubtful = Math.max(diagnostics.INF ?? 0, diagnostics.NP ?? 0) > DOUBTFUL_ABOVE;
  return [
    `Small-sample inference for ${interest}`,
    aligned([header, ...rows]),
    cond
      ? `INF ${figure(diagnostics.INF, 2)} and NP ${figure(diagnostics.NP, 2)}: the corrections ${isDoubtful ? 'matter here, so the Wald and r intervals mislead' : 'are small'}.`
      : 'These errors have no smooth higher-order statistics.',
    `Report ${figure(estimate)} with the ${percent(1 - intervals[0].alpha)} ${cond ? 'r*' : 'r'} interval, ${between(lower, upper)}.${asRatio}`,
  ];
}

function advice(result: Regression): string {
  if (!result.converged) return 'Report none of these intervals.';
  if (result.family === 'gaussian') return 'Report the t intervals, which are exact for normal errors.';
  const canRefine =
    result.model === 'rsm' || ['binomial logit', 'poisson log'].includes(`${result.family} ${result.link}`);
  return canRefine
    ? 'Wald intervals mislead in small studies. Add --interest TERM, and report the interval that it recommends.'
    : 'Report these intervals as approximate: they can mislead in small studies.';
}

export function regressionText(result: Regression): string {
  const ratio = ratioName(result);
  const model = result.model === 'glm' ? `${result.family}, ${result.link} link` : `${result.family} errors`;
  const fit =
    result.model === 'glm'
      ? `Deviance ${figure(result.deviance, 4)} on ${result.dfResidual} degrees of freedom (null ${figure(result.nullDeviance, 4)} on ${result.dfNull}); AIC ${figure(result.aic, 4)}.`
      : `Scale ${figure(result.scale)} (${result.scaleFixed ? 'fixed' : `SE ${figure(result.scaleSe)}`}); log-likelihood ${figure(result.logLik, 4)}.`;
  const perUnit =
    ratio && result.terms.some((term) => /^P?FS$/.test(term))
      ? ['Ratios are per unit, and a score runs only from 0 to 1: I(PFS / 0.1) or scale(PFS) gives a more useful one.']
      : [];
  return [
    `${result.formula} (${model}; ${plural(result.n, 'row')}${result.dropped > 0 ? `, ${result.dropped} dropped` : ''})`,
    coefficientLines(result),
    [fit, ...perUnit].join('\n'),
    ...(result.higherOrder ? higherOrderLines(result.higherOrder, ratio) : [advice(result)]),
  ].join('\n\n');
}
