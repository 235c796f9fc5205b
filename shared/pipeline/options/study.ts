// The options that choose a fit's samples and subsets.
import { COUNT, type Declarations, EXPRESSION, names, SWITCH, text, whole, yesOrNo } from '../../base/declaration.ts';
import { DEFAULT_CATEGORY_FILTER } from '../../study/options.ts';

export const STUDY_OPTIONS = {
  treatment: { type: text, flag: EXPRESSION, help: 'an R expression that selects the stimulated samples' },
  control: { type: text, flag: EXPRESSION, help: 'an R expression that selects the unstimulated samples' },
  subset: { type: text, flag: EXPRESSION, help: 'an R expression that selects the samples to consider' },
  category_filter: {
    type: (z) => text(z).nullable(),
    flag: EXPRESSION,
    default: DEFAULT_CATEGORY_FILTER,
    help: 'which subsets to keep, as an R expression over the stimulated counts x, or none',
  },
  filter_lowest_frequency: { type: whole(0, 1000), flag: COUNT, help: 'drop this many of the least expressed markers' },
  filter_specific_markers: { type: names, flag: { value: '<a,b>', form: 'list' }, help: 'drop these markers' },
  dropDegreeOne: {
    type: (z) => z.union([z.boolean(), names(z)], 'expected true, false or a list of markers'),
    flag: { value: '[a,b]', form: 'booleanOrList' },
    help: 'merge the subsets of one marker into the null subset: all of them, or those of these markers',
  },
  countFilterThreshold: {
    type: (z) => z.number().min(0),
    flag: COUNT,
    help: 'drop samples whose parent count is not above this',
  },
  keep_original_data: { type: yesOrNo, flag: SWITCH, help: "store every sample's counts in the result" },
} satisfies Declarations;

/** Only a job or the command can make several fits. */
export const JOB_OPTIONS = {
  by: {
    type: names,
    flag: { value: '<cols>', form: 'list' },
    help: 'one fit for each combination of values in these columns',
  },
} satisfies Declarations;

/** These change how a fit is run, and never its result. */
export const RUN_OPTIONS = {
  model: { type: (z) => z.literal('discrete'), flag: { value: '<name>' }, help: 'discrete, the only model' },
  extend: { type: yesOrNo, flag: SWITCH, help: 'add sweeps to the finished fit, without starting again' },
  verbose: { type: yesOrNo, flag: false, default: true, help: 'print progress and notes' },
} satisfies Declarations;
