// How the terminal spells an option that a message mentions.
import type { Command } from 'commander';
import { type Notice, noticeText } from '../../shared/base/notices.ts';
import { asKey, Phrase, type Wording, type Words } from '../../shared/base/phrase.ts';

export const flagOf = (key: string): string =>
  `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`).replaceAll('_', '-')}`;

export const forShell = (text: string): string =>
  /^[\w./:=,+@][\w./:=,+@-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

const asFlag: Wording = ({ option, value }) =>
  value === undefined || value === true ? flagOf(option) : `${flagOf(option)} ${forShell(String(value))}`;

let wording: Wording = asFlag;

/** A command that works on a job file has few flags. Its other options are keys of that file. */
export function wordOptionsFor(command: Command): void {
  const takesJob = command.registeredArguments.some((argument) => ['job', 'run'].includes(argument.name()));
  const hasFlag = (key: string): boolean => command.options.some(({ long }) => long === flagOf(key));
  wording = (mention) => (takesJob && !hasFlag(mention.option) ? asKey : asFlag)(mention);
}

export const worded = (text: Words): string => Phrase.of(text).toString(wording);

export const noticeLine = (notice: Notice): string =>
  `${notice.severity === 'note' ? 'Note: ' : ''}${noticeText(notice, wording)}`;
