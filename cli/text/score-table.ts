// The work of `compass scores`.
import { loadResult, type ResponseOptions, response, scores, withDraws } from '../../node/library/results.ts';
import { printJson } from '../../node/terminal/print.ts';
import { range } from '../../shared/base/collections.ts';
import { maximum, sum } from '../../shared/numeric/arrays.ts';
import { byIndividual, tidyCsv } from '../../shared/result/tables.ts';
import { markerPositions } from '../../shared/study/filters.ts';

export type ScoresOptions = Omit<ResponseOptions, 'degree'> & { degree?: number[]; sheet?: string; json?: boolean };

export async function printScores(path: string, { degree, sheet, json, ...options }: ScoresOptions): Promise<void> {
  const stored = await loadResult(path, { sheet });
  const draws = options.at_least_n === undefined ? undefined : await stored.loadDraws();
  const result = draws ? withDraws(stored, async () => draws) : stored;
  const chosen = [...new Set(markerPositions('markers', options.markers ?? result.markers, result.markers))];
  const highest = maximum(result.data.categories.map((row) => sum(chosen.map((at) => row[at]))));
  const columns: Record<string, number[]> = scores(result, { markers: options.markers });
  for (const each of degree ?? range(highest).map((below) => below + 1))
    columns[`response_degree_${each}`] = await response(result, { ...options, degree: each });
  if (json) printJson({ individuals: result.individuals, ...columns });
  else {
    const table = byIndividual(result, Object.keys(columns), (i) => [
      Object.values(columns).map((values) => values[i]),
    ]);
    process.stdout.write([...tidyCsv(table)].join(''));
  }
}
