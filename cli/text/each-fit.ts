// Asks one question of every fit of a job.
import { join } from 'node:path';
import { FolderStore } from '../../node/folder-store.ts';
import { isFile, loadResult, type Result } from '../../node/library/results.ts';
import { tell } from '../../node/terminal/print.ts';
import { worded } from '../../node/terminal/wording.ts';
import { InputError } from '../../shared/base/errors.ts';
import { words } from '../../shared/base/phrase.ts';
import { type JobSummary, readSummary } from '../../shared/pipeline/summary.ts';

type Fit = JobSummary['fits'][number];

/**
 * Gives `undefined` unless `path` holds a job of several fits. A fit that cannot answer is named and left out. If none
 * can, that is an error.
 */
export async function askEachFit<T>(
  path: string,
  ask: (result: Result) => Promise<T>,
): Promise<{ fit: Fit; answer: T }[] | undefined> {
  const summary = (await isFile(path)) ? undefined : await readSummary(new FolderStore(path), '');
  if (!summary || summary.fits.length < 2) return undefined;
  const answers: { fit: Fit; answer: T }[] = [];
  const refusals: InputError[] = [];
  for (const fit of summary.fits) {
    try {
      if (fit.converged === null)
        throw new InputError('it has no scores. summary.json says why.', { code: 'missing_file' });
      answers.push({ fit, answer: await ask(await loadResult(join(path, fit.folder))) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(new InputError(words`${fit.name}: ${error.phrase}`, { code: error.code }));
    }
  }
  if (answers.length === 0) throw refusals.find(({ code }) => code !== 'missing_file') ?? refusals[0];
  for (const { phrase } of refusals) tell(`Warning: left out ${worded(phrase)}`);
  return answers;
}
