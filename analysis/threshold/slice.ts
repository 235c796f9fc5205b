// Slice sampling, one coordinate at a time, by stepping out and shrinking. Neal (2003), Annals of Statistics 31(3).
import type { Random } from '../../shared/numeric/random.ts';

export interface ChainLengths {
  burn_in: number;
  iterations: number;
  thin: number;
}

export interface Target {
  /** The log posterior density up to a constant, or −Infinity outside the support. */
  logDensity(point: number[]): number;
  /** Roughly the posterior's width in each coordinate. */
  widths: number[];
}

const MOST_STEPS_OUT = 60;

export function sliceChain(
  { logDensity, widths }: Target,
  start: number[],
  { burn_in, iterations, thin }: ChainLengths,
  random: Random,
): number[][] {
  const point = [...start];
  let height = logDensity(point);
  const update = (width: number, at: number): void => {
    const current = point[at];
    const level = height + random.logUniform();
    const isInside = (value: number): boolean => {
      point[at] = value;
      height = logDensity(point);
      return height >= level;
    };
    let low = current - width * random.uniform();
    let high = low + width;
    const leftSteps = Math.floor(MOST_STEPS_OUT * random.uniform());
    for (let steps = leftSteps; steps > 0 && isInside(low); steps--) low -= width;
    for (let steps = MOST_STEPS_OUT - 1 - leftSteps; steps > 0 && isInside(high); steps--) high += width;
    while (!isInside(low + (high - low) * random.uniform())) {
      if (point[at] < current) low = point[at];
      else high = point[at];
    }
  };
  const kept: number[][] = [];
  for (let sweep = 1 - burn_in; kept.length < iterations; sweep++) {
    widths.forEach(update);
    if (sweep > 0 && sweep % thin === 0) kept.push([...point]);
  }
  return kept;
}
