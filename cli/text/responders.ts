// The work of `compass responders`.
import { responders } from '../../node/library/inference.ts';
import { loadResult, type Result } from '../../node/library/results.ts';
import { noteLines } from '../../node/terminal/closing-summary.ts';
import { aligned, printJson, tell } from '../../node/terminal/print.ts';
import { plural } from '../../shared/base/words.ts';
import type { ResponseRate } from '../../shared/inference/calls.ts';
import type { Responders, RespondersOptions } from '../../shared/inference/of-result.ts';
import { respondersTable } from '../../shared/inference/tables.ts';
import { jobScores } from '../../shared/pipeline/job-scores.ts';
import { type TidyTable, tidyCsv } from '../../shared/result/tables.ts';
import { askEachFit } from './each-fit.ts';

export type RespondersFlags = RespondersOptions & { sheet?: string; json?: boolean };

const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

function rateRow({ group, negatives, tested, responders: called, rate, lower, upper }: ResponseRate): string[] {
  const figures =
    rate === null || lower === null || upper === null
      ? ['', '']
      : [percent(rate), `${percent(lower)} to ${percent(upper)}`];
  return [group ?? 'everyone', String(negatives), String(tested), tested > 0 ? String(called) : '', ...figures];
}

function inWords(found: Responders): string {
  const { score, cutoff, rate, rate_upper, overall, rates, calls, group } = found;
  if (cutoff === null || rate_upper === null) return noteLines(found).join('\n');
  const borderline = calls.filter((call) => call.borderline).length;
  return [
    `The cut-off is a ${score} above ${cutoff.toPrecision(3)}, set by ${plural(overall.negatives, 'known negative')} for a false-positive rate of ${percent(rate)}.`,
    `With this many negatives, the true false-positive rate is below ${percent(rate_upper)}, with 95% confidence.`,
    aligned([
      [group ?? '', 'known negatives', 'tested', 'responders', 'response rate', '95% interval'],
      ...[...rates, overall].map(rateRow),
    ]),
    ...(borderline > 0
      ? [`Borderline: ${plural(borderline, 'call')} could change in another run of the sampler.`]
      : []),
    ...noteLines(found),
  ].join('\n');
}

export async function printResponders(path: string, { sheet, json, ...options }: RespondersFlags): Promise<void> {
  const ask = async (result: Result): Promise<{ found: Responders; table: TidyTable }> => {
    const found = await responders(result, options);
    return { found, table: respondersTable(result, found) };
  };
  const fits = await askEachFit(path, ask);
  if (fits) {
    if (json) printJson({ fits: fits.map(({ fit: { name, labels }, answer }) => ({ name, labels, ...answer.found })) });
    else process.stdout.write([...jobScores(fits.map(({ fit, answer }) => ({ fit, scores: answer.table })))].join(''));
    tell(fits.map(({ fit, answer }) => `${fit.name}\n${inWords(answer.found)}`).join('\n\n'));
    return;
  }
  const { found, table } = await ask(await loadResult(path, { sheet }));
  if (json) printJson(found);
  else process.stdout.write([...tidyCsv(table)].join(''));
  tell(inWords(found));
}
