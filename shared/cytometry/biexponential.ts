// The scales that are linear near zero and logarithmic far from it.
import type { Transform } from './gating.ts';
import { refuse } from './refusal.ts';

export const BIEX_STEPS = 4096;
const MOST_NEWTON_STEPS = 100;
const MOST_KEPT_TABLES = 200;

/** The d in (0, b] with 2 ln(d/b) + w(b + d) = 0, by bisection to full precision. */
function root(b: number, w: number): number {
  let [low, high] = [0, b];
  for (let d = b / 2; d > low && d < high; d = (low + high) / 2) {
    if (2 * Math.log(d / b) + w * (b + d) < 0) low = d;
    else high = d;
  }
  return high;
}

interface TwoWayScale {
  positionOf(value: number): number;
  valueAt(position: number): number;
}

/** Logicle and hyperlog, as Gating-ML 2.0 defines them. Both are odd about the position `zero`. */
export function logicleScale({ kind, T, W, M, A }: Extract<Transform, { kind: 'logicle' | 'hyperlog' }>): TwoWayScale {
  const w = W / (M + A);
  const zero = (A + W) / (M + A);
  const b = (M + A) * Math.LN10;
  const d = root(b, w);
  const isLogicle = kind === 'logicle';
  const hyperlogSlope = Math.exp(b * (zero + w)) / w;
  const secondTerm = (y: number): number => (isLogicle ? -Math.exp((zero + w) * (b + d) - d * y) : y * hyperlogSlope);
  const curve = (y: number): number => Math.exp(b * y) + secondTerm(y);
  const atZero = curve(zero);
  const perValue = (curve(1) - atZero) / T;
  const firstAtZero = Math.exp(b * zero);
  const slopeAtZero = b * firstAtZero + (isLogicle ? -d * secondTerm(zero) : hyperlogSlope);

  function aboveZero(value: number): number {
    const rise = value * perValue;
    // The curve is convex here and both guesses are too high, so Newton's method falls steadily to the root.
    let y = Math.min(zero + rise / slopeAtZero, Math.log(firstAtZero + rise) / b);
    for (let step = 0; step < MOST_NEWTON_STEPS && Number.isFinite(y); step++) {
      const first = Math.exp(b * y);
      const second = secondTerm(y);
      const change = (first + second - atZero - rise) / (b * first + (isLogicle ? -d * second : hyperlogSlope));
      y -= change;
      // The error that is left is about the square of the last change.
      if (!(change > 1e-9)) break;
    }
    return y;
  }

  return {
    positionOf: (value) => (value < 0 ? 2 * zero - aboveZero(-value) : aboveZero(value)),
    valueAt: (y) => (y < zero ? atZero - curve(2 * zero - y) : curve(y) - atZero) / perValue,
  };
}

type Biex = Extract<Transform, { kind: 'biex' }>;

function makeBiexTable({ width, pos, neg, maxRange }: Biex): Float64Array {
  // FlowJo holds these as 32-bit floats, and their last bits can move the zero by a step.
  const asked = Math.log10(-Math.fround(width));
  const linearDecades = asked >= 0.5 && asked <= 3 ? asked : 0.5;
  const below = Math.max(Math.fround(neg), 0) + linearDecades / 2;
  const above = Math.fround(pos) - linearDecades / 2;
  const zero = Math.min(Math.floor((BIEX_STEPS * below) / (below + above)), BIEX_STEPS / 2);
  const decades = (BIEX_STEPS * below) / zero;
  const w = linearDecades / (2 * decades);
  const b = decades * Math.LN10;
  const d = root(b, w);
  const curve = (step: number): number =>
    Math.exp((b * step) / (BIEX_STEPS + 1)) - Math.exp((b + d) * (w + below / decades) - (d * step) / (BIEX_STEPS + 1));
  const [scale, atZero] = [maxRange * Math.exp(-b), curve(zero)];
  const valueAt = (step: number): number => scale * (curve(step) - atZero);
  const table = Float64Array.from({ length: BIEX_STEPS + 1 }, (_, step) =>
    step >= zero ? valueAt(step) : -valueAt(2 * zero - step),
  );
  if (!(zero > 0 && table.every((value, step) => Number.isFinite(value) && (step === 0 || value > table[step - 1]))))
    refuse('one of its biex axes has impossible settings');
  return table;
}

/** The samples of a workspace mostly share their axes. */
const keptTables = new Map<string, Float64Array>();

/** The value at each step of FlowJo's biex scale, which is not logicle. */
export function biexTable(biex: Biex): Float64Array {
  const key = [biex.width, biex.pos, biex.neg, biex.maxRange].join();
  const table = keptTables.get(key) ?? makeBiexTable(biex);
  if (keptTables.size >= MOST_KEPT_TABLES) keptTables.clear();
  keptTables.set(key, table);
  return table;
}
