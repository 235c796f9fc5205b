import { type Analysis, renderAnalysis } from '../node/library/analysis-figures.ts';
import { noteLines } from '../node/terminal/closing-summary.ts';
import { print, printJson, tell } from '../node/terminal/print.ts';
import { figureOutput, writeOutputs } from './output.ts';

/** An analysis as words or JSON on standard output, with its notes on standard error and its figure in a file. */
export async function present<T extends Analysis>(
  result: T,
  inWords: (result: T) => string,
  json: boolean | undefined,
  plot: string | undefined,
): Promise<void> {
  if (plot !== undefined) await writeOutputs([figureOutput(plot, await renderAnalysis(result))], []);
  for (const line of noteLines(result)) tell(line);
  if (json) printJson(result);
  else print(inWords(result));
}
