// Formats a regression for the terminal, with advice on which interval to report.
import studentQuantile from '@stdlib/stats-base-dists-t-quantile';
import type { Regression } from '../../analysis/regression/regress.ts';
import { aligned } from '../../node/terminal/print.ts';
import { plural } from '../../shared/base/words.ts';
import { qnorm } from '../../shared/numeric/distributions.ts';
import { between, figure } from './figures.ts';
import { exp, higherOrderLines, type Printing } from './higher-order.ts';

const LOG_LINK_RATIOS = new Map([
  ['poisson', 'rate ratio'],
  ['quasipoisson', 'rate ratio'],
  ['binomial', 'risk ratio'],
  ['quasibinomial', 'risk ratio'],
]);

function ratioName(result: Regression): string | undefined {
  if (result.model !== 'glm') return undefined;
  if (result.link === 'log') return LOG_LINK_RATIOS.get(result.family) ?? 'ratio of means';
  return { logit: 'odds ratio', cloglog: 'hazard ratio' }[result.link];
}

function coefficientLines(result: Regression, digits?: number): string {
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
    const ratios = ratio
      ? [hasRatio ? `${figure(exp(estimate), digits)} (${between(exp(lower), exp(upper), digits)})` : '']
      : [];
    return [
      term,
      figure(estimate, digits),
      figure(se, digits),
      lower === null ? '–' : between(lower, upper, digits),
      figure(result.p[at], digits ?? 2),
      ...ratios,
    ];
  });
  return aligned([
    ['term', 'estimate', 'SE', `95% ${usesT ? 't' : 'Wald'} interval`, 'p', ...(ratio ? [ratio] : [])],
    ...rows,
  ]);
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

export function regressionText(result: Regression, printing: Printing = {}): string {
  const { digits } = printing;
  const ratio = ratioName(result);
  const model = result.model === 'glm' ? `${result.family}, ${result.link} link` : `${result.family} errors`;
  const fit =
    result.model === 'glm'
      ? `Deviance ${figure(result.deviance, digits ?? 4)} on ${result.dfResidual} degrees of freedom (null ${figure(result.nullDeviance, digits ?? 4)} on ${result.dfNull}); AIC ${figure(result.aic, digits ?? 4)}.`
      : `Scale ${figure(result.scale, digits)} (${result.scaleFixed ? 'fixed' : `SE ${figure(result.scaleSe, digits)}`}); log-likelihood ${figure(result.logLik, digits ?? 4)}.`;
  const perUnit =
    ratio && result.terms.some((term) => /^P?FS$/.test(term))
      ? ['Ratios are per unit, and a score runs only from 0 to 1: I(PFS / 0.1) or scale(PFS) gives a more useful one.']
      : [];
  return [
    `${result.formula} (${model}; ${plural(result.n, 'row')}${result.dropped > 0 ? `, ${result.dropped} dropped` : ''})`,
    coefficientLines(result, digits),
    [fit, ...perUnit].join('\n'),
    ...(result.higherOrder ? higherOrderLines(result.higherOrder, ratio, printing) : [advice(result)]),
  ].join('\n\n');
}
