// Works out the expression that was meant when a value or a column's name was typed without its quotes.
import { escapeRegExp, findName, fold } from '../base/text.ts';
import type { TextTable } from './evaluate.ts';

const isPlainName = (name: string): boolean => /^\p{L}[\p{L}\p{N}._]*$/u.test(name);
const spellName = (name: string): string => (isPlainName(name) ? name : `\`${name}\``);
const withoutQuotes = (text: string): string => text.trim().replace(/^(["'])([^"']*)\1$/, '$2');

/** The comparison that selects `typed`, which is one value or several between commas, if the column has them all. */
function comparison({ columns, rows }: TextTable, at: number, typed: string): string | undefined {
  if (!columns[at]) return undefined;
  const spellings = new Map(rows.map((row) => [fold(row[at]), row[at]]));
  const values = [[typed], typed.split(/[,|]/)]
    .map((parts) => parts.map((part) => spellings.get(fold(withoutQuotes(part)))))
    .find((found) => found.every(Boolean))
    ?.map((value) => JSON.stringify(value));
  if (!values) return undefined;
  return `${spellName(columns[at])} ${values.length === 1 ? `== ${values[0]}` : `%in% c(${values.join(', ')})`}`;
}

function withBackticks(source: string, columns: readonly string[]): string | undefined {
  const names = columns.filter((name) => /\p{L}/u.test(name) && !isPlainName(name) && source.includes(name));
  if (names.length === 0) return undefined;
  const bare = names.sort((a, b) => b.length - a.length).map(escapeRegExp);
  const pattern = new RegExp(`"[^"]*"|'[^']*'|\`[^\`]*\`|(${bare.join('|')})`, 'g');
  return source.replace(pattern, (whole, name) => (name ? spellName(name) : whole));
}

export function meantExpression(source: string, table: TextTable): string | undefined {
  const [, name, value] = /^([^=]+)==?([^=]+)$/.exec(source) ?? [];
  const meant =
    (name && comparison(table, findName(table.columns, name.trim().replaceAll('`', '')), value)) ||
    table.columns.map((_, at) => comparison(table, at, source)).find(Boolean) ||
    withBackticks(source, table.columns);
  return meant === source ? undefined : meant;
}
