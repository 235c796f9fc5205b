// Roots and maxima of functions of one variable.

const MOST_STEPS = 200;

/** A root between two points at which `f` has opposite signs: the Illinois variant of false position. */
export function refineRoot(f: (x: number) => number, [a, fa]: number[], [b, fb]: number[], tolerance: number): number {
  for (let step = 0; step < MOST_STEPS && Math.abs(b - a) > tolerance && fb !== 0; step++) {
    const x = Number.isFinite(fa - fb) ? (a * fb - b * fa) / (fb - fa) : (a + b) / 2;
    const fx = f(x);
    if (Number.isNaN(fx)) return Number.NaN;
    if (fx * fb < 0) [a, fa] = [b, fb];
    else fa /= 2;
    [b, fb] = [x, fx];
  }
  return b;
}

/** Where a decreasing function crosses 0, searched for outward from `start` on the scale `scale`. NaN if it never does. */
export function findCrossing(f: (x: number) => number, start: number, scale: number): number {
  let near = [start, f(start)];
  if (near[1] === 0) return start;
  for (let step = Math.sign(near[1]) * scale, tries = 0; tries < 60 && !Number.isNaN(step); tries++) {
    const far = [near[0] + step, f(near[0] + step)];
    if (far[1] * near[1] <= 0) return refineRoot(f, near, far, 1e-9 * scale);
    // If the function cannot be evaluated that far out, try a shorter step.
    if (Number.isNaN(far[1])) step /= 2;
    else [near, step] = [far, 1.3 * step];
  }
  return Number.NaN;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** The maximum of a function with one peak between two points, by golden section. */
export function findPeak(f: (x: number) => number, from: number, to: number, tolerance: number): number {
  let [low, high] = [from, to];
  let [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
  let [atLeft, atRight] = [f(left), f(right)];
  for (let step = 0; step < MOST_STEPS && high - low > tolerance; step++) {
    if (atLeft > atRight) {
      [high, right, atRight] = [right, left, atLeft];
      left = high - GOLDEN * (high - low);
      atLeft = f(left);
    } else {
      [low, left, atLeft] = [left, right, atRight];
      right = low + GOLDEN * (high - low);
      atRight = f(right);
    }
  }
  return (low + high) / 2;
}

export const evenlySpaced = (from: number, to: number, count: number): number[] =>
  Array.from({ length: count }, (_, at) => from + ((to - from) * at) / (count - 1));

/** Binary search for the first integer in [from, to) that meets a condition, or `to`. Once true, the condition must stay true. */
export function firstWhere(from: number, to: number, holds: (at: number) => boolean): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
