// The options of any table's file format, which the analyses take too.
import { type Declarations, text } from '../../base/declaration.ts';

export const FORMAT_OPTIONS = {
  sheet: { type: text, flag: { value: '<name>' }, help: 'the sheet of a workbook, or the object in an R file' },
  encoding: {
    type: text,
    flag: { value: '<name>' },
    help: 'the code page of text that is not Unicode, such as windows-1250',
  },
  decimal: {
    type: (z) => z.enum(['point', 'comma']),
    flag: { value: '<mark>' },
    help: 'the decimal mark, point or comma, where the file leaves it open',
  },
} satisfies Declarations;
