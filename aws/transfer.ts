// Jobs into the bucket, and results out of it.

import { createHash } from 'node:crypto';
import { basename, dirname, isAbsolute, parse, relative, resolve, sep } from 'node:path';
import { Readable } from 'node:stream';
import pLimit from 'p-limit';
import { localFile } from '../node/local-file.ts';
import { refuseConflicts, unclaimedFits } from '../node/output/conflicts.ts';
import { folderOfKey, type OutputFolder, withOutputFolder } from '../node/output/output-folder.ts';
import { inputPaths, localInputs } from '../node/run/inputs.ts';
import { textOf } from '../shared/base/bytes.ts';
import { groupBy, listOf, unique } from '../shared/base/collections.ts';
import { digest } from '../shared/base/digest.ts';
import { InputError } from '../shared/base/errors.ts';
import { option, words } from '../shared/base/phrase.ts';
import { refuseWithoutFiles } from '../shared/cytometry/samples.ts';
import type { InputFile } from '../shared/input/file.ts';
import { fitNames } from '../shared/pipeline/fit-names.ts';
import { entriesOf, FILE_KEYS, type Job, type JobEntry, readJob } from '../shared/pipeline/job.ts';
import { Sources } from '../shared/pipeline/sources.ts';
import { FILES } from '../shared/result/files.ts';
import { isResultFile, type JobRequest, PREFIX } from './bucket-layout.ts';
import { currentVersion } from './s3-inputs.ts';
import type { S3Store } from './s3-store.ts';

const TRANSFERS_AT_ONCE = 8;

const slashed = (path: string): string => path.replaceAll(sep, '/');

function commonFolder(paths: string[]): string {
  let folder = dirname(paths[0]);
  while (paths.some((path) => relative(folder, path).split(sep)[0] === '..')) folder = dirname(folder);
  return folder;
}

async function hashOf(file: InputFile): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of file.open()) hash.update(chunk);
  return hash.digest('hex');
}

/** The FCS files of the job's samples. Others in the same folders are not uploaded. */
async function fcsPaths(job: Job, base: string): Promise<string[]> {
  const surveys = await new Sources(localInputs(base)).surveysOf(entriesOf(job));
  for (const survey of surveys) refuseWithoutFiles(survey);
  const specimens = surveys.flatMap((survey) => survey.specimens);
  return specimens.flatMap(({ file, rivals }) => [file, ...rivals]).map(({ name }) => resolve(base, name));
}

/**
 * Uploads a job after its files, which keep their places relative to it. The folder is named by a hash of
 * the data, so two people's files of the same name never collide. Files that are there already are not sent again.
 */
export async function uploadJob(store: S3Store, path: string): Promise<JobRequest> {
  const job = await readJob(await localFile(path));
  const base = resolve(dirname(path));
  const paths = unique([...inputPaths(job, base), ...(await fcsPaths(job, base))]);
  const folders = entriesOf(job).flatMap(({ fcs }) => listOf(fcs).map((each) => resolve(base, each)));
  const root = commonFolder([resolve(path), ...paths, ...folders]);
  const limit = pLimit(TRANSFERS_AT_ONCE);
  const files = await limit.map(paths, async (each) => {
    const file = await localFile(each);
    return { file, place: slashed(relative(root, each)), hash: await hashOf(file) };
  });
  const folder = `${PREFIX.input}${fitNames([[parse(path).name]])[0]}-${digest(files.map(({ place, hash }) => [place, hash])).slice(0, 12)}/`;
  await limit.map(files, async ({ file, place }) => {
    if (!(await currentVersion(store, folder + place)))
      await store.putStream(folder + place, Readable.from(file.open()));
  });

  const fromJob = (each: string): string => (isAbsolute(each) ? slashed(relative(base, each)) || '.' : each);
  const portable = <Entry extends JobEntry>(entry: Entry): Entry => ({
    ...entry,
    ...Object.fromEntries(
      [...FILE_KEYS, 'fcs' as const].flatMap((key) => {
        const given = entry[key];
        return given === undefined ? [] : [[key, typeof given === 'string' ? fromJob(given) : given.map(fromJob)]];
      }),
    ),
  });
  const text = JSON.stringify({ ...portable(job), fits: job.fits?.map(portable) }, null, 2);
  const key = folder + slashed(relative(root, resolve(base, `${basename(path).replace(/\.json$/i, '')}.json`)));
  const there = await store.get(key);
  if (!there || textOf(there) !== text) await store.put(key, text);
  const request = await currentVersion(store, key);
  if (!request) throw new Error(`${store.describe(key)} was deleted as soon as it was uploaded.`);
  return request;
}

async function refuseResults(output: OutputFolder): Promise<void> {
  if ((await output.ourFiles('')).size > 0)
    throw new InputError(
      words`${output.describe('')} holds results already. Choose another ${option('out')}, or add ${option('force', true)} to replace them.`,
      { code: 'folder_conflict' },
    );
  await refuseConflicts(output, []);
}

export const refuseOccupied = (out: string): Promise<void> => withOutputFolder(out, {}, refuseResults);

/** Returns false, and touches nothing, if the run has no result. No file among `inputs` is replaced. */
export async function downloadRun(
  store: S3Store,
  prefix: string,
  out: string,
  force: boolean,
  inputs: string[] = [],
  withDraws = true,
): Promise<boolean> {
  // Keys come from a bucket that others can write to, so none may reach outside the folder.
  const all = (await store.list(prefix)).map((key) => key.slice(prefix.length)).filter(isResultFile);
  const finished = new Set(all.filter((key) => basename(key) === FILES.result).map(folderOfKey));
  if (finished.size === 0) return false;
  // A fit that was stopped while it wrote its files has no result.json, and is left out.
  const keys = all.filter((key) => {
    const folder = folderOfKey(key);
    return (folder === '' || finished.has(folder)) && (withDraws || !key.startsWith(`${folder}draws/`));
  });
  await withOutputFolder(out, { force, inputs }, async (output) => {
    if (!force) await refuseResults(output);
    for (const [folder, inFolder] of groupBy(keys, folderOfKey))
      await output.refuseObstacles(
        folder,
        inFolder.map((key) => key.slice(folder.length)),
      );
    const superseded = await unclaimedFits(output, []);
    await pLimit(TRANSFERS_AT_ONCE).map(keys, async (key) => {
      const bytes = await store.get(prefix + key);
      if (bytes) await output.put(key, bytes);
    });
    await output.commit(['', ...superseded]);
    await output.removeCheckpoints();
  });
  return true;
}
