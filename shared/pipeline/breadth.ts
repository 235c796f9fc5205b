// How many antigens each individual responds to. Parents, visits and studies are kept apart.
import { groupBy, unique } from '../base/collections.ts';
import type { CsvCell } from '../base/csv.ts';
import type { Calls } from '../inference/calls.ts';
import type { TidyTable } from '../result/tables.ts';
import type { LabelledFit } from './job-tables.ts';

export interface CalledFit {
  fit: LabelledFit;
  /** The expression that selected its stimulated samples. */
  treatment: unknown;
  calls: Calls;
  /** Its table of calls, which has a group for each individual. */
  table: TidyTable;
}

const NAMES_AN_ANTIGEN = /^(antigen|stim|stimulation|stimulus|peptide|pool)$/i;

/** The label that tells the job's antigens apart, if one does. */
function antigenLabel(fits: CalledFit[]): string | undefined {
  const labels = unique(fits.flatMap(({ fit }) => Object.keys(fit.labels)));
  const named = labels.includes('treatment') ? 'treatment' : labels.find((label) => NAMES_AN_ANTIGEN.test(label));
  if (named !== undefined) return named;
  // Entries stand for antigens when each has a treatment of its own.
  const studies = unique(fits.map(({ fit }) => fit.labels.study));
  return studies.length > 1 && unique(fits.map(({ treatment }) => treatment)).length === studies.length
    ? 'study'
    : undefined;
}

/** A known negative has no breadth, and a fit in which nobody can be called tests nobody. */
export function breadthTable(fits: CalledFit[]): TidyTable | undefined {
  const label = antigenLabel(fits);
  if (label === undefined) return undefined;
  const tests = fits.flatMap(({ fit, calls, table }) => {
    const { [label]: antigen = fit.name, ...setting } = fit.labels;
    return calls.calls.map(({ individual, responder }, i) => ({
      individual,
      antigen,
      setting,
      meta: table.groups[i].meta,
      responder: calls.cutoff === null ? null : responder,
    }));
  });
  const groups = [...groupBy(tests, ({ setting, individual }) => JSON.stringify([setting, individual])).values()].map(
    (own) => {
      const tested = own.filter(({ responder }) => responder !== null).length;
      const antigens = own.filter(({ responder }) => responder).map(({ antigen }) => antigen);
      const row: CsvCell[] = [tested, tested > 0 ? antigens.length : '', antigens.join(' | ')];
      const shared = Object.entries(own[0].meta).filter(([name, value]) =>
        own.every(({ meta }) => (meta[name] ?? value) === value),
      );
      return {
        keys: [own[0].individual],
        meta: { ...Object.fromEntries(shared), ...own[0].setting },
        rows: () => [row],
      };
    },
  );
  const metaColumns = unique([
    ...fits.flatMap(({ fit }) => Object.keys(fit.labels)),
    ...fits.flatMap(({ table }) => table.metaColumns),
  ]).filter((name) => groups.some(({ meta }) => Object.hasOwn(meta, name)));
  return { keyColumns: ['individual'], metaColumns, columns: ['antigens_tested', 'breadth', 'antigens'], groups };
}
