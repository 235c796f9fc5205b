// Draws each event's gates first, and then readings that put it in those gates.
import type { Random } from '../../shared/numeric/random.ts';
import { CYTOKINES, GATES, type Interval, LEVELS, matrixOf, PARENTS, SCATTER, type Spillover } from './panel.ts';

export interface Events {
  /** A row per event: the scatter channels, then the detectors. */
  readings: Float64Array;
  /** For each event, bit g is set when it lies in `GATES[g]`. */
  gates: Uint16Array;
}

const bitOf = (path: string): number => 1 << GATES.findIndex((gate) => gate.path === path);
const PARENT_BITS = PARENTS.map((parent) => bitOf(`Lymphocytes/${parent}`));
const CYTOKINE_BITS = PARENTS.map((parent) => CYTOKINES.map((name) => bitOf(`Lymphocytes/${parent}/${name}+`)));

/** The chance of each combination of cytokines, where bit k of the index stands for `CYTOKINES[k]`. */
const BACKGROUND = [0, 0.004, 0.003, 0.001, 0.005, 0.001, 0.001, 0.0005];
const RESPONSE = [0, 0.02, 0, 0, 0, 0.035, 0.02, 0.03];

function drawCombination(random: Random, response: number): number {
  let left = random.uniform();
  for (let combination = 1; combination < BACKGROUND.length; combination++) {
    left -= BACKGROUND[combination] + response * RESPONSE[combination];
    if (left < 0) return combination;
  }
  return 0;
}

/** `response` is 0 for background alone, and about 1 for a responder. */
export function drawEvents(random: Random, count: number, response: number, spillover: Spillover): Events {
  const matrix = matrixOf(spillover);
  const width = SCATTER.length + matrix[0].length;
  const [readings, gates] = [new Float64Array(count * width), new Uint16Array(count)];
  const within = ([low, high]: Interval): number => low + ((high - low) * (random.uniform() + random.uniform())) / 2;
  for (let event = 0; event < count; event++) {
    // Debris and double-negative cells are stained too, so a gate that ignores its parent miscounts.
    const [isLymphocyte, kind] = [random.uniform() < 0.9, random.uniform()];
    const parent = kind < 0.55 ? 0 : kind < 0.92 ? 1 : undefined;
    const combination = drawCombination(random, response);
    const makes = CYTOKINES.map((_, k) => (combination & (1 << k)) !== 0);
    const row = event * width;
    readings[row] = within(isLymphocyte ? LEVELS.lymphocyteSize : LEVELS.debrisSize);
    readings[row + 1] = within(isLymphocyte ? LEVELS.lymphocyteGranularity : LEVELS.debrisGranularity);
    for (const [dye, isBright] of [parent === 0, parent === 1, ...makes].entries()) {
      const signal = within(isBright ? LEVELS.bright : LEVELS.dim);
      for (let detector = 0; detector < matrix[dye].length; detector++)
        readings[row + SCATTER.length + detector] += signal * matrix[dye][detector];
    }
    if (!isLymphocyte) continue;
    gates[event] = 1;
    if (parent === undefined) continue;
    gates[event] |= CYTOKINE_BITS[parent].reduce((bits, bit, k) => (makes[k] ? bits | bit : bits), PARENT_BITS[parent]);
  }
  return { readings, gates };
}

/** The true number of events in the gate at `path`. */
export function countIn({ gates }: Events, path: string): number {
  const bit = bitOf(path);
  return gates.reduce((count, bits) => count + Number((bits & bit) !== 0), 0);
}

/** The true count of each combination under "CD4+" or "CD8+". Bit k of the index stands for `CYTOKINES[k]`. */
export function combinationsIn({ gates }: Events, parentName: string): number[] {
  const parent = PARENTS.indexOf(parentName);
  const counts = BACKGROUND.map(() => 0);
  for (const bits of gates)
    if (bits & PARENT_BITS[parent])
      counts[CYTOKINE_BITS[parent].reduce((index, bit, k) => (bits & bit ? index | (1 << k) : index), 0)]++;
  return counts;
}
