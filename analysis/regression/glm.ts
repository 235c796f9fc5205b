// A generalised linear model of a design, as R's summary.glm reports it.

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { maximum, sum } from '../../shared/numeric/arrays.ts';
import {
  type Coefficients,
  coefficientTable,
  type InferenceOptions,
  interestPosition,
  keptColumns,
} from './coefficients.ts';
import type { Design } from './design.ts';
import { ObservationError } from './fitter-input.ts';
import type { GlmFamily } from './glm-families.ts';
import { type GlmFit, glmFit, nullModel } from './glm-fit.ts';
import { type HigherOrder, higherOrder } from './higher-order.ts';
import { column, pickColumns } from './linear.ts';
import { conditionalProfile } from './profiles.ts';

export interface GlmResult extends Coefficients, Omit<Required<GlmFit>, 'qr'> {
  model: 'glm';
  family: string;
  link: string;
  dispersion: number;
  aic: number | null;
  logLik: number | null;
  /** For the gaussian family: the residual standard deviation. */
  scale?: number;
  devianceResiduals: number[];
  pearsonResiduals: number[];
}

type Response = { y: number[]; weights: number[]; trials?: number[] };

/** Past this many standard errors per unit of its column, a coefficient of a separated fit is running away. */
const RUNAWAY = 50;
const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-6;

function responseOf(
  { response: [first, second], levels, weights }: Design,
  family: GlmFamily,
  notes: string[],
): Response {
  if ((second || levels) && family.name !== 'binomial')
    throw new InputError(`formula: a response of ${levels ? 'text' : 'two columns'} needs --family binomial.`);
  if (levels) {
    if (levels.length !== 2)
      throw new InputError(
        `formula: a binomial response has two values, not ${quoteList(levels)}. Write a comparison, such as status == "case".`,
      );
    notes.push(`The model is for the probability of ${quote(levels[1])}, against ${quote(levels[0])}.`);
  }
  if (!second) {
    if (family.name === 'binomial' && !first.every((share, i) => isWhole(share * weights[i])))
      notes.push(
        'Warning: the successes are not whole numbers. For proportions, give the numbers of trials as weights.',
      );
    return { y: first, weights };
  }
  const trials = first.map((successes, i) => {
    const odd = [successes, second[i]].find((count) => count < 0 || !isWhole(count));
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

/** Whether Σ w x y moves in steps of 1, once its total is held fixed by an intercept. */
function isUnitLattice(x: number[], priorWeights: number[], hasTotal: boolean): boolean {
  const values = [...(hasTotal ? [] : [0]), ...x.filter((_, i) => priorWeights[i] > 0)];
  const steps = values.map((value) => Math.abs(value - values[0]));
  return priorWeights.every(isWhole) && steps.every(isWhole) && steps.map(Math.round).reduce(greatestDivisor, 0) === 1;
}

function conditional(
  design: Design,
  { y, weights }: Response,
  family: GlmFamily,
  fit: GlmFit,
  options: Required<InferenceOptions>,
): HigherOrder {
  const { name, link } = family;
  if (name === 'gaussian')
    throw new InputError(
      'interest: with normal errors the t interval is exact, so there is nothing to refine. Leave it out, or try --family student.',
    );
  if (!['binomial logit', 'poisson log'].includes(`${name} ${link.name}`)) {
    throw new InputError(
      `interest: conditional inference needs binomial with the logit link, or poisson with the log link, not ${name} with ${link.name}.`,
    );
  }
  if (!fit.converged)
    throw new InputError(
      `interest: ${fit.separation ? 'the data are separated, so no finite estimate exists' : 'the fit did not converge'}, and higher-order inference starts from one.`,
    );
  const X = pickColumns(design.X, keptColumns(fit.estimate));
  const at = interestPosition(design, fit.estimate, options.interest);
  const lattice = isUnitLattice(column(X, at), design.weights, design.hasIntercept && at > 0);
  return higherOrder(conditionalProfile({ X, y, weights, offset: design.offset, family }, at), {
    ...options,
    isLogarithmic: false,
    isUnitLattice: lattice,
    isFirstOrderOnly: false,
  });
}

export function fitGlm(
  design: Design,
  family: GlmFamily,
  { interest, alpha, test = [0] }: InferenceOptions,
  notes: string[],
): GlmResult {
  const response = responseOf(design, family, notes);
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
    const runaway = range(X[0].length).filter(
      (at) => fit.estimate[at] !== null && (table.se[at] ?? Infinity) * maximum(column(X, at).map(Math.abs)) > RUNAWAY,
    );
    table.estimate = [...table.estimate];
    for (const at of runaway) table.estimate[at] = table.se[at] = table.statistic[at] = table.p[at] = null;
    notes.push(
      `Warning: separation. The terms predict some responses perfectly, so no finite estimate exists for ${quoteList(runaway.map((at) => design.terms[at]))}.`,
    );
  } else if (!fit.converged) notes.push('Warning: the fit did not converge, so do not rely on these figures.');
  if (dfResidual === 0)
    notes.push(
      'Warning: there are as many terms as rows, so the model fits exactly and shows nothing. Use fewer terms.',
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
      higherOrder: conditional(design, response, family, fit, { interest, alpha, test }),
    }),
  };
}
