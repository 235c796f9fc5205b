// Logarithms and ln Γ for the code outside the sampler's kernel.

const SLOTS = 1024;
const HALF_LOG_TWO_PI = 0.9189385332046728;

/** Stirling's series, as far as it is taken here, is good to 3e-13 from this argument up. */
const STIRLING_FROM = 8;

// The tables live in a closure: V8 compiles them in as constants there, but not at the top of a bundle.
function tableLogarithm(): (x: number) => number {
  const slots = new Float64Array(2 * SLOTS);
  for (let slot = 0; slot < SLOTS; slot++) {
    slots[2 * slot] = 1 / (1 + (slot + 0.5) / SLOTS);
    slots[2 * slot + 1] = -Math.log(slots[2 * slot]);
  }
  const inversePowers = new Float64Array(2048);
  for (let exponent = 1, power = 4.49423283715579e307; exponent < 2047; exponent++, power /= 2) {
    inversePowers[exponent] = power;
  }
  const double = new Float64Array(1);
  const words = new Int32Array(double.buffer);
  return (x) => {
    double[0] = x;
    const exponent = (words[1] >>> 20) & 2047;
    const slot = (words[1] >>> 9) & 2046;
    const r = x * inversePowers[exponent] * slots[slot] - 1;
    return (exponent - 1023) * Math.LN2 + slots[slot + 1] + r * (1 + r * (-0.5 + r * (1 / 3 - r * 0.25)));
  };
}

/** ln x for a positive, normal x, with an absolute error near 2e-16 × max(1, |ln x|). Little-endian only. */
export const fastLog: (x: number) => number = tableLogarithm();

/** ln Γ(x) for x ≥ STIRLING_FROM. */
function stirling(x: number): number {
  const y = 1 / x;
  const z = y * y;
  const series = 1 / 12 - z * (1 / 360 - z * (1 / 1260 - z * (1 / 1680 - z * (1 / 1188))));
  return (x - 0.5) * fastLog(x) - x + HALF_LOG_TWO_PI + y * series;
}

/** ln Γ(x) for x > 0. */
export function logGamma(x: number): number {
  if (x >= STIRLING_FROM) return stirling(x);
  const pair = x * (x + 7);
  return stirling(x + 8) - fastLog(pair * (pair + 6) * (pair + 10) * (pair + 12));
}

/** ln(1 + eˣ) without overflow. */
export function softplus(x: number): number {
  return x > 0 ? x + Math.log1p(Math.exp(-x)) : Math.log1p(Math.exp(x));
}
