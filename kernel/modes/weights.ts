// Trial passages estimate each mode's weight, and find how slowly a passage must go to be accepted.
import { Chain, Position } from '../chain';
import { drive, NEAR_MODES, relax, stepsFor } from './passage';

/** In steps for each unit of the scale. The pace is doubled until passages lose little enough. */
const QUICKEST_PACE = 32.0;
const SLOWEST_PACE = 128.0;
/** What a passage may lose, in nats, by going too fast. About a third of passages are then accepted. */
const ACCEPTABLE_LOSS = 2.5;
const ROUND_TRIPS = 4;
const SWEEPS_BETWEEN = 3;
/** A mode that is surely this many nats lighter than another matters only as a trap to be left. */
const NEGLIGIBLE = 5.0;

export class FoundMode {
  logWeight: f64 = 0;

  constructor(
    public centre: f64,
    public position: Position,
  ) {}
}

/** The mean log ratio of passages from one mode to another. The worst is left out, because a few go very badly. */
function meanLogRatio(chain: Chain, from: FoundMode, to: FoundMode, pace: f64): f64 {
  const shift = to.centre - from.centre;
  let total = 0.0;
  let worst = Infinity;
  for (let trip = 0; trip < ROUND_TRIPS; trip++) {
    from.position.restore(chain);
    // The scale is held, because a free chain may leave a light mode at once.
    for (let n = 0; n < SWEEPS_BETWEEN; n++) relax(chain, 1, 0);
    const logRatio = drive(chain, shift, stepsFor(shift, pace));
    total += logRatio;
    worst = min(worst, logRatio);
  }
  return (total - worst) / f64(ROUND_TRIPS - 1);
}

/**
 * Sets the weight of `other` from that of `known`, and returns the pace that they need. The mean log ratio outwards is a
 * lower bound on the difference of their log weights, and that of the way back gives an upper bound (Crooks 1998).
 */
function compare(chain: Chain, known: FoundMode, other: FoundMode): f64 {
  let pace = QUICKEST_PACE / 2;
  let isSettled = false;
  const slowest = abs(other.centre - known.centre) < NEAR_MODES ? QUICKEST_PACE : SLOWEST_PACE;
  while (!isSettled && pace < slowest) {
    pace *= 2;
    const lower = meanLogRatio(chain, known, other, pace);
    const upper = -meanLogRatio(chain, other, known, pace);
    const middle = 0.5 * (lower + upper);
    const loss = 0.5 * (upper - lower);
    // While the bounds are far apart, the lighter mode gets the benefit of the doubt.
    const doubt = max(0.0, loss - ACCEPTABLE_LOSS);
    other.logWeight = known.logWeight + copysign(max(0.0, abs(middle) - doubt), middle);
    isSettled = loss < ACCEPTABLE_LOSS || upper < -NEGLIGIBLE || lower > NEGLIGIBLE;
  }
  return pace;
}

/** Stores the modes in the chain's state, and returns one of them, drawn by weight. */
export function weighModes(chain: Chain, found: FoundMode[]): FoundMode {
  let heaviest = found[0];
  let pace = QUICKEST_PACE;
  for (let mode = 1; mode < found.length; mode++) {
    pace = max(pace, compare(chain, heaviest, found[mode]));
    if (found[mode].logWeight > heaviest.logWeight) heaviest = found[mode];
  }
  chain.modes.reset(pace);
  let drawn = heaviest;
  let total = 0.0;
  for (let mode = 0; mode < found.length; mode++) {
    const logWeight = found[mode].logWeight - heaviest.logWeight;
    chain.modes.add(found[mode].centre, logWeight);
    total += Math.exp(logWeight);
    if (chain.random.uniform() * total < Math.exp(logWeight)) drawn = found[mode];
  }
  return drawn;
}
