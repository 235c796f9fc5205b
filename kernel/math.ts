// The sampler's logarithm and ln Γ, for one argument and for two at once. They use only the arithmetic that IEEE 754
// fixes, as does AssemblyScript's own Math, so every machine gives the same bits.

const SLOTS = 512;
/** For each slice of [1, 2): the reciprocal of its midpoint, and that midpoint's logarithm. */
const TABLE = memory.data(SLOTS * 16, 16);
const SLOT_MASK: u32 = (SLOTS - 1) << 4;
const MANTISSA: u64 = 0x000fffffffffffff;
const ONE: u64 = 0x3ff0000000000000;
export const HALF_LOG_TWO_PI: f64 = 0.9189385332046728;

// The addresses of constant pairs.
const MANTISSAS = memory.data<u64>([MANTISSA, MANTISSA], 16);
/** A small integer in the low bits of 2⁵² is that much more than 2⁵². */
const TWO_TO_52 = memory.data<f64>([4503599627370496.0, 4503599627370496.0], 16);
const EXPONENT_OFFSET = memory.data<f64>([4503599627371519.0, 4503599627371519.0], 16);
const LN2 = memory.data<f64>([Math.LN2, Math.LN2], 16);
/** The coefficients of ln(1 + r), and of Stirling's series. */
const LOG_1 = memory.data<f64>([1.0, 1.0], 16);
const LOG_2 = memory.data<f64>([-0.5, -0.5], 16);
const LOG_3 = memory.data<f64>([1.0 / 3.0, 1.0 / 3.0], 16);
const LOG_4 = memory.data<f64>([-0.25, -0.25], 16);
const STIRLING_0 = memory.data<f64>([HALF_LOG_TWO_PI, HALF_LOG_TWO_PI], 16);
const STIRLING_1 = memory.data<f64>([1.0 / 12, 1.0 / 12], 16);
const STIRLING_2 = memory.data<f64>([-1.0 / 360, -1.0 / 360], 16);
const STIRLING_3 = memory.data<f64>([1.0 / 1260, 1.0 / 1260], 16);
const STIRLING_4 = memory.data<f64>([-1.0 / 1680, -1.0 / 1680], 16);
const STIRLING_5 = memory.data<f64>([1.0 / 1188, 1.0 / 1188], 16);

/** Stirling's series, as far as it is taken here, is good to 3e-13 from this argument up. */
export const STIRLING_FROM = 8;
/** From this argument up, its first two terms are as good. */
export const SHORT_STIRLING_FROM = 80;

for (let slot = 0; slot < SLOTS; slot++) {
  const reciprocal = 1.0 / (1.0 + (f64(slot) + 0.5) / f64(SLOTS));
  store<f64>(TABLE + slot * 16, reciprocal);
  store<f64>(TABLE + slot * 16, -Math.log(reciprocal), 8);
}

const SCRATCH = memory.data(8, 8);

/** V8 moves arithmetic to where its result is used, even into a loop. A value that passes through memory stays put. */
export function outsideLoop(value: f64): f64 {
  store<f64>(SCRATCH, value);
  return load<f64>(SCRATCH);
}

/** ln x for a positive, normal x. */
export function log(x: f64): f64 {
  const bits = reinterpret<u64>(x);
  const slot = u32(bits >> 39) & SLOT_MASK;
  const r = reinterpret<f64>((bits & MANTISSA) | ONE) * load<f64>(slot, TABLE) - 1.0;
  const whole = f64(i32(bits >> 52) - 1023) * Math.LN2 + load<f64>(slot, TABLE + 8);
  return whole + r * (1.0 + r * (-0.5 + r * (1.0 / 3.0 - r * 0.25)));
}

export function pair(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

export function pairAt(values: StaticArray<f64>, at: i32): v128 {
  return v128.load(changetype<usize>(values) + (usize(at) << 3));
}

export function sumOfPair(values: v128): f64 {
  return f64x2.extract_lane(values, 0) + f64x2.extract_lane(values, 1);
}

function differenceOfPair(values: v128): f64 {
  return f64x2.extract_lane(values, 0) - f64x2.extract_lane(values, 1);
}

/** V8 builds a constant pair afresh at every use, in several instructions. Loading it from memory takes one. */
function both(constant: usize): v128 {
  return v128.load(constant);
}

/** One step of Horner's rule: constant + x × rest. */
function horner(constant: usize, x: v128, rest: v128): v128 {
  return f64x2.add(both(constant), f64x2.mul(x, rest));
}

export function logOfPair(x: v128): v128 {
  const first = v128.load((u32(i32x4.extract_lane(x, 1)) >> 7) & SLOT_MASK, TABLE);
  const second = v128.load((u32(i32x4.extract_lane(x, 3)) >> 7) & SLOT_MASK, TABLE);
  const one = both(LOG_1);
  const mantissa = v128.or(v128.and(x, both(MANTISSAS)), one);
  const r = f64x2.sub(f64x2.mul(mantissa, v128.shuffle<f64>(first, second, 0, 2)), one);
  const exponent = f64x2.sub(v128.or(i64x2.shr_u(x, 52), both(TWO_TO_52)), both(EXPONENT_OFFSET));
  const whole = f64x2.add(f64x2.mul(exponent, both(LN2)), v128.shuffle<f64>(first, second, 1, 3));
  const series = f64x2.add(one, f64x2.mul(r, horner(LOG_2, r, horner(LOG_3, r, both(LOG_4)))));
  return f64x2.add(whole, f64x2.mul(r, series));
}

/** ln Γ(x) for x ≥ STIRLING_FROM. */
export function stirling(x: f64): f64 {
  const y = 1.0 / x;
  const z = y * y;
  const series = 1.0 / 12 - z * (1.0 / 360 - z * (1.0 / 1260 - z * (1.0 / 1680 - z * (1.0 / 1188))));
  return (x - 0.5) * log(x) - x + HALF_LOG_TWO_PI + y * series;
}

export function stirlingOfPair(x: v128): v128 {
  const y = f64x2.div(both(LOG_1), x);
  const z = f64x2.mul(y, y);
  const tail = horner(STIRLING_3, z, horner(STIRLING_4, z, both(STIRLING_5)));
  const series = horner(STIRLING_0, y, horner(STIRLING_1, z, horner(STIRLING_2, z, tail)));
  return f64x2.add(f64x2.sub(f64x2.mul(f64x2.add(x, both(LOG_2)), logOfPair(x)), x), series);
}

/** ln Γ(x) + x − ½ ln 2π for x ≥ SHORT_STIRLING_FROM. What is left out is cheaper to restore in a difference. */
export function shortStirlingOfPair(x: v128): v128 {
  const y = f64x2.div(both(LOG_1), x);
  const series = f64x2.mul(y, horner(STIRLING_1, f64x2.mul(y, y), both(STIRLING_2)));
  return f64x2.add(f64x2.mul(f64x2.add(x, both(LOG_2)), logOfPair(x)), series);
}

/** ln Γ(x) for x > 0. */
export function logGamma(x: f64): f64 {
  if (x >= STIRLING_FROM) return stirling(x);
  const ends = x * (x + 7.0);
  return stirling(x + 8.0) - log(ends * (ends + 6.0) * (ends + 10.0) * (ends + 12.0));
}

/** R(x, m) − R(y, n), where R(x, n) = ln Γ(x + n) − ln Γ(x). */
export function risingDifference(x: f64, m: f64, y: f64, n: f64): f64 {
  if (x >= SHORT_STIRLING_FROM && y >= SHORT_STIRLING_FROM)
    return (
      differenceOfPair(f64x2.sub(shortStirlingOfPair(pair(x + m, y + n)), shortStirlingOfPair(pair(x, y)))) + (n - m)
    );
  if (x < STIRLING_FROM || y < STIRLING_FROM) return logGamma(x + m) - logGamma(x) - (logGamma(y + n) - logGamma(y));
  return differenceOfPair(f64x2.sub(stirlingOfPair(pair(x + m, y + n)), stirlingOfPair(pair(x, y))));
}

/** R(x, n), where n may be negative. */
export function rising(x: f64, n: f64): f64 {
  if (x >= SHORT_STIRLING_FROM && x + n >= SHORT_STIRLING_FROM)
    return differenceOfPair(shortStirlingOfPair(pair(x + n, x))) - n;
  return logGamma(x + n) - logGamma(x);
}

/** ln(1 + eˣ) without overflow. */
export function softplus(x: f64): f64 {
  return (x > 0 ? x : 0.0) + log(1.0 + Math.exp(-abs(x)));
}
