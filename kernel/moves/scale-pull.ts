// How one column pulls on the scale of all α_s. In a small study a large cell can fit only at a low scale, so a column
// cannot change its mode unless the scale changes with it. Warm-up maps the pull, and the whole-column move follows it.
import { Chain } from '../chain';
import { Column } from '../column';
import { log, risingDifference, softplus } from '../math';
import { proposeScale } from './rescale';

/** With more individuals than this, one column hardly moves the scale. */
const MOST_INDIVIDUALS = 40;
/** A cell pulls by about the null's α_s times its share of the sample, in nats for each unit of the scale. */
const LEAST_PULL = 3.0;
/** The scale is tried at this many steps on either side of where it is. */
const STEPS = 4;
const STEP = 0.3;
const PROBE = 0.75;

/** Weighs shifts of the scale for one emptied column. It is approximate, and shapes only what is proposed. */
export class ScaleProbe {
  /** The rest of the posterior gains linear × shift − curved × (e^shift − 1), as a gamma density would. */
  private linear: f64 = 0;
  private curved: f64 = 0;
  private unshifted: StaticArray<f64>;
  private logMasses: StaticArray<f64> = new StaticArray<f64>(2 * STEPS + 1);

  constructor(individuals: i32) {
    this.unshifted = new StaticArray<f64>(individuals);
  }

  /** Returns false if the column cannot pull hard enough to matter. */
  open(chain: Chain, column: Column): bool {
    if (chain.people.length > MOST_INDIVIDUALS) return false;
    let largestShare = 0.0;
    for (let j = 0; j < column.cells.length; j++) {
      const cell = column.cells[j];
      const inNull = chain.nullColumn.cells[cell.person.index].stimulated;
      largestShare = max(largestShare, cell.stimulated / (cell.stimulated + inNull));
    }
    if (largestShare * chain.alphaS[chain.last] < LEAST_PULL) return false;
    chain.nullColumn.listResponders();
    const up = proposeScale(chain, PROBE);
    const down = proposeScale(chain, -PROBE);
    this.curved = -(up + down) / (Math.exp(PROBE) + Math.exp(-PROBE) - 2.0);
    this.linear = (up + this.curved * (Math.exp(PROBE) - 1.0)) / PROBE;
    return true;
  }

  private gainOfRest(shift: f64): f64 {
    return this.linear * shift - this.curved * (Math.exp(shift) - 1.0);
  }

  /** The mean shift while the column stays empty. */
  restingShift(): f64 {
    for (let at = 0; at <= 2 * STEPS; at++) this.logMasses[at] = this.gainOfRest(shiftAt(at));
    return this.meanShift();
  }

  /** The mean shift for the column as it has just been weighed. */
  bestShift(chain: Chain, column: Column): f64 {
    const ratios = chain.proposedLogRatios;
    const count = column.cells.length;
    for (let j = 0; j < count; j++) this.unshifted[j] = ratios[j] - termOfScale(chain, column, j, 1);
    // Even odds stand for every ω at which somebody responds.
    const logPrior = log(chain.omegaShape) - f64(chain.people.length) * Math.LN2;
    for (let at = 0; at <= 2 * STEPS; at++) {
      const factor = Math.exp(shiftAt(at));
      let filled = logPrior;
      for (let j = 0; j < count; j++) filled += softplus(this.unshifted[j] + termOfScale(chain, column, j, factor));
      this.logMasses[at] = this.gainOfRest(shiftAt(at)) + softplus(filled);
    }
    return this.meanShift();
  }

  /** After `bestShift`, changes the column's log ratios to those at a shift. Returns what the rest gains there. */
  shiftRatios(chain: Chain, column: Column, shift: f64): f64 {
    for (let j = 0; j < column.cells.length; j++)
      chain.proposedLogRatios[j] = this.unshifted[j] + termOfScale(chain, column, j, Math.exp(shift));
    return this.gainOfRest(shift);
  }

  private meanShift(): f64 {
    let highest = -Infinity;
    for (let at = 0; at <= 2 * STEPS; at++) highest = max(highest, this.logMasses[at]);
    let total = 0.0;
    let moment = 0.0;
    for (let at = 0; at <= 2 * STEPS; at++) {
      const mass = Math.exp(this.logMasses[at] - highest);
      total += mass;
      moment += mass * shiftAt(at);
    }
    return moment / total;
  }
}

function shiftAt(at: i32): f64 {
  return f64(at - STEPS) * STEP;
}

/** The part of the j-th free cell's log ratio that depends on B, with B multiplied by `factor`. */
function termOfScale(chain: Chain, column: Column, j: i32, factor: f64): f64 {
  const cell = column.cells[j];
  const alpha = chain.alphaS[column.k];
  const B = cell.person.B * factor;
  return risingDifference(B, alpha, B + cell.person.S, alpha + cell.stimulated);
}
