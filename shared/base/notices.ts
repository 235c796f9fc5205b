// What a user should be told, as data. Front ends turn a notice into a sentence.
import { Phrase, type PhrasePart, type Wording, type Words } from './phrase.ts';

export interface Notice {
  /** Says what kind of thing happened, in snake_case. A program may rely on it, and never on the text. */
  code: string;
  severity: 'note' | 'warning' | 'error';
  /** The option that is concerned, by its name in job files and the library. */
  option?: string;
  /** The text, in pieces, with each option that it mentions as a piece of its own. */
  parts: PhrasePart[];
}

const withSeverity =
  (severity: Notice['severity']) =>
  (code: string, text: Words, concerned: string | undefined = Phrase.of(text).option): Notice => ({
    code,
    severity,
    ...(concerned !== undefined && { option: concerned }),
    parts: [...Phrase.of(text).parts],
  });

/** Something that was assumed or left out. The option concerned is by default the first that the text mentions. */
export const note = withSeverity('note');
/** Something that may make a result wrong. */
export const warning = withSeverity('warning');

const WARNING = 'Warning: ';

/** The notice as it stands in a list of `notes`, where a warning starts with that word. */
export const noticeText = ({ severity, parts }: Notice, wording?: Wording): string =>
  `${severity === 'warning' ? WARNING : ''}${new Phrase(parts).toString(wording)}`;

export const uniqueNotices = (notices: readonly Notice[]): Notice[] => [
  ...new Map(notices.map((notice) => [noticeText(notice), notice])).values(),
];

/** What public results carry: the notices, and the same again as sentences. */
export interface Noted {
  notes: string[];
  notices: Notice[];
}

export const noted = (notices: Notice[]): Noted => ({ notes: notices.map((notice) => noticeText(notice)), notices });

/** Stored results, and objects that a program made or changed itself, may have sentences with no notice behind them. */
export function noticesOf({ notes, notices = [] }: { notes: string[]; notices?: Notice[] }): Notice[] {
  const known = new Map(notices.map((notice) => [noticeText(notice), notice]));
  const fromText = (text: string): Notice =>
    text.startsWith(WARNING) ? warning('text_only', text.slice(WARNING.length)) : note('text_only', text);
  return notes.map((text) => known.get(text) ?? fromText(text));
}
