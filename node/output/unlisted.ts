// Works out which files are ours in a folder that has no list of them, as release 0.1.0 left its folders.
import { unlessBadInput } from '../../shared/base/errors.ts';
import type { Content } from '../../shared/base/store.ts';
import { inferenceTables } from '../../shared/pipeline/inference.ts';
import { INFERENCE_FILES, readInference } from '../../shared/pipeline/inference-file.ts';
import { jobInferenceTables } from '../../shared/pipeline/job-inference.ts';
import { storedJobScores } from '../../shared/pipeline/job-scores.ts';
import { readSummary, SUMMARY_FILE } from '../../shared/pipeline/summary.ts';
import { FILES, readResult, resultTables } from '../../shared/result/files.ts';
import { type FittedResult, isFitted } from '../../shared/result/schema.ts';
import { type FolderStore, WORK_FOLDER } from '../folder-store.ts';
import { type Checksum, checksumOf } from './file-list.ts';
import { type FileKind, looksOurs } from './signatures.ts';

export const KINDS: Record<string, FileKind> = {
  [FILES.result]: 'result',
  [SUMMARY_FILE]: 'summary',
  [FILES.scores]: 'table',
  [FILES.meanGamma]: 'table',
  [FILES.magnitudes]: 'table',
  [FILES.report]: 'report',
  [INFERENCE_FILES.record]: 'inference',
  [INFERENCE_FILES.responders]: 'inferenceTable',
  [INFERENCE_FILES.comparison]: 'inferenceTable',
  [INFERENCE_FILES.breadth]: 'inferenceTable',
  [FILES.alphaS]: 'draws',
  [FILES.alphaU]: 'draws',
  [FILES.gamma]: 'draws',
  [FILES.states]: 'draws',
};

/** Our files by name, each with the checksum that it should have where that can be known. */
export type Inferred = Map<string, Checksum | undefined>;

/** Tables follow from their results alone, so making them again shows whether somebody has edited one. */
const withChecksums = (tables: Record<string, Content>): [string, Checksum][] =>
  Object.entries(tables).map(([name, content]) => [name, checksumOf(content)]);

async function thoseThatLookOurs(store: FolderStore, folder: string, names: string[]): Promise<Inferred> {
  const found: Inferred = new Map();
  for (const name of names) if (await looksOurs(store.describe(folder + name), KINDS[name])) found.set(name, undefined);
  return found;
}

async function filesOfJob(store: FolderStore): Promise<Inferred | undefined> {
  const summary = await readSummary(store, '').catch(unlessBadInput);
  if (!summary || summary.fits.length === 1) return undefined;
  const found = await thoseThatLookOurs(store, '', [SUMMARY_FILE, FILES.report, FILES.scores]);
  const scores = await storedJobScores(store, summary).catch(unlessBadInput);
  const tables = await jobInferenceTables(store, '', summary).catch(unlessBadInput);
  return new Map([...found, ...withChecksums({ ...tables, ...(scores && { [FILES.scores]: scores }) })]);
}

async function inferenceOfFit(store: FolderStore, folder: string, result: FittedResult): Promise<Inferred> {
  const inference = await readInference(store, folder).catch(unlessBadInput);
  if (inference?.fingerprint !== result.fingerprint) return new Map();
  return new Map([[INFERENCE_FILES.record, undefined], ...withChecksums(inferenceTables(result, inference))]);
}

export async function inferOurFiles(store: FolderStore, folder: string): Promise<Inferred> {
  const result = await readResult(store, folder).catch(unlessBadInput);
  if (result) {
    const found = await thoseThatLookOurs(store, folder, [SUMMARY_FILE, ...(result.fit ? [FILES.report] : [])]);
    const draws = result.fit ? [FILES.alphaS, FILES.alphaU, FILES.gamma, FILES.states] : [];
    for (const name of [FILES.result, ...draws]) found.set(name, undefined);
    const inference = isFitted(result) ? await inferenceOfFit(store, folder, result) : [];
    return new Map([...found, ...inference, ...withChecksums(resultTables(result))]);
  }
  const ofJob = folder === '' ? await filesOfJob(store) : undefined;
  if (ofJob) return ofJob;
  // Without a readable result, a file that only looks ours may be the user's copy. A trace of a run here settles it.
  // `compass responders` prints a table like ours, and a user may have saved it here.
  const names = Object.keys(KINDS).filter((name) => KINDS[name] !== 'inferenceTable');
  const found = await thoseThatLookOurs(store, folder, names);
  const work = `${WORK_FOLDER}${folder || 'fits/'}`;
  const wasWriting = found.size > 0 && (await store.list(work)).some((key) => /\/check-\d+\.json$/.test(key));
  return found.has(FILES.result) || found.has(SUMMARY_FILE) || wasWriting ? found : new Map();
}
