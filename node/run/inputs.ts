import { isAbsolute, join, resolve } from 'node:path';
import { listOf, unique } from '../../shared/base/collections.ts';
import { type Inputs, pinsInOrder } from '../../shared/pipeline/context.ts';
import { entriesOf, FILE_KEYS, type Job, readJob } from '../../shared/pipeline/job.ts';
import { localFile, pinnedFile, versionOf } from '../local-file.ts';
import { fcsFilesUnder } from './fcs-folder.ts';

export const readJobFile = async (path: string): Promise<Job> => readJob(await localFile(path));

/** The absolute path of every file that a job reads. */
export const inputPaths = (job: Job, base: string): string[] =>
  unique(
    entriesOf(job).flatMap((entry) =>
      FILE_KEYS.flatMap((key) => listOf(entry[key]).map((path) => resolve(base, path))),
    ),
  );

/** Files on this machine, with relative paths taken from `base`. */
export function localInputs(base: string): Inputs {
  return {
    async pin(name) {
      const path = isAbsolute(name) ? name : join(base, name);
      await localFile(path);
      return { path, name, version: await versionOf(path) };
    },
    open: pinnedFile,
    async listFcs(name) {
      const files = await fcsFilesUnder(resolve(base, name), name);
      const pins = await Promise.all(files.map(async (file) => ({ ...file, version: await versionOf(file.path) })));
      return pinsInOrder(name, pins);
    },
  };
}
