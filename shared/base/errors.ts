// The errors that are explained to users, with no stack trace.
import type { Notice } from './notices.ts';
import { Phrase, type Words, words } from './phrase.ts';
import { didYouMean, quote, quoteList } from './words.ts';

/** docs/library.md says what each means. A released code never changes its meaning. */
export type ErrorCode =
  | 'bad_input'
  | 'missing_option'
  | 'unknown_option'
  | 'invalid_option'
  | 'invalid_expression'
  | 'unknown_name'
  | 'ambiguous'
  | 'missing_file'
  | 'unreadable_file'
  | 'damaged_file'
  | 'newer_format'
  | 'invalid_data'
  | 'nothing_to_fit'
  | 'too_large'
  | 'cannot_write'
  | 'folder_conflict'
  | 'folder_busy';

export interface InputErrorOptions extends ErrorOptions {
  code?: ErrorCode;
  /** By default, the first option that the text mentions. */
  option?: string;
}

/** The user's file, option or folder is at fault. The message says where and how to mend it; retrying will not help. */
export class InputError extends Error {
  override name = 'InputError';
  readonly code: ErrorCode;
  /** The option that is concerned, by its name in job files and the library. */
  readonly option: string | undefined;
  /** The message, for a front end to word in its own way. */
  readonly phrase: Phrase;

  constructor(text: Words = '', options: InputErrorOptions = {}) {
    super(String(text), options);
    this.phrase = Phrase.of(text);
    this.code = options.code ?? 'bad_input';
    this.option = options.option ?? this.phrase.option;
  }
}

/** A fault outside both the input and this program, such as a full disk. */
export class OutsideError extends Error {}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** An error as plain data, which can be stored. */
export const noticeOfError = ({ code, option, phrase }: InputError): Notice => ({
  code,
  severity: 'error',
  ...(option !== undefined && { option }),
  parts: [...phrase.parts],
});

export const errorOfNotice = ({ code, option, parts }: Notice): InputError =>
  new InputError(new Phrase(parts), { code: code as ErrorCode, option });

/** For `catch`: bad input gives `undefined`, and any other error is thrown again. */
export function unlessBadInput(error: unknown): undefined {
  if (error instanceof InputError) return undefined;
  throw error;
}

/** The error for a name that is not among the known ones. `what` is singular, such as "column". */
export function unknownName(where: Words, what: string, typed: string, known: readonly string[]): InputError {
  return new InputError(
    words`${where}: there is no ${what} ${quote(typed)}.${didYouMean(typed, known)} Found: ${quoteList(known, 20)}.`,
    { code: 'unknown_name' },
  );
}
