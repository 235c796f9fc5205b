// Calls and comparisons of a stored result, with the individuals chosen by expressions over its metadata.
import { typeIn } from '../base/column-type.ts';
import { unknownName } from '../base/errors.ts';
import { type Noted, type Notice, noted, uniqueNotices, warning } from '../base/notices.ts';
import { option } from '../base/phrase.ts';
import { findName } from '../base/text.ts';
import { type Selector, selectRows } from '../expression/select.ts';
import type { FittedResult } from '../result/schema.ts';
import type { Study } from '../study/study.ts';
import { type Calls, callResponders } from './calls.ts';
import { compareGroups, type GroupComparison, type ScoreName } from './comparison.ts';
import { type Grouping, groupingOf } from './grouping.ts';
import { personColumn } from './people.ts';

export interface RespondersOptions {
  /** Selects the known negatives. */
  negative: Selector;
  /** The false-positive rate, 0.05 by default. */
  rate?: number;
  score?: ScoreName;
  /** The column by which response rates are given. */
  group?: string;
}

export interface CompareOptions {
  group: string;
  /** The column inside whose values the groups are compared, such as the subject or the site. */
  within?: string;
  /** Selects the individuals to compare. */
  subset?: Selector;
}

export interface Responders extends Calls, Noted {
  score: ScoreName;
  group: string | null;
}

export interface Comparison extends GroupComparison, Noted {
  group: string;
  within: string | null;
}

/** The metadata's columns, and `individual`, as in scores.csv. */
const columnsOf = ({ data }: Study): string[] =>
  findName(data.meta_columns, 'individual') >= 0 ? data.meta_columns : [...data.meta_columns, 'individual'];

const cellsOf = ({ data, individuals }: Study, column: string): string[] =>
  data.meta_columns.includes(column)
    ? data.meta.map((row) => (Object.hasOwn(row, column) ? row[column] : ''))
    : individuals;

function columnNamed(study: Study, optionName: string, typed: string): string {
  const columns = columnsOf(study);
  const at = findName(columns, typed);
  if (at < 0) throw unknownName(option(optionName), 'column', typed, columns);
  return columns[at];
}

const groupsIn = (study: Study, column: string): Grouping =>
  groupingOf(cellsOf(study, column), typeIn(study.meta_types, column));

/** Identifiers are text, in which "1.1" and "1.10" are different people. */
const labelsIn = (study: Study, column: string): Grouping['labels'] =>
  study.data.individual_id.includes(column) ? cellsOf(study, column) : groupsIn(study, column).labels;

function select(study: Study, optionName: string, selector: Selector, notices: Notice[]): boolean[] {
  const columns = columnsOf(study);
  const cells = columns.map((column) => cellsOf(study, column));
  const rows = study.individuals.map((_, i) => cells.map((column) => column[i]));
  return selectRows(optionName, selector, { columns, rows, types: study.meta_types }, (notice) => notices.push(notice));
}

/** The Monte Carlo standard error of each individual's score, or `null` where the result does not hold it. */
export function scoreErrors({ individuals, diagnostics }: FittedResult, score: ScoreName): (number | null)[] {
  const errors: (number | null)[] = individuals.map(() => null);
  // A score that never changes has no estimate of its error, and no error.
  for (const { family, index, mcse_mean, stuck } of diagnostics.quantities)
    if (family === score) errors[index] = mcse_mean ?? (stuck ? null : 0);
  return errors;
}

/** The stimulated proportion less the unstimulated, by individual and fitted subset. An R object may lack the counts. */
function netProportions({ data: { n_s, n_u, counts_s, counts_u } }: Study): number[][] | undefined {
  if (n_s.length === 0) return undefined;
  const share = (cells: number, total: number): number => (total > 0 ? cells / total : 0);
  return n_s.map((row, i) => row.map((cells, k) => share(cells, counts_s[i]) - share(n_u[i][k], counts_u[i])));
}

const doubtsAbout = ({ diagnostics }: FittedResult): Notice[] =>
  diagnostics.converged
    ? []
    : [
        warning(
          'not_converged',
          'this fit is not known to have converged, so another run may give other scores and other answers.',
        ),
      ];

export function respondersOf(result: FittedResult, options: RespondersOptions): Responders {
  const { rate, score = 'PFS' } = options;
  const notices = doubtsAbout(result);
  const group = options.group === undefined ? null : columnNamed(result, 'group', options.group);
  const calls = callResponders({
    individuals: result.individuals,
    scores: result.scores[score],
    errors: scoreErrors(result, score),
    negative: select(result, 'negative', options.negative, notices),
    rate,
    groups: group === null ? undefined : groupsIn(result, group),
  });
  return { score, group, ...calls, ...noted(uniqueNotices([...notices, ...calls.notices])) };
}

export function comparisonOf(result: FittedResult, options: CompareOptions): Comparison {
  const notices = doubtsAbout(result);
  const group = columnNamed(result, 'group', options.group);
  const within = options.within === undefined ? null : columnNamed(result, 'within', options.within);
  const person = personColumn(result.data.individual_id, result.data.meta_columns, (column) => cellsOf(result, column));
  const comparison = compareGroups({
    individuals: result.individuals,
    groups: groupsIn(result, group),
    blocks: within === null ? undefined : labelsIn(result, within),
    included: options.subset === undefined ? undefined : select(result, 'subset', options.subset, notices),
    people: person === undefined ? undefined : { column: person, labels: labelsIn(result, person) },
    scores: result.scores,
    subsets: result.subsets.slice(0, -1),
    mean_gamma: result.fit.mean_gamma,
    net: netProportions(result),
  });
  return { group, within, ...comparison, ...noted(uniqueNotices([...notices, ...comparison.notices])) };
}
