// Whom a fit takes as known negatives, and which groups it compares.
import * as z from 'zod';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import type { FitSettings } from './options/settings.ts';

export const choicesSchema = z
  .object({
    negative: z.string(),
    rate: z.number(),
    score: z.enum(['PFS', 'FS']),
    group: z.string(),
    within: z.string(),
    subset: z.string(),
  })
  .partial();

export type Choices = z.infer<typeof choicesSchema>;
type ChoiceSettings = Pick<FitSettings, 'negative' | 'rate' | 'score' | 'compare' | 'within' | 'compare_subset'>;

const CALL_KEYS = ['negative', 'rate', 'score'] as const;
const COMPARISON_KEYS = ['group', 'within', 'subset'] as const;
/** Each option, and the one without which it does nothing. */
const COMPANIONS = [
  ['rate', 'negative'],
  ['score', 'negative'],
  ['within', 'compare'],
  ['compare_subset', 'compare'],
] as const;

/** Only the given keys that have a value, in a fixed order, so that equal choices give equal text. */
const picked = (choices: Choices, keys: readonly (keyof Choices)[]): Choices =>
  Object.fromEntries(keys.flatMap((key) => (choices[key] === undefined ? [] : [[key, choices[key]]])));

const tidied = (choices: Choices): Choices => picked(choices, [...CALL_KEYS, ...COMPARISON_KEYS]);

export const sameChoices = (a: Choices = {}, b: Choices = {}): boolean =>
  JSON.stringify(tidied(a)) === JSON.stringify(tidied(b));

/** `undefined` if the settings ask for neither calls nor a comparison. */
export function choicesOf(settings: ChoiceSettings): Choices | undefined {
  const { negative, rate, score, compare, within, compare_subset } = settings;
  if (negative === undefined && compare === undefined) return undefined;
  return tidied({
    negative,
    rate,
    score,
    ...(typeof compare === 'string' ? { group: compare, within, subset: compare_subset } : compare),
  });
}

export function refuseIdleChoices(settings: ChoiceSettings): void {
  const invalid = { code: 'invalid_option' } as const;
  for (const [key, needed] of COMPANIONS) {
    if (settings[key] === undefined) continue;
    if (settings[needed] === undefined)
      throw new InputError(
        words`${option(key)} has no effect without ${option(needed)}. Add that, or remove it.`,
        invalid,
      );
    if (typeof settings[needed] === 'object')
      throw new InputError(
        words`${option(key)} goes with a ${option(needed)} that names a column. Move it into the object.`,
        invalid,
      );
  }
}

/** The way of calling and the way of comparing, each only if every fit has the same. */
export function commonChoices(all: Choices[]): Choices {
  const agreed = (keys: readonly (keyof Choices)[]): Choices => {
    const [first = {}, ...others] = all.map((choices) => picked(choices, keys));
    return others.every((other) => sameChoices(first, other)) ? first : {};
  };
  return { ...agreed(CALL_KEYS), ...agreed(COMPARISON_KEYS) };
}
