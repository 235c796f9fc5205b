// The error distributions of regression-scale models.

import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { studentLogConstant } from '../../shared/numeric/distributions.ts';
import { softplus } from '../../shared/numeric/fast-math.ts';

/** An error distribution with density exp(logConstant − g(z)). */
export interface RsmFamily {
  name: string;
  g(z: number): number;
  /** `g1` and `g2` are the first and second derivatives of `g`. */
  g1(z: number): number;
  g2(z: number): number;
  logConstant?: number;
  /** The scale, if the family fixes it. */
  scale?: number;
  /** True if the second derivative has jumps. Higher-order statistics would jump too, so they are not computed. */
  isRough?: boolean;
}

const HUBER_K = 1.345;
const LOG_WEIBULL = { g: (z: number) => Math.exp(z) - z, g1: Math.expm1, g2: Math.exp };

const FAMILIES: Record<string, (parameter: number) => Omit<RsmFamily, 'name'>> = {
  student: (df) => ({
    g: (z) => ((df + 1) / 2) * Math.log1p((z * z) / df),
    g1: (z) => ((df + 1) * z) / (df + z * z),
    g2: (z) => ((df + 1) * (df - z * z)) / (df + z * z) ** 2,
    logConstant: studentLogConstant(df),
  }),
  logistic: () => ({
    g: (z) => z + 2 * softplus(-z),
    g1: (z) => Math.tanh(z / 2),
    g2: (z) => 0.5 / Math.cosh(z / 2) ** 2,
  }),
  extreme: () => ({ g: (z) => z + Math.exp(-z), g1: (z) => -Math.expm1(-z), g2: (z) => Math.exp(-z) }),
  logWeibull: () => LOG_WEIBULL,
  logExponential: () => ({ ...LOG_WEIBULL, scale: 1 }),
  logRayleigh: () => ({ ...LOG_WEIBULL, scale: 0.5 }),
  Huber: (k) => ({
    g: (z) => (Math.abs(z) <= k ? (z * z) / 2 : k * Math.abs(z) - (k * k) / 2),
    g1: (z) => Math.max(-k, Math.min(k, z)),
    g2: (z) => Number(Math.abs(z) <= k),
    isRough: true,
  }),
};

export const RSM_FAMILIES: string[] = Object.keys(FAMILIES);

/** Returns an error distribution by name. The student family needs `df`, and the Huber family may be given `k`. */
export function rsmFamily(name: string, { df, k }: { df?: number; k?: number } = {}): RsmFamily {
  if (!RSM_FAMILIES.includes(name))
    throw new InputError(words`${option('family')}: ${quote(name)} is not one of ${quoteList(RSM_FAMILIES)}.`, {
      code: 'unknown_name',
    });
  if ((name === 'student') !== (df !== undefined))
    throw new InputError(
      words`${option('df')} goes with the student family, which needs it: ${option('family', 'student')} with ${option('df', 5)}.`,
      { code: df === undefined ? 'missing_option' : 'invalid_option' },
    );
  if (k !== undefined && name !== 'Huber')
    throw new InputError(words`${option('k')} goes with the Huber family.`, { code: 'invalid_option' });
  const parameter = df ?? k ?? HUBER_K;
  if (!(parameter > 0 && parameter < Infinity))
    throw new InputError(words`${option(df === undefined ? 'k' : 'df')} must be a positive number.`, {
      code: 'invalid_option',
    });
  return { name, ...FAMILIES[name](parameter) };
}
