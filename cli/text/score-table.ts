// The work of `compass scores`.
import { join } from 'node:path';
import { FolderStore } from '../../node/folder-store.ts';
import {
  isFile,
  loadResult,
  type ResponseOptions,
  type Result,
  response,
  scores,
  withDraws,
} from '../../node/library/results.ts';
import { printJson, tell } from '../../node/terminal/print.ts';
import { range, unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quoteList } from '../../shared/base/words.ts';
import { maximum, sum } from '../../shared/numeric/arrays.ts';
import { jobScores } from '../../shared/pipeline/job-scores.ts';
import { type JobSummary, readSummary } from '../../shared/pipeline/summary.ts';
import { byIndividual, tidyCsv } from '../../shared/result/tables.ts';
import { markerPositions } from '../../shared/study/filters.ts';
import type { Study } from '../../shared/study/study.ts';

export type ScoresOptions = Omit<ResponseOptions, 'degree'> & { degree?: number[]; sheet?: string; json?: boolean };

type Columns = Record<string, number[]>;

/** In a job, a degree that one fit does not reach is left out for that fit, and is no error. */
async function columnsOf(
  stored: Result,
  { degree, sheet, json, ...options }: ScoresOptions,
  isInJob: boolean,
): Promise<Columns> {
  const draws = options.at_least_n === undefined ? undefined : await stored.loadDraws();
  const result = draws ? withDraws(stored, async () => draws) : stored;
  const chosen = [...new Set(markerPositions('markers', options.markers ?? result.markers, result.markers))];
  const highest = maximum(result.data.categories.map((row) => sum(chosen.map((at) => row[at]))));
  const columns: Columns = scores(result, { markers: options.markers });
  for (const each of degree ?? range(highest).map((below) => below + 1)) {
    if (isInJob && each > highest && each <= chosen.length) continue;
    columns[`response_degree_${each}`] = await response(result, { ...options, degree: each });
  }
  return columns;
}

const tableOf = (study: Study, columns: Columns, names = Object.keys(columns)): ReturnType<typeof byIndividual> =>
  byIndividual(study, names, (i) => [names.map((name) => columns[name]?.[i])]);

async function printJobScores(path: string, { fits }: JobSummary, options: ScoresOptions): Promise<void> {
  const scored: { fit: JobSummary['fits'][number]; study: Study; columns: Columns }[] = [];
  for (const fit of fits.filter(({ converged }) => converged !== null)) {
    const result = await loadResult(join(path, fit.folder));
    const { individuals, markers, subsets, data, excluded, notes } = result;
    const study = { individuals, markers, subsets, data, excluded, notes };
    scored.push({ fit, study, columns: await columnsOf(result, options, true) });
  }
  if (scored.length === 0)
    throw new InputError(`${path}: none of the job's fits has scores. Its summary.json says why.`, {
      code: 'missing_file',
    });
  const lacking = fits.filter(({ converged }) => converged === null).map(({ name }) => name);
  if (lacking.length > 0) tell(`Note: left out ${quoteList(lacking)}, with no scores.`);
  if (options.json)
    return printJson({
      fits: scored.map(({ fit: { name, labels, converged }, study, columns }) => ({
        name,
        labels,
        converged,
        individuals: study.individuals,
        ...columns,
      })),
    });
  const names = unique(scored.flatMap(({ columns }) => Object.keys(columns)));
  for (const line of jobScores(
    scored.map(({ fit, study, columns }) => ({ fit, scores: tableOf(study, columns, names) })),
  ))
    process.stdout.write(line);
}

export async function printScores(path: string, options: ScoresOptions): Promise<void> {
  const summary = (await isFile(path)) ? undefined : await readSummary(new FolderStore(path), '');
  if (summary && summary.fits.length > 1) return printJobScores(path, summary, options);
  const result = await loadResult(path, { sheet: options.sheet });
  const columns = await columnsOf(result, options, false);
  if (options.json) printJson({ individuals: result.individuals, ...columns });
  else process.stdout.write([...tidyCsv(tableOf(result, columns))].join(''));
}
