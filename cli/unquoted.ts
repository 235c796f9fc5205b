// A shell splits `--individual-id PATIENT ID` in two, and the second word then looks like a data file.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { type ContainerOptions, pathsIn, readContainers } from '../node/library/containers.ts';
import { localFile } from '../node/local-file.ts';
import { forShell } from '../node/terminal/wording.ts';
import { InputError, unlessBadInput } from '../shared/base/errors.ts';
import { findName } from '../shared/base/text.ts';
import { quote } from '../shared/base/words.ts';
import { openFile } from '../shared/input/formats/open.ts';
import { openTable } from '../shared/input/table.ts';

/** The names of a file's sheets and columns. */
async function namesIn(path: string, { encoding }: ContainerOptions): Promise<string[]> {
  const { sheets, containers } = await openFile(await localFile(path), { encoding });
  if (containers.length > 0) return (await readContainers(path)).flatMap(({ columns }) => columns);
  const names: string[] = [];
  for (const sheet of sheets) {
    const table = await openTable(sheet).catch(unlessBadInput);
    await table?.close();
    names.push(sheet.name ?? '', ...(table?.columns ?? []));
  }
  return names;
}

/** Each flag whose value is followed by stray words, with the value that they make together. */
function splitValues(command: Command, strays: string[]): { flag: string; value: string }[] {
  const typed = (command.parent?.args ?? []).flatMap((word) => /^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  return typed.flatMap((flag, at) => {
    if (!command.options.some(({ long, required }) => long === flag && required)) return [];
    let end = at + 2;
    while (strays.includes(typed[end])) end++;
    return end > at + 2 ? { flag, value: typed.slice(at + 1, end).join(' ') } : [];
  });
}

/** Refuses a word that is no file, if it completes the name of a column or sheet in the flag before it. */
export async function refuseUnquoted(command: Command, data: string[], options: ContainerOptions): Promise<void> {
  const strays = data.filter((path) => !existsSync(path));
  const split = splitValues(command, strays);
  if (split.length === 0) return;
  const names: string[] = [];
  for (const path of pathsIn(data, options.meta, options.control_data))
    names.push(...((await namesIn(path, options).catch(unlessBadInput)) ?? []));
  for (const { flag, value } of split) {
    const name = [value, ...value.split(/\s*[,=]\s*/)].find((part) => part.includes(' ') && findName(names, part) >= 0);
    if (name !== undefined)
      throw new InputError(`${quote(name)} has a space, so put it in quotes: ${flag} ${forShell(value)}`, {
        code: 'invalid_option',
      });
  }
}
