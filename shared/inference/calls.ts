// Responder calls: each score is ranked among those of known negatives. docs/responders.md gives the reasons.
import { range } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { type Notice, note, warning } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { plural, quoteList } from '../base/words.ts';
import { quantileOfSorted } from '../numeric/arrays.ts';
import { firstWhere } from '../numeric/solve.ts';
import { benjaminiHochberg } from './adjust.ts';
import { betaQuantile, clopperPearson } from './binomial.ts';
import type { Grouping } from './grouping.ts';

export const DEFAULT_RATE = 0.05;

/** Every array has an entry for each individual of one fit. */
export interface CallInput {
  individuals: readonly string[];
  scores: readonly number[];
  /** The scores' Monte Carlo standard errors, where they are known. */
  errors?: readonly (number | null)[];
  negative: readonly boolean[];
  /** The false-positive rate. */
  rate?: number;
  groups?: Grouping;
}

export interface Call {
  individual: string;
  score: number;
  negative: boolean;
  /** This and the fields below are `null` for a known negative. */
  p: number | null;
  q: number | null;
  responder: boolean | null;
  /** This is also `null` if the score's Monte Carlo error is unknown. */
  borderline: boolean | null;
}

/** The share of the tested individuals who are called, with its 95% interval. It is `null` if nobody can be called. */
export interface ResponseRate {
  /** This is `null` for everyone together. */
  group: string | null;
  negatives: number;
  tested: number;
  responders: number;
  rate: number | null;
  lower: number | null;
  upper: number | null;
}

export interface Calls {
  /** The false-positive rate that was asked for. */
  rate: number;
  /** A call needs a score above this. It is `null` if there are too few negatives to call anyone. */
  cutoff: number | null;
  /** The 95th percentile of the true false-positive rate, given this many negatives. */
  rate_upper: number | null;
  calls: Call[];
  overall: ResponseRate;
  rates: ResponseRate[];
  strong_negatives: string[];
  notices: Notice[];
}

/** Allows for rounding in a product such as 0.29 × 100. */
const ROUNDING = 1e-9;
/** A negative must exceed the others' upper quartile by this much to stand out, however alike they are. */
const LEAST_GAP = 0.05;

const sorted = (values: number[]): number[] => values.sort((a, b) => a - b);

export const noNegatives = (): InputError =>
  new InputError(
    words`There are no known negatives, so nobody can be called: a score alone cannot tell a response from the noise between wells. Name placebo recipients, baseline visits or unexposed donors with ${option('negative')}.`,
    { code: 'missing_option' },
  );

function checkInput({ negative }: CallInput, rate: number): void {
  const refuse = (text: Words): never => {
    throw new InputError(text, { code: 'invalid_option' });
  };
  if (!(rate > 0 && rate < 1))
    refuse(words`${option('rate')} is the false-positive rate, and must lie between 0 and 1, such as 0.05.`);
  if (!negative.includes(true)) throw noNegatives();
  if (!negative.includes(false))
    refuse(
      words`${option('negative')} matches everybody in the fit, which leaves nobody to test. It should match only those who cannot have responded, and they must share a fit with the rest.`,
    );
}

function tooFewNegatives(count: number, rate: number): Notice {
  const reachable = Math.ceil(1000 / (count + 1)) / 1000;
  return warning(
    'too_few_negatives',
    words`nobody can be called, because a false-positive rate of ${rate} needs at least ${Math.ceil(1 / rate - ROUNDING) - 1} known negatives, and this fit has ${count}. The lowest rate within reach is ${option('rate', reachable)}. To get more negatives, put the baseline visit in the same fit: ${option('individual_id', ['subject', 'visit'])} in place of ${option('by', 'visit')}.`,
    'negative',
  );
}

/** A strong negative is far above the other negatives, and as high as the typical tested individual who is too. */
function strongScore(negatives: number[], tested: number[]): number {
  const [lower, upper] = [0.25, 0.75].map((share) => quantileOfSorted(negatives, share));
  const fence = upper + Math.max(3 * (upper - lower), LEAST_GAP);
  const clear = sorted(tested.filter((score) => score > fence));
  return clear.length > 0 ? quantileOfSorted(clear, 0.5) : fence;
}

function rateOf(group: string | null, calls: Call[], canCall: boolean): ResponseRate {
  const tested = calls.filter(({ negative }) => !negative).length;
  const responders = calls.filter(({ responder }) => responder).length;
  const counts = { group, negatives: calls.length - tested, tested, responders };
  if (tested === 0 || !canCall) return { ...counts, rate: null, lower: null, upper: null };
  const [lower, upper] = clopperPearson(responders, tested);
  return { ...counts, rate: responders / tested, lower, upper };
}

function noticesAbout(strong: string[], ungrouped: string[]): Notice[] {
  const notices: Notice[] = [];
  if (strong.length > 0)
    notices.push(
      warning(
        'strong_negative',
        words`${plural(strong.length, 'known negative')} scored like a strong responder: ${quoteList(strong)}. That costs everyone power. Check for a mislabelled sample, and if there is one, correct it or leave it out of ${option('negative')}.`,
      ),
    );
  if (ungrouped.length > 0)
    notices.push(note('missing_group', `The rates by group leave out ${quoteList(ungrouped)}, with no group.`));
  return notices;
}

export function callResponders(input: CallInput): Calls {
  const { individuals, scores, errors, negative, groups, rate = DEFAULT_RATE } = input;
  checkInput(input, rate);
  const negatives = sorted(scores.filter((_, i) => negative[i]));
  const tested = range(scores.length).filter((i) => !negative[i]);
  const n = negatives.length;
  const cutoffRank = Math.min(n, Math.floor(rate * (n + 1) + ROUNDING));
  const cutoff = cutoffRank > 0 ? negatives[n - cutoffRank] : null;
  const p = tested.map((i) => (1 + n - firstWhere(0, n, (at) => negatives[at] >= scores[i])) / (n + 1));
  const q = benjaminiHochberg(p);
  const untested = { p: null, q: null, responder: null, borderline: null };
  const calls = individuals.map(
    (individual, i): Call => ({ individual, score: scores[i], negative: negative[i], ...untested }),
  );
  for (const [at, i] of tested.entries()) {
    const error = errors?.[i] ?? null;
    const borderline = cutoff !== null && (error === null ? null : Math.abs(scores[i] - cutoff) <= 2 * error);
    calls[i] = { ...calls[i], p: p[at], q: q[at], responder: cutoff !== null && scores[i] > cutoff, borderline };
  }
  const strong = strongScore(
    negatives,
    tested.map((i) => scores[i]),
  );
  const strong_negatives = individuals.filter((_, i) => negative[i] && scores[i] >= strong);
  const ungrouped = individuals.filter((_, i) => !negative[i] && groups?.labels[i] === null);
  return {
    rate,
    cutoff,
    rate_upper: cutoff === null ? null : betaQuantile(0.95, cutoffRank, n + 1 - cutoffRank),
    calls,
    overall: rateOf(null, calls, cutoff !== null),
    rates: (groups?.levels ?? []).map((level) =>
      rateOf(
        level,
        calls.filter((_, i) => groups?.labels[i] === level),
        cutoff !== null,
      ),
    ),
    strong_negatives,
    notices: [...(cutoff === null ? [tooFewNegatives(n, rate)] : []), ...noticesAbout(strong_negatives, ungrouped)],
  };
}
