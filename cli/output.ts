// Writes the files that a user names. None replaces an input, or a file that is not an earlier one of its kind.
import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { writeAtomically } from '../node/folder-store.ts';
import { identityOf, withOutputFolder } from '../node/output/output-folder.ts';
import { removeAbandonedPartials } from '../node/output/partials.ts';
import { type FileKind, looksOurs } from '../node/output/signatures.ts';
import { InputError } from '../shared/base/errors.ts';
import type { Content } from '../shared/base/store.ts';
import { SUMMARY_FILE } from '../shared/pipeline/summary.ts';
import { FILES } from '../shared/result/files.ts';

export interface Output {
  path: string;
  kind: FileKind;
  content: Content;
}

type Inputs = (string | undefined)[];

export async function refuseToReplace({ path, kind }: Omit<Output, 'content'>, inputs: Inputs): Promise<void> {
  const identity = await identityOf(path);
  const identities = await Promise.all(inputs.map((input) => (input === undefined ? input : identityOf(input))));
  if (basename(path) === FILES.result || (identity !== undefined && identities.includes(identity)))
    throw new InputError(`Writing ${path} would replace an input. Choose another name.`, { code: 'folder_conflict' });
  // An empty file, such as mktemp makes, holds nothing to lose.
  if (identity !== undefined && (await stat(path)).size > 0 && !(await looksOurs(path, kind)))
    throw new InputError(`${path} is in the way, and compass-ics did not write it. Move it, or choose another name.`, {
      code: 'folder_conflict',
    });
}

/** Every file is checked before any is written. */
export async function writeOutputs(outputs: Output[], inputs: Inputs): Promise<void> {
  for (const output of outputs) await refuseToReplace(output, inputs);
  await removeAbandonedPartials(outputs.map(({ path }) => path));
  for (const { path, content } of outputs) await writeAtomically(path, content);
}

export function figureOutput(path: string, svg: string): Output {
  if (!/\.svg$/i.test(path)) throw new InputError(`${path}: figures are written as SVG, so end the name with .svg.`);
  return { path, kind: 'figure', content: svg };
}

/** The report of a folder of results is on that folder's list of files, so it is written as a fit would write it. */
export async function writeReport(path: string, render: () => Promise<string>, inputs: string[]): Promise<void> {
  const folder = dirname(path);
  const isListed =
    basename(path) === FILES.report &&
    ((await looksOurs(`${folder}/${FILES.result}`, 'result')) ||
      (await looksOurs(`${folder}/${SUMMARY_FILE}`, 'summary')));
  if (!isListed) return writeOutputs([{ path, kind: 'report', content: await render() }], inputs);
  await withOutputFolder(folder, { inputs }, async (output) => {
    await output.put(FILES.report, await render());
    await output.commit();
  });
}
