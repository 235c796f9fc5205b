// Applies a report's choices to its fits. Expressions are evaluated here, so that the page needs no interpreter.
import { InputError, unknownName } from '../base/errors.ts';
import { option } from '../base/phrase.ts';
import { findName } from '../base/text.ts';
import { selectRows } from '../expression/select.ts';
import type { ReportChoices } from './choices.ts';
import type { FitData, Selection } from './data.ts';
import { allMetaColumns, columnsOf } from './view.ts';

function select(fit: FitData, key: string, expression: string): boolean[] {
  const columns = columnsOf(fit);
  const rows = fit.individuals.map((_, i) => columns.map(([, cells]) => cells[i]));
  return selectRows(key, expression, { columns: columns.map(([name]) => name), rows, types: fit.types }, () => {});
}

function selection(fit: FitData, key: string, expression: string | undefined): Selection | undefined {
  if (expression === undefined) return undefined;
  try {
    return { expression, chosen: select(fit, key, expression) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { expression, problem: [...error.phrase.parts] };
  }
}

/** This never refuses a choice, because a finished fit must get its report. The page explains what is wrong. */
export function withChoices(
  fits: FitData[],
  { negative, subset, rate, score, group, within }: ReportChoices,
): FitData[] {
  const columns = allMetaColumns(fits);
  const spelled = (name?: string): string | undefined => name && (columns[findName(columns, name)] ?? name);
  return fits.map((fit) => ({
    ...fit,
    given: {
      negative: selection(fit, 'negative', negative),
      subset: selection(fit, 'subset', subset),
      rate,
      score,
      group: spelled(group),
      within: spelled(within),
    },
  }));
}

/** Refuses a choice that suits none of the fits. */
export function checkChoices(fits: FitData[], choices: ReportChoices): void {
  const columns = allMetaColumns(fits);
  for (const key of ['group', 'within'] as const) {
    const name = choices[key];
    if (name && findName(columns, name) < 0) throw unknownName(option(key), 'individual-level column', name, columns);
  }
  for (const key of ['negative', 'subset'] as const) {
    const expression = choices[key];
    if (expression !== undefined && fits.length > 0 && fits.every((fit) => selection(fit, key, expression)?.problem))
      select(fits[0], key, expression);
  }
}
