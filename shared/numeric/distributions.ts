import normalCdf from '@stdlib/stats-base-dists-normal-cdf';
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import studentCdf from '@stdlib/stats-base-dists-t-cdf';
import { logGamma } from './fast-math.ts';

export const pnorm = (x: number): number => normalCdf(x, 0, 1);
export const qnorm = (probability: number): number => normalQuantile(probability, 0, 1);
export const dnorm = (x: number): number => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

/** A two-sided p-value, from the t distribution if degrees of freedom are given and otherwise from the normal. */
export const pValue = (statistic: number, df?: number): number =>
  2 * (df === undefined ? pnorm(-Math.abs(statistic)) : studentCdf(-Math.abs(statistic), df));

/** The logarithm of the t density at 0. */
export const studentLogConstant = (df: number): number =>
  logGamma((df + 1) / 2) - logGamma(df / 2) - Math.log(df * Math.PI) / 2;
