// Keeps an output folder to one job: without `force`, no other fit in it is replaced or mixed in.

import { unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { quoteList } from '../../shared/base/words.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { FILES, readResult } from '../../shared/result/files.ts';
import { WORK_FOLDER } from '../folder-store.ts';
import type { OutputFolder } from './output-folder.ts';
import { statusOf } from './survey.ts';

export interface Claim {
  name: string;
  folder: string;
  extend: boolean;
  /** `undefined` if the fit cannot be prepared. */
  fingerprint(): Promise<string | undefined>;
}

/** The fits that a run here has recorded. A user's copy of a fit's folder is not among them, and is left alone. */
async function recordedFits(output: OutputFolder): Promise<string[]> {
  const summary = await readSummary(output, '').catch(() => undefined);
  const started = await output.disk.children(`${WORK_FOLDER}fits/`);
  const recorded = [...(summary?.fits ?? []).map(({ name }) => name), ...started];
  return recorded.length > 0 ? unique(recorded) : output.disk.children('fits/');
}

/** The folders that hold a fit of ours, or what remains of one, and that no claim is for. */
export async function unclaimedFits(output: OutputFolder, claims: Pick<Claim, 'folder'>[]): Promise<string[]> {
  const claimed = new Set(claims.map(({ folder }) => folder));
  const found: string[] = [];
  const names = (await recordedFits(output)).filter((name) => /^[\w-]+$/.test(name));
  for (const folder of ['', ...names.map((name) => `fits/${name}/`)]) {
    if (claimed.has(folder)) continue;
    // A fit that the user has moved elsewhere and linked back is theirs to remove.
    if (folder !== '' && (await statusOf(output.describe(folder.slice(0, -1))))?.isSymbolicLink()) continue;
    const ours = await output.ourFiles(folder);
    if (folder === '' ? ours.has(FILES.result) : ours.size > 0) found.push(folder);
  }
  return found;
}

async function conflictOf(output: OutputFolder, claim: Claim): Promise<string | undefined> {
  const hasResult = (await output.ourFiles(claim.folder)).has(FILES.result);
  const earlier = hasResult ? await readResult(output, claim.folder) : undefined;
  const started = await output.disk.children(`${WORK_FOLDER}fits/${claim.name}/`);
  if (claim.extend || (!earlier && started.length === 0)) return undefined;
  const fingerprint = await claim.fingerprint();
  const which = claim.folder === '' ? '' : ` as ${claim.folder}`;
  if (earlier && earlier.fingerprint !== fingerprint) return `another fit${which}, with other data or options`;
  if (!earlier && !started.some((name) => fingerprint && name.startsWith(fingerprint)))
    return `an unfinished run of another fit${which}`;
  return undefined;
}

async function findConflict(output: OutputFolder, claims: Claim[]): Promise<string | undefined> {
  const others = await unclaimedFits(output, claims);
  if (others.length > 0) return others.includes('') ? 'another fit' : `other fits (${quoteList(others, 3)})`;
  const names = new Set(claims.map(({ name }) => name));
  if ((await output.disk.children(`${WORK_FOLDER}fits/`)).some((name) => !names.has(name)))
    return 'an unfinished run of another fit';
  for (const claim of claims) {
    const conflict = await conflictOf(output, claim);
    if (conflict) return conflict;
  }
  return undefined;
}

export async function refuseConflicts(output: OutputFolder, claims: Claim[]): Promise<void> {
  const conflict = await findConflict(output, claims).catch((error: unknown) => {
    if (error instanceof InputError) return `a result that cannot be read (${error.message})`;
    throw error;
  });
  if (conflict)
    throw new InputError(
      words`${output.describe('')} holds ${conflict}. Choose another ${option('out')}, or add ${option('force', true)} to replace it. To add sweeps to a fit, use ${option('extend', true)}.`,
      { code: 'folder_conflict' },
    );
}
