// Small helpers for writing messages.
import { distance } from 'fastest-levenshtein';

const LONGEST_QUOTE = 120;

/** Users' text, quoted so that control characters cannot reach a terminal or a log. */
export const quote = (text: string): string =>
  JSON.stringify(
    text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE / 2)}…${text.slice(-LONGEST_QUOTE / 2)}` : text,
  );

export function quoteList(texts: readonly string[], most = 12): string {
  const shown = texts.slice(0, most).map(quote).join(', ');
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown || 'none';
}

export const plural = (count: number, noun: string): string => `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;

/** 1234567 as "1,234,567", without the start-up cost of Intl. */
export const withCommas = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

/** " Did you mean …?" if one of the known names is close to the typed one, or else nothing. */
export function didYouMean(typed: string, known: readonly string[]): string {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_.-]/g, '');
  const scored = known.map((name) => ({ name, gap: distance(plain(typed), plain(name)) }));
  const [nearest] = scored.sort((a, b) => a.gap - b.gap);
  return nearest && nearest.gap <= Math.max(typed.length > 3 ? 2 : 1, typed.length / 3)
    ? ` Did you mean ${quote(nearest.name)}?`
    : '';
}
