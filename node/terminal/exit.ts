// How a command ends.

import { type Command, CommanderError } from 'commander';
import { InputError, messageOf, OutsideError } from '../../shared/base/errors.ts';
import { explained } from '../disk-errors.ts';
import { tell } from './print.ts';
import { worded, wordOptionsFor } from './wording.ts';

export const EXIT = { done: 0, failed: 1, badInput: 2, criteriaNotMet: 3 } as const;

/** What a subcommand's action calls to end with a status other than 0. */
export type SetStatus = (status: number) => void;

function explain(error: unknown): string {
  if (error instanceof InputError) return worded(error.phrase);
  return error instanceof Error && !(error instanceof OutsideError) ? String(error.stack) : messageOf(error);
}

export async function runProgram(args: string[], build: (setStatus: SetStatus) => Command): Promise<number> {
  let status: number = EXIT.done;
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    tell(`compass: ${messageOf(explained(error, 'write', 'to standard output'))}`);
    process.exit(EXIT.failed);
  });
  try {
    await build((code) => (status = code))
      .hook('preAction', (_, command) => wordOptionsFor(command))
      .parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    tell(`compass: ${explain(error)}`);
    return error instanceof InputError ? EXIT.badInput : EXIT.failed;
  }
}
