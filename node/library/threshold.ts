import * as z from 'zod';
import type { OwnDistribution } from '../../analysis/threshold/families.ts';
import { DEFAULT_SWEEPS, type PerGroup } from '../../analysis/threshold/fit-groups.ts';
import { type Threshold, thresholdOfTable } from '../../analysis/threshold/threshold.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import { DEFAULT_SEED } from '../../shared/numeric/seed.ts';
import { loadTable, type TableOptions, tableOptions } from './analysis-input.ts';
import type { TableSource } from './containers.ts';

const MOST_DRAWS = 1_000_000;
const probability = z.number().gt(0).lt(1);

const sweeps = (least: number, most: number): z.ZodType<PerGroup, PerGroup> => {
  const count = z.int().min(least).max(most);
  return z.union(
    [count, z.record(z.string(), count)],
    `expected a whole number from ${least} to ${most}, or one for each group`,
  );
};

const ownDistribution = z.object({
  draws: z.array(z.record(z.string(), z.number())).min(1),
  cdf: z.custom<OwnDistribution['cdf']>((value) => typeof value === 'function'),
});

const diagnosisShape = { prevalence: probability, risk: probability, low_evt: z.boolean() };
const selectionShape = {
  reference: text,
  innovative: text,
  cost: z.number().min(0).lt(1),
  low_ref: z.boolean(),
  tox_ref: z.boolean(),
};

const ownOptions = z.object({
  marker: text,
  event: text,
  distributions: z.record(z.string(), z.union([text, ownDistribution], 'expected a name, or {draws, cdf}')),
  ...z.object({ arm: text, ...diagnosisShape, ...selectionShape }).partial().shape,
  iterations: z.int().min(10).default(1000),
  replications: z.int().min(1).max(100).default(4),
  burn_in: sweeps(0, MOST_DRAWS).default(DEFAULT_SWEEPS.burn_in),
  thin: sweeps(1, 1000).default(DEFAULT_SWEEPS.thin),
  init: z
    .record(z.string(), z.union([z.number(), z.array(z.number())], 'expected a number, or one for each chain'))
    .default({}),
});

const thresholdOptions = tableOptions.extend(ownOptions.shape);

export type ThresholdOptions = z.input<typeof ownOptions> & TableOptions;

function decisionOf(options: z.infer<typeof ownOptions>): Threshold['decision'] {
  const { arm, prevalence, risk, low_evt = false, reference, innovative } = options;
  const misplaced = Object.keys(arm === undefined ? selectionShape : diagnosisShape).find(
    (key) => options[key as keyof typeof options] !== undefined,
  );
  if (misplaced)
    throw new InputError(
      arm === undefined
        ? words`${option(misplaced)} is for treatment selection. Name the column of arms with ${option('arm')}.`
        : words`${option(misplaced)} is for a diagnostic marker, and does not go with ${option('arm')}.`,
      { code: 'invalid_option' },
    );
  if (arm === undefined) {
    if (prevalence === undefined || risk === undefined)
      throw new InputError(
        words`A diagnostic marker needs ${option('prevalence')}, the event's share of the population, and ${option('risk')}, at which you would act. Equal values give Youden's cut-off.`,
        { code: 'missing_option' },
      );
    return { prevalence, risk, low_evt };
  }
  if (reference === undefined || innovative === undefined)
    throw new InputError(
      words`Treatment selection needs ${option('reference')} and ${option('innovative')}, two values of the arm column.`,
      { code: 'missing_option' },
    );
  const { cost = 0, low_ref = true, tox_ref = true } = options;
  return { reference, innovative, cost, low_ref, tox_ref };
}

/** The posterior of a marker's best cut-off, for diagnosis or, given `arm`, for choosing a treatment. */
export async function threshold(table: TableSource, options: ThresholdOptions): Promise<Threshold> {
  const checked = validate(thresholdOptions, options);
  const decision = decisionOf(checked);
  if (checked.iterations * checked.replications > MOST_DRAWS)
    throw new InputError(words`${option('iterations')} × ${option('replications')} must be at most 1,000,000.`, {
      code: 'too_large',
    });
  const sampling = { ...checked, seed: checked.seed ?? DEFAULT_SEED };
  return thresholdOfTable(await loadTable(table, checked), checked, decision, sampling);
}
