// The marks of a figure that is drawn into a file. They are those that the page would open with.
import { InputError } from '../base/errors.ts';
import { Phrase } from '../base/phrase.ts';
import type { FitData } from './data.ts';
import type { FigureName } from './figure-names.ts';
import { findCalls, findDifferences, givenCallQuestion, withMarks } from './findings.ts';
import { MARKED_FIGURES } from './marks.ts';
import type { View } from './view.ts';

/** Which marks the user asked for by name. A figure is refused rather than drawn without those. */
export interface Demands {
  calls: boolean;
  comparison: boolean;
}

export function markedFits(fits: FitData[], figure: FigureName, { group, filter }: View, demands: Demands): FitData[] {
  if (fits.length === 0 || !MARKED_FIGURES.includes(figure)) return fits;
  const question = { ...givenCallQuestion(fits), group, filter, within: fits[0].given?.within ?? '', usesSubset: true };
  const calls = findCalls(fits, question, group);
  const differences = findDifferences(fits, question, figure !== 'scores');
  const marked = withMarks(fits, question, calls, differences);
  const [{ problem, answer }] = calls;
  const tooFew = answer?.notices.find(({ code }) => code === 'too_few_negatives')?.parts;
  const reason =
    (demands.calls && !marked.some(({ marks }) => marks?.calls) && (problem ?? tooFew)) ||
    (demands.comparison && differences.every((finding) => finding.problem) && differences[0].problem);
  if (reason) throw new InputError(new Phrase(reason), { code: 'invalid_option' });
  return marked;
}
