// Decides what a rerun does with a fit that the folder already holds: keep it, mend it, or fit it again.
import { InputError } from '../../shared/base/errors.ts';
import type { Content } from '../../shared/base/store.ts';
import { lostChains, statesAreIntact } from '../../shared/pipeline/extension.ts';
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
  /** `files` were missing or cut short, and were written again from the result. `release` made that result. */
  | { did: 'kept'; release: string; files: string[] };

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

/** Stages whatever is missing from a finished fit. `kept` is absent if the fit has to be run. */
export async function reuseFinished(
  output: OutputFolder,
  { folder, extend, fingerprint }: Claim,
): Promise<{ kept?: StoredResult; action: FitAction }> {
  const ours = await output.ourFiles(folder);
  const earlier = ours.has(FILES.result) ? await readResult(output, folder) : undefined;
  if (!earlier || earlier.fingerprint !== (await fingerprint())) return { action: { did: 'fitted' } };
  if (extend && earlier.diagnostics?.criteria_met === false) return { action: { did: 'fitted' } };
  if (ours.get(FILES.result)?.state !== 'intact') return { action: { did: 'refitted', files: [FILES.result] } };
  const isLost = (name: string): boolean => ours.get(name)?.state !== 'intact';
  const lost: [string, Content][] = Object.entries(resultTables(earlier)).filter(([name]) => isLost(name));
  if (isFitted(earlier)) {
    const draws = await wholeDraws(output, folder, earlier, ours);
    if (Array.isArray(draws)) {
      if (!extend) return { action: { did: 'refitted', files: draws } };
      throw lostChains(output.describe(folder + draws[0]));
    }
    if (isLost(FILES.report) || !(await isWholePage(output, folder + FILES.report)))
      lost.push([FILES.report, fitReport(earlier, draws)]);
  }
  for (const [name, content] of lost) await output.put(folder + name, content);
  return { kept: earlier, action: { did: 'kept', release: earlier.version, files: lost.map(([name]) => name) } };
}
