// Fits a regression to a table: chooses the family, builds the design, and collects the notices.

import { InputError, unknownName } from '../../shared/base/errors.ts';
import { type Noted, note, noted } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { findName } from '../../shared/base/text.ts';
import { quoteList } from '../../shared/base/words.ts';
import type { Table } from '../../shared/input/table.ts';
import { warnOfRepeats } from '../table.ts';
import { buildDesign } from './design.ts';
import { withoutFamilyCall } from './family-call.ts';
import { ObservationError } from './fitter-input.ts';
import { termNamed } from './formula.ts';
import { fitGlm, type GlmResult } from './glm.ts';
import { GLM_FAMILIES, type GlmFamily, glmFamily } from './glm-families.ts';
import { fitRsm, type RsmResult } from './rsm.ts';
import { RSM_FAMILIES, type RsmFamily, rsmFamily } from './rsm-families.ts';

export interface ModelOptions {
  formula: string;
  family?: string | GlmFamily | RsmFamily;
  link?: string;
  df?: number;
  k?: number;
  dispersion?: number | boolean;
  weights?: string;
  offset?: string;
  interest?: string;
  alpha?: number[];
  test?: number[];
}

export type Regression = (GlmResult | RsmResult) & {
  formula: string;
  /** `n` counts the rows that were used, and `dropped` those that were left out for missing values. */
  n: number;
  dropped: number;
} & Noted;

function familyOf({ family: given = 'gaussian', dispersion, ...options }: ModelOptions): GlmFamily | RsmFamily {
  if (typeof given !== 'string') return given;
  const { family, link, df, k } = withoutFamilyCall({ ...options, family: given });
  const all = [...GLM_FAMILIES, ...RSM_FAMILIES];
  const name = all[findName(all, family)];
  if (name === undefined) throw unknownName(option('family'), 'family', family, all);
  const isGlm = GLM_FAMILIES.includes(name);
  const [misplaced] =
    Object.entries(isGlm ? { df, k, dispersion } : { link }).find(([, value]) => value !== undefined) ?? [];
  if (misplaced)
    throw new InputError(words`${option(misplaced)} does not apply to the ${name} family.`, { code: 'invalid_option' });
  return isGlm ? glmFamily(name, link) : rsmFamily(name, { df, k });
}

export function regressTable(table: Table, options: ModelOptions): Regression {
  const family = familyOf(options);
  if (options.interest === undefined && (options.alpha || options.test))
    throw new InputError(
      words`${option('alpha')} and ${option('test')} are about one term. Name it with ${option('interest')}.`,
      { code: 'missing_option', option: 'interest' },
    );
  const design = buildDesign(table, options);
  warnOfRepeats(table);
  const { notices } = table;
  const inference = {
    ...options,
    interest: options.interest && termNamed(options.interest, design.terms),
    alpha: options.alpha ?? [0.05],
  };
  try {
    const fit = 'g' in family ? fitRsm(design, family, inference, notices) : fitGlm(design, family, inference, notices);
    const aliased = fit.terms.filter((_, at) => fit.estimate[at] === null);
    if (fit.rank < fit.terms.length && !('separation' in fit && fit.separation))
      notices.push(
        note(
          'aliased_terms',
          `No estimate for ${quoteList(aliased)}: aliased, that is, constant or fixed by earlier terms.`,
        ),
      );
    return { formula: options.formula, n: design.X.length, dropped: design.dropped, ...fit, ...noted(notices) };
  } catch (error) {
    throw error instanceof ObservationError
      ? new InputError(`${table.source}, row ${design.rowNumbers[error.index]}: ${error.problem}`, {
          code: 'invalid_data',
        })
      : error;
  }
}
