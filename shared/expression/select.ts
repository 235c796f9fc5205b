import { unique } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { findName } from '../base/text.ts';
import { quote, quoteList } from '../base/words.ts';
import type { Note } from './compare.ts';
import { evaluate, inOption, type TextTable, tableScope, truthValues } from './evaluate.ts';
import { namesIn, parseExpression } from './parse.ts';
import { meantExpression } from './suggest.ts';

/** Picks rows: an R expression over the columns, or a function of one row's cells, which are text. */
export type Selector = string | ((row: Record<string, string>) => boolean);

/** The positions of the columns that a selector is known to read. */
export function columnsRead(selector: Selector, columns: readonly string[]): number[] {
  if (typeof selector !== 'string') return [];
  return unique(namesIn(parseExpression(selector)).map((name) => findName(columns, name))).filter((at) => at >= 0);
}

function pick(selector: Selector, table: TextTable, note: Note): boolean[] {
  const { columns, rows } = table;
  const picked =
    typeof selector === 'string'
      ? truthValues(evaluate(parseExpression(selector), tableScope(table, note)), rows.length, 'row')
      : rows.map((row) => Boolean(selector(Object.fromEntries(columns.map((name, at) => [name, row[at]])))));
  if (picked.includes(true)) return picked;
  const choices = columnsRead(selector, columns).map(
    (at) => ` ${quote(columns[at])} has ${quoteList(unique(rows.map((row) => row[at])))}.`,
  );
  throw new InputError(`it matches nothing.${choices.join('')}`, { code: 'invalid_option' });
}

/** Says for each row whether the selector picks it. If it picks none, the error lists the values to choose from. */
export function selectRows(optionName: string, selector: Selector, table: TextTable, note: Note): boolean[] {
  return inOption(optionName, String(selector), () => {
    try {
      return pick(selector, table, note);
    } catch (error) {
      if (!(error instanceof InputError) || error.code === 'too_large' || typeof selector !== 'string') throw error;
      const meant = meantExpression(selector, table);
      if (meant === undefined) throw error;
      throw new InputError(words`${error.phrase} Write ${option(optionName, meant)}.`, { code: error.code });
    }
  });
}
