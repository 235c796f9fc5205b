// Tells workspaces from tables, at next to no cost for a job that has none.
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { type InputFile, peekBytes } from '../input/file.ts';

const TABLE_NAME = /\.(csv|tsv|txt|xlsx|rds|rda|rdata|gz|bz2)$/i;

export const mayBeWorkspace = (name: string): boolean => !TABLE_NAME.test(name);

async function holdsWorkspace(file: InputFile): Promise<boolean> {
  if (file.isCleanCsv || !mayBeWorkspace(file.name)) return false;
  const [head, rest] = await peekBytes(file.open());
  await rest.return(undefined);
  return (await import('../cytometry/workspace.ts')).isWorkspace(head);
}

/** Whether the data are workspaces. They must all be, or none, and the other options that name files must suit them. */
export async function areWorkspaces(
  files: InputFile[],
  given: { fcs?: unknown; control_data?: unknown },
): Promise<boolean> {
  const found = await Promise.all(files.map(holdsWorkspace));
  const [workspace, table] = [true, false].map((kind) => files[found.indexOf(kind)]?.name);
  const invalid = { code: 'invalid_option' } as const;
  if (workspace && table)
    throw new InputError(
      `${workspace} is a workspace and ${table} is not, so they cannot be stacked. Make a table of the workspace with compass gate.`,
      invalid,
    );
  if (table && given.fcs !== undefined)
    throw new InputError(words`${table} is not a workspace, so it needs no ${option('fcs')}. Remove that.`, invalid);
  if (workspace && given.control_data !== undefined)
    throw new InputError(words`${workspace} is a workspace, so remove ${option('control_data')}.`, invalid);
  return workspace !== undefined;
}
