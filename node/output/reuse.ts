// Decides what a rerun does with a fit that the folder already holds: keep it, mend it, or fit it again.
import { InputError, unlessBadInput } from '../../shared/base/errors.ts';
import type { Content } from '../../shared/base/store.ts';
import { type Choices, sameChoices } from '../../shared/pipeline/choices.ts';
import { lostChains, statesAreIntact } from '../../shared/pipeline/extension.ts';
import { inferenceFiles } from '../../shared/pipeline/inference.ts';
import { INFERENCE_FILES, readInference } from '../../shared/pipeline/inference-file.ts';
import { fitReport } from '../../shared/report/fit-report.ts';
import type { Draws } from '../../shared/result/draws.ts';
import { FILES, readDraws, readResult, resultTables } from '../../shared/result/files.ts';
import { type FittedResult, isFitted, type StoredResult } from '../../shared/result/schema.ts';
import type { Claim } from './conflicts.ts';
import type { OutputFolder } from './output-folder.ts';
import type { OurFile } from './survey.ts';

/** What a run did for one fit. */
export type FitAction =
  | { did: 'fitted' }
  /** `files` are the draws that were missing or damaged. */
  | { did: 'refitted'; files: string[] }
  /**
   * `files` were missing or cut short, and were written again from the result. `release` made that result.
   * With `hasNewChoices`, the calls, comparison and report were written again or removed.
   */
  | { did: 'kept'; release: string; files: string[]; hasNewChoices: boolean };

const DRAW_FILES = [FILES.alphaS, FILES.alphaU, FILES.gamma, FILES.states];

/** The draws, or else the names of their files that are missing or damaged. */
async function wholeDraws(
  output: OutputFolder,
  folder: string,
  result: FittedResult,
  ours: Map<string, OurFile>,
): Promise<Draws | string[]> {
  const lost = DRAW_FILES.filter((name) => ours.get(name)?.state !== 'intact');
  if (lost.length > 0) return lost;
  // A folder without a list has no checksums, so only reading the files shows whether they are whole.
  if (!(await statesAreIntact(output, folder, result))) return [FILES.states];
  return readDraws(output, folder, result).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    return DRAW_FILES.filter((name) => error.message.startsWith(output.describe(folder + name)));
  });
}

async function isWholePage(output: OutputFolder, key: string): Promise<boolean> {
  const ending = (await output.get(key))?.subarray(-'</html>\n'.length);
  return String.fromCharCode(...(ending ?? [])) === '</html>\n';
}

/** Whether the folder's calls, comparison and report may have been made with other choices than these. */
async function choicesDiffer(
  output: OutputFolder,
  folder: string,
  ours: Map<string, OurFile>,
  choices: Choices | undefined,
): Promise<boolean> {
  if (!choices) return Object.values(INFERENCE_FILES).some((name) => ours.has(name));
  const stored = ours.has(INFERENCE_FILES.record)
    ? await readInference(output, folder).catch(unlessBadInput)
    : undefined;
  return !sameChoices(stored?.choices, choices);
}

/** Stages whatever is missing from a finished fit. `kept` is absent if the fit has to be run. */
export async function reuseFinished(
  output: OutputFolder,
  { folder, extend, fingerprint }: Claim,
  choices: Choices | undefined,
): Promise<{ kept?: StoredResult; action: FitAction }> {
  const ours = await output.ourFiles(folder);
  const earlier = ours.has(FILES.result) ? await readResult(output, folder) : undefined;
  if (!earlier || earlier.fingerprint !== (await fingerprint())) return { action: { did: 'fitted' } };
  if (extend && earlier.diagnostics?.criteria_met === false) return { action: { did: 'fitted' } };
  if (ours.get(FILES.result)?.state !== 'intact') return { action: { did: 'refitted', files: [FILES.result] } };
  const isLost = (name: string): boolean => ours.get(name)?.state !== 'intact';
  const lost: [string, Content][] = Object.entries(resultTables(earlier)).filter(([name]) => isLost(name));
  const rewritten: [string, Content][] = [];
  const hasNewChoices = isFitted(earlier) && (await choicesDiffer(output, folder, ours, choices));
  if (isFitted(earlier)) {
    const draws = await wholeDraws(output, folder, earlier, ours);
    if (Array.isArray(draws)) {
      if (!extend) return { action: { did: 'refitted', files: draws } };
      throw lostChains(output.describe(folder + draws[0]));
    }
    const derived = hasNewChoices ? rewritten : lost;
    const files = inferenceFiles(earlier, choices);
    derived.push(...Object.entries(files).filter(([name]) => hasNewChoices || isLost(name)));
    if (hasNewChoices || isLost(FILES.report) || !(await isWholePage(output, folder + FILES.report)))
      derived.push([FILES.report, fitReport(earlier, draws, choices)]);
    if (hasNewChoices) output.withdraw(folder, Object.values(INFERENCE_FILES));
  }
  for (const [name, content] of [...lost, ...rewritten]) await output.put(folder + name, content);
  return {
    kept: earlier,
    action: { did: 'kept', release: earlier.version, files: lost.map(([name]) => name), hasNewChoices },
  };
}
