// Divides a table's marker values into groups by outcome, and by arm in a trial.

import { unique } from '../../shared/base/collections.ts';
import { isSameValue } from '../../shared/base/column-type.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { note, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { findName, fold, isMissing, isMissingNumber, plainNumber } from '../../shared/base/text.ts';
import { plural, quote, quoteList } from '../../shared/base/words.ts';
import { evaluate, inOption, tableScope } from '../../shared/expression/evaluate.ts';
import { parseExpression } from '../../shared/expression/parse.ts';
import { columnIndex, noteOn, type Table } from '../../shared/input/table.ts';
import { DIAGNOSTIC_GROUPS, TRIAL_GROUPS } from './utility.ts';

export interface Columns {
  marker: string;
  event: string;
  arm?: string;
  reference?: string;
  innovative?: string;
}

export interface Group {
  name: string;
  values: number[];
  /** The number of people in the group, including those whose marker is missing. */
  size: number;
}

const EVENTS = new Map([
  ...['1', 'true', 'yes'].map((word) => [word, true] as const),
  ...['0', 'false', 'no'].map((word) => [word, false] as const),
]);

function isEvent(cell: string, where: string, column: string): boolean {
  const answer = EVENTS.get(fold(cell).replace(/\.0+$/, ''));
  if (answer !== undefined) return answer;
  throw new InputError(
    words`${where}: the event is ${quote(cell)}, but must be 1 or 0, TRUE or FALSE, yes or no. For other codes write an expression, as in ${option('event', `${column} == ${quote(cell)}`)}.`,
    { code: 'invalid_data' },
  );
}

function markerValue(cell: string, where: string): number {
  const value = plainNumber(cell);
  if (Number.isFinite(value)) return value;
  throw new InputError(`${where}: the marker is ${quote(cell)}. It must be a number, or empty.`, {
    code: 'invalid_data',
    option: 'marker',
  });
}

/** Reads `source` as a column's name if it can be one, and otherwise evaluates it as an expression. */
function cellsOf(table: Table, key: string, source: string): string[] {
  if (findName(table.columns, source) >= 0 || !/[()=<>*/+`-]|%in%/.test(source)) {
    const at = columnIndex(table, key, source);
    return table.rows.map((row) => row[at]);
  }
  const scope = tableScope(table, noteOn(table));
  const { values } = inOption(key, source, () => evaluate(parseExpression(source), scope));
  return table.rows.map((_, at) => String(values[at % values.length] ?? 'NA'));
}

/** Codes each row's arm as 0 for the reference, 1 for the innovative arm, and −1 for any other. */
function armsOf(table: Table, { arm, reference = '', innovative = '' }: Columns): number[] {
  if (arm === undefined) return table.rows.map(() => 0);
  const cells = cellsOf(table, 'arm', arm);
  const wanted = [reference, innovative];
  const isArm = (cell: string, value: string): boolean =>
    fold(cell) === fold(value) || (!isMissingNumber(value) && isSameValue(cell, value));
  if (isArm(reference, innovative))
    throw new InputError(words`${option('reference')} and ${option('innovative')} must be different arms.`, {
      code: 'invalid_option',
    });
  for (const [key, value] of Object.entries({ reference, innovative }))
    if (!cells.some((cell) => isArm(cell, value)))
      throw unknownName(option(key), 'arm', value, unique(cells.filter((cell) => !isMissing(cell))));
  const arms = cells.map((cell) => wanted.findIndex((value) => isArm(cell, value)));
  const others = cells.filter((_, at) => arms[at] < 0);
  if (others.length > 0)
    table.notices.push(
      note('other_arms', `Left out ${plural(others.length, 'row')} of other arms: ${quoteList(unique(others))}.`),
    );
  return arms;
}

export function groupsOf(table: Table, columns: Columns): Group[] {
  const names = columns.arm === undefined ? DIAGNOSTIC_GROUPS : TRIAL_GROUPS;
  const groups: Group[] = names.map((name) => ({ name, values: [], size: 0 }));
  const [markers, events] = [cellsOf(table, 'marker', columns.marker), cellsOf(table, 'event', columns.event)];
  const missing = { events: 0, markers: 0 };
  for (const [at, arm] of armsOf(table, columns).entries()) {
    if (arm < 0) continue;
    const where = `${table.source}, row ${table.rowNumbers[at]}`;
    if (isMissingNumber(events[at])) {
      missing.events++;
      continue;
    }
    const group = groups[2 * arm + (isEvent(events[at], where, columns.event) ? 0 : 1)];
    group.size++;
    if (isMissingNumber(markers[at])) missing.markers++;
    else group.values.push(markerValue(markers[at], where));
  }
  if (missing.events > 0)
    table.notices.push(warning('missing_events', `left out ${plural(missing.events, 'row')} with a missing event.`));
  if (missing.markers > 0)
    table.notices.push(
      warning(
        'missing_markers',
        `the marker is missing in ${plural(missing.markers, 'row')}, which ${columns.arm === undefined ? 'the distributions leave out' : "still count towards the arms' risks"}.`,
      ),
    );
  const empty = groups.find(({ values }) => values.length === 0);
  if (empty)
    throw new InputError(`The group ${empty.name} is empty: nobody with that outcome has a marker value.`, {
      code: 'invalid_data',
    });
  if (unique(groups.flatMap(({ values }) => values)).length === 1)
    throw new InputError(`The marker ${quote(columns.marker)} is constant, so no cut-off can divide anyone.`, {
      code: 'invalid_data',
      option: 'marker',
    });
  return groups;
}
