// Who responded, whether groups differ, and which samples look wrong.
import * as z from 'zod';
import { InputError } from '../../shared/base/errors.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import type { Selector } from '../../shared/expression/select.ts';
import { noNegatives } from '../../shared/inference/calls.ts';
import { SCORE_NAMES } from '../../shared/inference/comparison.ts';
import {
  type CompareOptions,
  type Comparison,
  comparisonOf,
  type Responders,
  type RespondersOptions,
  respondersOf,
} from '../../shared/inference/of-result.ts';
import { qualityFlags } from '../../shared/inference/quality.ts';
import type { QualityFlag } from '../../shared/result/schema.ts';
import { type DataResult, loadData, type Result, resultOf } from './results.ts';

const selector = z.custom<Selector>(
  (value) => typeof value === 'function' || (typeof value === 'string' && value !== ''),
  'expected an R expression or a function',
);

const respondersOptions = z.strictObject({
  negative: selector.optional(),
  rate: z.number().optional(),
  score: z.enum(SCORE_NAMES).optional(),
  group: text.optional(),
});

const compareOptions = z.strictObject({ group: text, within: text.optional(), subset: selector.optional() });

/** Calls responders by ranking each score among those of the known negatives in the same fit. */
export async function responders(source: Result | string, options: RespondersOptions): Promise<Responders> {
  const { negative, ...rest } = validate(respondersOptions, options ?? {});
  if (negative === undefined) throw noNegatives();
  return respondersOf(await resultOf(source), { negative, ...rest });
}

/** Compares the groups of one fit by permutation: their scores, each subset, and the whole profile. */
export async function compare(source: Result | string, options: CompareOptions): Promise<Comparison> {
  const checked = validate(compareOptions, options ?? {});
  return comparisonOf(await resultOf(source), checked);
}

/** The samples whose counts look wrong, in a result that need not have been fitted. */
export async function quality(source: DataResult | string): Promise<QualityFlag[]> {
  const result = typeof source === 'string' ? await loadData(source) : source;
  if (!result?.data) throw new InputError("Expected a result, from fit or loadData, or the path of a fit's folder.");
  return qualityFlags(result);
}
