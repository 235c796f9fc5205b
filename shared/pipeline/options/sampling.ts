// The options of the sampler and of when it stops. docs/architecture.md shows how to add one.
import type * as Zod from 'zod';
import { COUNT, type Declarations, SWITCH, whole, yesOrNo } from '../../base/declaration.ts';
import { DEFAULT_SEED } from '../../numeric/seed.ts';
import { FAMILIES } from '../../result/families.ts';

const iterationCount = whole(1, 100_000_000);

/** EMC2's stages before sampling. They run in this order, as parts of warm-up. */
export const WARMUP_PARTS = ['preburn', 'burn', 'adapt'] as const;
/** The criteria of `warmup` are for warm-up as a whole, so they are judged after those of its parts. */
export const WARMUP_STAGES = [...WARMUP_PARTS, 'warmup'] as const;
export const STAGES = [...WARMUP_STAGES, 'sample'] as const;
export type Stage = (typeof STAGES)[number];
export type WarmupStage = (typeof WARMUP_STAGES)[number];

/** The criteria of one stage. */
export const criteriaType = (z: typeof Zod) =>
  z
    .strictObject({
      selection: z
        .array(z.enum(FAMILIES))
        .min(1)
        .describe('The quantities that mean_gd, max_gd and min_es judge. Default: all.'),
      mean_gd: z.number().gt(1).describe('The mean R-hat must be below this.'),
      max_gd: z.number().gt(1).describe('Every R-hat must be below this.'),
      omit_mpsrf: z.boolean().describe('With false, the multivariate R-hat counts too. Default: true.'),
      min_es: z.number().positive().describe('The smallest bulk or tail effective size.'),
      min_unique: iterationCount(z).describe('The fewest distinct draws of each alpha in each chain.'),
      max_se: z.number().positive().describe('The largest standard error of any mean_gamma.'),
      iter: iterationCount(z).describe('The fewest iterations of each chain in this stage.'),
    })
    .partial();

export const SAMPLING_OPTIONS = {
  until_converged: {
    type: yesOrNo,
    flag: SWITCH,
    default: false,
    help: 'sample until the fit has converged: usually far quicker than a fixed length',
  },
  iterations: {
    type: iterationCount,
    flag: COUNT,
    default: 40_000,
    help: 'sweeps per chain after warm-up; when sampling until converged, the fewest',
  },
  replications: { type: whole(1, 256), flag: COUNT, default: 8, shapesChains: true, help: 'independent chains' },
  seed: {
    type: whole(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    flag: COUNT,
    default: DEFAULT_SEED,
    shapesChains: true,
    help: 'fixes the random numbers',
  },
  init_with_fisher: {
    type: yesOrNo,
    flag: SWITCH,
    default: false,
    shapesChains: true,
    help: "allow a response only where Fisher's one-sided test gives p < 0.025",
  },
  stop_criteria: {
    type: (z) => {
      const stage = criteriaType(z);
      return z
        .strictObject({ preburn: stage, burn: stage, adapt: stage, warmup: stage, sample: stage, ...stage.shape })
        .partial();
    },
    flag: { value: '<json>', form: 'json' },
    help: 'criteria that add to the usual ones or replace their namesakes, such as {"min_es": 1000}',
  },
  step_size: {
    type: iterationCount,
    flag: COUNT,
    help: 'iterations between checks (default: as many as the last check suggests)',
  },
  max_tries: { type: whole(1, 1000), flag: COUNT, help: 'the most checks in each stage (default: 20)' },
  thin: {
    type: (z) => z.union([z.boolean(), whole(1, 10_000)(z)], 'expected true, false or a whole number from 1'),
    flag: { value: '<n|true>', form: 'booleanOrNumber' },
    default: 1,
    shapesChains: true,
    help: 'sweeps per iteration; or, with true, thin the draws to about their effective size',
  },
  search_width: {
    type: (z) => z.number().min(0.1).max(10),
    flag: { value: '<x>', form: 'number' },
    default: 1,
    shapesChains: true,
    help: 'divides the target acceptance rate, so that larger values take larger steps',
  },
  run_model_or_return_data: {
    type: (z) => z.enum(['run_model', 'return_data']),
    flag: { value: '<which>' },
    default: 'run_model',
    help: 'with return_data, stop once the counts are prepared',
  },
} satisfies Declarations;
