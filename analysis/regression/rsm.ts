// Fits a regression-scale model to a design, and reports what the summary of R's marg package does.

import { InputError } from '../../shared/base/errors.ts';
import type { Notice } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import {
  type Coefficients,
  coefficientTable,
  type InferenceOptions,
  interestPosition,
  keptColumns,
  notConverged,
} from './coefficients.ts';
import type { Design } from './design.ts';
import { type HigherOrder, higherOrder } from './higher-order.ts';
import { pickColumns } from './linear.ts';
import { coefficientProfile, scaleProfile } from './profiles.ts';
import type { RsmFamily } from './rsm-families.ts';
import { type RsmFit, rsmFit, weighted } from './rsm-fit.ts';

export interface RsmResult extends Coefficients, Omit<RsmFit, 'qr' | 'nullLogLik' | 'scoreDispersion'> {
  model: 'rsm';
  family: string;
  scaleSe: number | null;
}

function marginalInference(
  design: Design,
  family: RsmFamily,
  fit: RsmFit,
  interest: string,
  { alpha, test }: InferenceOptions,
): HigherOrder {
  if (!fit.converged)
    throw new InputError(
      words`${option('interest')}: the fit did not converge, and higher-order inference starts from one.`,
      { code: 'invalid_data' },
    );
  const isScale = interest === 'scale';
  if (isScale && fit.scaleFixed)
    throw new InputError(
      words`${option('interest')}: the scale is fixed here, so there is nothing to infer about it.`,
      { code: 'invalid_option' },
    );
  if (isScale && test?.some((value) => value <= 0))
    throw new InputError(words`${option('test')}: values of the scale must be positive.`, { code: 'invalid_option' });
  const data = weighted(
    { X: pickColumns(design.X, keptColumns(fit.estimate)), y: design.response[0] },
    design.weights,
    design.offset,
  );
  const model = { ...data, family, fit, beta: fit.estimate.filter((value) => value !== null) };
  const profile = isScale
    ? scaleProfile(model)
    : coefficientProfile(model, interestPosition(design, fit.estimate, interest));
  return higherOrder(profile, {
    interest,
    alpha,
    test: test ?? (isScale ? [] : [0]),
    isLogarithmic: isScale,
    isUnitLattice: false,
    isFirstOrderOnly: family.isRough ?? false,
  });
}

export function fitRsm(
  design: Design,
  family: RsmFamily,
  options: InferenceOptions & { dispersion?: number | boolean },
  notices: Notice[],
): RsmResult {
  const { X, response, levels, weights, offset } = design;
  if (levels || response.length > 1) {
    throw new InputError(
      words`${option('formula')}: ${family.name} errors need a response of numbers. For a yes-or-no response, as in logistic regression, use ${option('family', 'binomial')}.`,
      { code: 'invalid_option' },
    );
  }
  if (family.name === 'logistic' && response[0].every((value) => value === 0 || value === 1)) {
    throw new InputError(
      words`${option('family')}: logistic means logistic errors on a continuous response. For logistic regression of a 0/1 response, use ${option('family', 'binomial')}.`,
      { code: 'invalid_option' },
    );
  }
  const fit = rsmFit({ X, y: response[0], weights, offset, family, dispersion: options.dispersion });
  if (!fit.converged) notices.push(notConverged());
  return {
    model: 'rsm',
    family: family.name,
    ...fit,
    ...coefficientTable(design, fit.estimate, fit.cov, 1),
    scaleSe: fit.scaleFixed ? null : Math.sqrt(fit.cov[fit.rank][fit.rank]),
    ...(options.interest !== undefined && {
      higherOrder: marginalInference(design, family, fit, options.interest, options),
    }),
  };
}
