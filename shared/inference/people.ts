// Finds the column that names the person, when one person may be several of a fit's individuals.
import { unique } from '../base/collections.ts';

const NAMES_A_PERSON =
  /^(subject|subj|ptid|pid|pubid|patient|participant|donor|person|volunteer|animal|mouse)([ _.-]?id)?$/i;

/**
 * `identifiers` are the columns of `individual_id`. Of several, the person is the one that is named so, or else the one
 * with the most values. A single identifier, such as "P01_week4", may have a person's column beside it.
 */
export function personColumn(
  identifiers: readonly string[],
  columns: readonly string[],
  cellsOf: (column: string) => readonly string[],
): string | undefined {
  const known = identifiers.filter((name) => columns.includes(name));
  const named = (known.length > 1 ? known : [...known, ...columns]).find((name) => NAMES_A_PERSON.test(name));
  if (named !== undefined || known.length < 2) return named;
  return known.sort((a, b) => unique(cellsOf(b)).length - unique(cellsOf(a)).length)[0];
}
