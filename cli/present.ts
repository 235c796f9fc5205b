import { type Analysis, renderAnalysis } from '../shared/library/analysis-figures.ts';
import { figureOutput, writeOutputs } from './output.ts';
import { print, printJson, tell } from './terminal.ts';
import { noteLine } from './text/closing-summary.ts';

/** An analysis as words or JSON on standard output, with its notes on standard error and its figure in a file. */
export async function present<T extends Analysis>(
  result: T,
  inWords: (result: T) => string,
  json: boolean | undefined,
  plot: string | undefined,
): Promise<void> {
  if (plot !== undefined) await writeOutputs([figureOutput(plot, await renderAnalysis(result))], []);
  for (const note of result.notes) tell(noteLine(note));
  if (json) printJson(result);
  else print(inWords(result));
}
