// Posterior samplers for each family's parameters. They work on standardised values, so a change of units only rescales
// the draws.

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { maximum, mean, minimum, variance } from '../../shared/numeric/arrays.ts';
import { studentLogConstant } from '../../shared/numeric/distributions.ts';
import { logGamma } from '../../shared/numeric/fast-math.ts';
import type { Random } from '../../shared/numeric/random.ts';
import type { Family, Parameters } from './families.ts';
import { type ChainLengths, sliceChain, type Target } from './slice.ts';

export interface Chain extends ChainLengths {
  random: Random;
  /**
   * The marker's direction, as 1 or −1. It makes the draws exact mirror images when both the marker and its direction
   * are reversed.
   */
  side: number;
  init: Parameters;
}

type Sampler = (values: number[], chain: Chain) => Parameters[];

/** The parameters that accept an initial value. The families not listed here are sampled directly, without MCMC. */
export const INITIAL: Partial<Record<Family, string[]>> = {
  gamma: ['shape'],
  t: ['mu', 'sd', 'df'],
  logis: ['location', 'scale'],
};

const LOG_SCALE_BOUND = 10;

const normal: Sampler = (values, { iterations, random, side }) => {
  const n = values.length;
  const [centre, squares] = [mean(values), (n - 1) * variance(values)];
  return range(iterations).map(() => {
    const sd = Math.sqrt(squares / (2 * Math.exp(random.logOfGamma((n - 1) / 2))));
    return { mu: centre + (side * sd * random.normal()) / Math.sqrt(n), sd };
  });
};

function run(target: Target, start: number[], chain: Chain): number[][] {
  if (!Number.isFinite(target.logDensity(start)))
    throw new InputError(
      words`${option('init')}: a value is outside its prior. A location lies within the group's range, a scale or shape is positive and of the data's order, and df exceeds 1.`,
      { code: 'invalid_option' },
    );
  return sliceChain(target, start, chain, chain.random);
}

/** Samples the gamma's shape with the scale integrated out, and then draws the scale given the shape. */
const gamma: Sampler = (values, chain) => {
  const n = values.length;
  const average = mean(values);
  const gap = -mean(values.map((value) => Math.log(value / average)));
  const logDensity = ([logShape]: number[]): number => {
    const shape = Math.exp(logShape);
    return logGamma(n * shape) - n * logGamma(shape) - n * shape * (Math.log(n) + gap) + logShape;
  };
  const start = Math.log(chain.init.shape ?? (average ** 2 / variance(values)) * Math.exp(chain.random.normal()));
  return run({ logDensity, widths: [4 / Math.sqrt(n)] }, [start], chain).map(([logShape]) => {
    const shape = Math.exp(logShape);
    return { shape, scale: (n * average) / Math.exp(chain.random.logOfGamma(n * shape)) };
  });
};

/** Computes Σ ln term(i) for terms of at least 1. It multiplies terms together first, because logarithms are slow. */
function sumOfLogs(n: number, term: (i: number) => number): number {
  let [total, product] = [0, 1];
  for (let i = 0; i < n; i++) {
    product *= term(i);
    if (product < 1e150) continue;
    total += Math.log(product);
    product = 1;
  }
  return total + Math.log(product);
}

/**
 * Samples a location-scale family. The chain's coordinates are the location, the log scale, and any further parameters,
 * which must lie between 0 and 1.
 */
function locationScale(
  values: number[],
  chain: Chain,
  [location, scale, ...further]: (number | undefined)[],
  logLikelihood: (z: Float64Array, further: number[]) => number,
): number[][] {
  const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
  const standardise = (value: number): number => (chain.side * (value - centre)) / spread;
  const y = values.map(standardise);
  const [lowest, highest] = [minimum(y), maximum(y)];
  const z = new Float64Array(y.length);
  const logDensity = ([at, logScale, ...rest]: number[]): number => {
    const isInside = at >= lowest && at <= highest && Math.abs(logScale) < LOG_SCALE_BOUND;
    if (!isInside || !rest.every((value) => value > 0 && value < 1)) return -Infinity;
    const precision = Math.exp(-logScale);
    for (let i = 0; i < z.length; i++) z[i] = (y[i] - at) * precision;
    return logLikelihood(z, rest) - z.length * logScale;
  };
  const { random } = chain;
  const start = [
    location === undefined ? lowest + (highest - lowest) * random.uniform() : standardise(location),
    scale === undefined ? random.normal() : Math.log(scale / spread),
    ...further.map((value) => value ?? random.uniform()),
  ];
  const widths = start.map(() => 3 / Math.sqrt(y.length));
  return run({ logDensity, widths }, start, chain).map(([at, logScale, ...rest]) => [
    centre + chain.side * spread * at,
    spread * Math.exp(logScale),
    ...rest,
  ]);
}

const student: Sampler = (values, chain) => {
  const { mu, sd, df } = chain.init;
  return locationScale(values, chain, [mu, sd, df && 1 / df], (z, [inverseDf]) => {
    const tails = sumOfLogs(z.length, (i) => 1 + z[i] * z[i] * inverseDf);
    return z.length * studentLogConstant(1 / inverseDf) - ((1 / inverseDf + 1) / 2) * tails;
  }).map(([location, scale, inverseDf]) => ({ df: 1 / inverseDf, mu: location, sd: scale }));
};

const logistic: Sampler = (values, chain) =>
  locationScale(values, chain, [chain.init.location, chain.init.scale], (z) => {
    let distance = 0;
    for (let i = 0; i < z.length; i++) distance += Math.abs(z[i]);
    return -distance - 2 * sumOfLogs(z.length, (i) => 1 + Math.exp(-Math.abs(z[i])));
  }).map(([location, scale]) => ({ location, scale }));

export const SAMPLERS: Record<Family, Sampler> = {
  norm: normal,
  lnorm: (values, chain) => normal(values.map(Math.log), chain),
  gamma,
  t: student,
  logis: logistic,
};
