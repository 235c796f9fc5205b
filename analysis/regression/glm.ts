// Fits a generalised linear model to a design, and reports what R's summary.glm does.

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { type Notice, note, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { plural, quote, quoteList } from '../../shared/base/words.ts';
import { maximum, sum } from '../../shared/numeric/arrays.ts';
import {
  type Coefficients,
  coefficientTable,
  type InferenceOptions,
  interestPosition,
  keptColumns,
  notConverged,
} from './coefficients.ts';
import type { Design } from './design.ts';
import { ObservationError } from './fitter-input.ts';
import type { GlmFamily } from './glm-families.ts';
import { type GlmFit, glmFit, nullModel } from './glm-fit.ts';
import { type HigherOrder, higherOrder } from './higher-order.ts';
import { column, pickColumns } from './linear.ts';
import { overlapOf } from './overlap.ts';
import { conditionalProfile } from './profiles.ts';

export interface GlmResult extends Coefficients, Omit<Required<GlmFit>, 'qr'> {
  model: 'glm';
  family: string;
  link: string;
  dispersion: number;
  aic: number | null;
  logLik: number | null;
  /** The residual standard deviation, which only the gaussian family has. */
  scale?: number;
  devianceResiduals: number[];
  pearsonResiduals: number[];
}

type Response = { y: number[]; weights: number[]; trials?: number[] };

/**
 * In a separated fit, a coefficient is taken to be infinite if its standard error, times the largest absolute value in
 * its column, exceeds this.
 */
const DIVERGENT_SE = 50;
const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-6;

function responseOf(
  { response: [first, second], levels, weights }: Design,
  family: GlmFamily,
  notices: Notice[],
): Response {
  const isBinomial = ['binomial', 'quasibinomial'].includes(family.name);
  // The other families count TRUE as 1, as in R.
  if (!isBinomial && levels?.join() === 'FALSE,TRUE') return { y: first, weights };
  if ((second || levels) && !isBinomial)
    throw new InputError(
      words`${option('formula')}: a response of ${levels ? 'text' : 'two columns'} needs ${option('family', 'binomial')}.`,
      { code: 'invalid_option' },
    );
  if (levels) {
    if (levels.length !== 2)
      throw new InputError(
        words`${option('formula')}: a binomial response has two values, not ${quoteList(levels)}. Write a comparison, such as status == "case".`,
        { code: 'invalid_data' },
      );
    notices.push(
      note('response_level', `The model is for the probability of ${quote(levels[1])}, against ${quote(levels[0])}.`),
    );
  }
  if (!second) {
    if (family.name === 'binomial' && !first.every((share, i) => isWhole(share * weights[i])))
      notices.push(
        warning(
          'fractional_successes',
          words`the successes are not whole numbers. For proportions, give the numbers of trials as ${option('weights')}.`,
        ),
      );
    return { y: first, weights };
  }
  const trials = first.map((successes, i) => {
    const odd = [successes, second[i]].find((count) => count < 0 || (family.name === 'binomial' && !isWhole(count)));
    if (odd !== undefined)
      throw new ObservationError(i, `the count ${odd} is ${odd < 0 ? 'negative' : 'not a whole number'}.`);
    return successes + second[i];
  });
  return {
    y: first.map((successes, i) => successes / (trials[i] || 1)),
    weights: weights.map((weight, i) => weight * trials[i]),
    trials,
  };
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/**
 * Whether the sufficient statistic Σ w x y moves in steps of 1. `hasTotal` means that an intercept holds Σ w y fixed.
 */
function isUnitLattice(x: number[], priorWeights: number[], hasTotal: boolean): boolean {
  const values = [...(hasTotal ? [] : [0]), ...x.filter((_, i) => priorWeights[i] > 0)];
  const steps = values.map((value) => Math.abs(value - values[0]));
  return priorWeights.every(isWhole) && steps.every(isWhole) && steps.map(Math.round).reduce(greatestDivisor, 0) === 1;
}

function conditionalInference(
  design: Design,
  { y, weights }: Response,
  family: GlmFamily,
  fit: GlmFit,
  options: Required<InferenceOptions>,
  notices: Notice[],
): HigherOrder {
  const { name, link } = family;
  if (name === 'gaussian')
    throw new InputError(
      words`${option('interest')}: with normal errors the t interval is exact, so there is nothing to refine. Leave it out, or try ${option('family', 'student')}.`,
      { code: 'invalid_option' },
    );
  if (!['binomial logit', 'poisson log'].includes(`${name} ${link.name}`)) {
    throw new InputError(
      words`${option('interest')}: conditional inference needs binomial with the logit link, or poisson with the log link, not ${name} with ${link.name}.`,
      { code: 'invalid_option' },
    );
  }
  if (!fit.converged && !fit.separation)
    throw new InputError(
      words`${option('interest')}: the fit did not converge, and higher-order inference starts from one.`,
      { code: 'invalid_data' },
    );
  const whole = { X: pickColumns(design.X, keptColumns(fit.estimate)), y, weights, offset: design.offset, family };
  const at = interestPosition(design, fit.estimate, options.interest);
  const overlap = fit.separation ? overlapOf(whole, at) : { rows: range(y.length), problem: whole };
  if (!overlap)
    throw new InputError(
      words`${option('interest')}: the data are separated, so ${quote(options.interest)} has no finite estimate, and higher-order inference starts from one.`,
      { code: 'invalid_data' },
    );
  const { rows, problem } = overlap;
  if (fit.separation)
    notices.push(
      note(
        'separated_rows',
        `Small-sample inference for ${quote(options.interest)} leaves out ${plural(weights.filter((weight) => weight > 0).length - rows.length, 'row')} that other terms predict perfectly. Such rows say nothing about it.`,
      ),
    );
  const lattice = isUnitLattice(
    rows.map((i) => whole.X[i][at]),
    rows.map((i) => design.weights[i]),
    design.hasIntercept && at > 0,
  );
  return higherOrder(conditionalProfile(problem, fit.separation ? problem.X[0].length - 1 : at), {
    ...options,
    isLogarithmic: false,
    isUnitLattice: lattice,
    isFirstOrderOnly: false,
  });
}

/** Blanks the rows of `table` whose estimates are infinite in a separated fit, and returns a warning that names them. */
function dropDivergent(design: Design, fit: GlmFit, table: Coefficients): Notice {
  const { X, terms } = design;
  // An estimated dispersion shrinks to 0 under separation, and would hide the large standard errors.
  const { se } = coefficientTable(design, fit.estimate, fit.covUnscaled, 1);
  const divergent = range(X[0].length).filter(
    (at) => fit.estimate[at] !== null && (se[at] ?? Infinity) * maximum(column(X, at).map(Math.abs)) > DIVERGENT_SE,
  );
  table.estimate = [...table.estimate];
  for (const at of divergent) table.estimate[at] = table.se[at] = table.statistic[at] = table.p[at] = null;
  return warning(
    'separation',
    `separation. The terms predict some responses perfectly, so no finite estimate exists for ${quoteList(divergent.map((at) => terms[at]))}.`,
  );
}

export function fitGlm(
  design: Design,
  family: GlmFamily,
  { interest, alpha, test = [0] }: InferenceOptions,
  notices: Notice[],
): GlmResult {
  const response = responseOf(design, family, notices);
  const { y, weights, trials } = response;
  const { X, offset } = design;
  const fit = glmFit({ X, y, weights, offset, family, maxit: 100, epsilon: 1e-10 });
  const { fitted, deviance, dfResidual, rank } = fit;
  const pearsonResiduals = y.map(
    (value, i) => (value - fitted[i]) * Math.sqrt(weights[i] / family.variance(fitted[i])),
  );
  const dispersion =
    family.dispersion ??
    (dfResidual > 0 ? sum(pearsonResiduals.map((residual) => residual ** 2)) / dfResidual : Number.NaN);
  const table = coefficientTable(
    design,
    fit.estimate,
    fit.covUnscaled,
    dispersion,
    family.dispersion === undefined ? dfResidual : undefined,
  );
  if (fit.separation) {
    notices.push(dropDivergent(design, fit, table));
  } else if (!fit.converged) notices.push(notConverged());
  if (dfResidual === 0)
    notices.push(
      warning(
        'saturated_model',
        'there are as many terms as rows, so the model fits exactly and shows nothing. Use fewer terms.',
      ),
    );

  const counted = (values: number[]): number[] => values.filter((_, i) => weights[i] > 0);
  const logLik =
    family.logLikelihood?.({
      y: counted(y),
      mu: counted(fitted),
      weights: counted(weights),
      trials: trials && counted(trials),
      deviance,
    }) ?? null;
  return {
    model: 'glm',
    family: family.name,
    link: family.link.name,
    ...fit,
    ...table,
    ...nullModel({ y, weights, offset, family }, design.hasIntercept),
    dispersion,
    logLik,
    aic: logLik === null ? null : 2 * (rank + Number(family.dispersion === undefined) - logLik),
    ...(family.name === 'gaussian' && { scale: Math.sqrt(dispersion) }),
    devianceResiduals: y.map(
      (value, i) =>
        Math.sign(value - fitted[i]) * Math.sqrt(Math.max(0, weights[i] * family.deviance(value, fitted[i]))),
    ),
    pearsonResiduals,
    ...(interest !== undefined && {
      higherOrder: conditionalInference(design, response, family, fit, { interest, alpha, test }, notices),
    }),
  };
}
