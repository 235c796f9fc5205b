import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { InputError } from '../shared/base/errors.ts';
import type { InputFile } from '../shared/input/file.ts';
import type { Pinned } from '../shared/pipeline/context.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'you may not read it',
  ENAMETOOLONG: 'the name is too long',
  ERR_INVALID_ARG_VALUE: 'that is not a valid path',
};

const UNREADABLE = { code: 'unreadable_file' } as const;

export async function localFile(path: string, name: string = path): Promise<InputFile> {
  try {
    const info = await stat(path);
    if (info.isDirectory()) throw new InputError(`${name}: this is a folder. Name a file.`, UNREADABLE);
    if (!info.isFile())
      throw new InputError(`${name}: this is a pipe or device. Save the data in a file first.`, UNREADABLE);
    await access(path, constants.R_OK);
    return { name, size: info.size, open: () => createReadStream(path) };
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    throw cause
      ? new InputError(`${name}: ${cause}.`, cause === CAUSES.ENOENT ? { code: 'missing_file' } : UNREADABLE)
      : error;
  }
}

export async function versionOf(path: string): Promise<string> {
  const { size, mtimeMs } = await stat(path);
  return `${size}/${mtimeMs}`;
}

export async function pinnedFile({ path, name, version }: Pinned): Promise<InputFile> {
  const file = await localFile(path, name);
  if ((await versionOf(path)) !== version)
    throw new InputError(`${name} changed while the job was running. Run it again.`);
  return file;
}
