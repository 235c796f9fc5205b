// The options that ask who responded and whether groups differ. They never change a fit or its fingerprint.
import { COLUMN, type Declarations, EXPRESSION, text } from '../../base/declaration.ts';

export const CALL_OPTIONS = {
  negative: {
    type: text,
    flag: EXPRESSION,
    help: 'an R expression that selects the known negatives, against whom responders are called',
  },
  rate: {
    type: (z) => z.number().gt(0).lt(1),
    flag: { value: '<x>', form: 'number' },
    help: 'the false-positive rate of calls (default: 0.05)',
  },
  score: {
    type: (z) => z.enum(['PFS', 'FS']),
    flag: { value: '<PFS|FS>' },
    help: 'the score that calls rest on (default: PFS)',
  },
} satisfies Declarations;

export const COMPARE_OPTIONS = {
  compare: {
    type: (z) =>
      z.union(
        [
          text(z),
          z.strictObject({
            group: text(z).describe('The column whose groups are compared.'),
            within: text(z).optional().describe('Compare only inside each value of this column, such as the subject.'),
            subset: text(z).optional().describe('An R expression that selects the individuals to compare.'),
          }),
        ],
        'expected a column, or an object with group and perhaps within and subset',
      ),
    flag: COLUMN,
    help: 'the column whose groups are compared',
  },
  within: { type: text, flag: COLUMN, help: 'compare only inside each value of this column, such as the subject' },
  compare_subset: { type: text, flag: EXPRESSION, help: 'an R expression that selects the individuals to compare' },
} satisfies Declarations;
