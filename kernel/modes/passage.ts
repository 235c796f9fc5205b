// The move between distant modes. It drives the scale from one mode to another in small steps, lets everything else
// follow between the steps, and then accepts or rejects the whole passage. This is Neal's (1996) tempered transition,
// in the form of Nilmeier, Crooks, Minh and Chodera (2011): the log ratio is the sum of the steps' own.
import { Chain } from '../chain';
import { log } from '../math';
import { expandTerms, stepAlphaS, stepAlphaU } from '../moves/alpha-steps';
import { updateNull } from '../moves/null-column';
import { acceptScale, proposeScale } from '../moves/rescale';
import { updateColumns } from '../sweep';
import { Modes } from './modes';

/** At most this share of sweeps try a passage, and passages cost at most this many sweeps for each ordinary one. */
const HIGHEST_RATE = 0.3;
const HIGHEST_COST = 6.0;
/** A mode is tried at least this often, relative to that rate, in case its weight was underestimated. */
const LOWEST_SHARE = 0.002;
/** Whole-column moves cross between modes that are nearer than this, so passages between those are only a safeguard. */
export const NEAR_MODES = 1.1;
const SHARE_IF_NEAR = 0.02;

function stepAlphasBesideScale(chain: Chain, direction: i32): void {
  expandTerms(chain);
  for (let left = chain.last + 1, k = direction > 0 ? 0 : chain.last; left > 0; left--, k += direction) {
    if (direction > 0) stepAlphaU(chain, chain.columns[k], false);
    if (k < chain.last) stepAlphaS(chain, chain.columns[k], false);
    if (direction < 0) stepAlphaU(chain, chain.columns[k], false);
  }
}

/**
 * A sweep that holds the scale still. Each of its updates is reversible, and the two directions make them in opposite
 * orders. So a passage downwards is the exact reverse of one upwards, which the ratio relies on.
 */
export function relax(chain: Chain, direction: i32, mapShare: f64): void {
  if (direction > 0) updateNull(chain, true);
  else {
    chain.prepareAll();
    stepAlphasBesideScale(chain, direction);
    chain.refresh();
  }
  chain.prepareAll();
  updateColumns(chain, direction, 1, mapShare, true);
  if (direction > 0) stepAlphasBesideScale(chain, direction);
  else updateNull(chain, true);
  chain.nullColumn.listResponders();
  chain.refresh();
}

/** Adds `shift` to the scale in this many steps, whatever that costs. Returns the log ratio. */
export function drive(chain: Chain, shift: f64, steps: i32): f64 {
  let logRatio = 0.0;
  chain.refresh();
  for (let step = 0; step < steps; step++) {
    if (step > 0) relax(chain, shift > 0 ? 1 : -1, 0);
    logRatio += proposeScale(chain, shift / f64(steps));
    acceptScale(chain);
  }
  return logRatio;
}

export function stepsFor(shift: f64, pace: f64): i32 {
  return i32(ceil(abs(shift) * pace));
}

/** A lighter mode is tried less often, because most passages to it would be rejected. */
function shareOf(modes: Modes, from: i32, to: i32): f64 {
  const share = min(1.0, Math.exp(modes.logWeight(to) - modes.logWeight(from)));
  return max(LOWEST_SHARE, abs(modes.centre(to) - modes.centre(from)) < NEAR_MODES ? SHARE_IF_NEAR * share : share);
}

function baseRate(modes: Modes): f64 {
  let cost = 0.0;
  let weights = 0.0;
  for (let from = 0; from < modes.count; from++) {
    const weight = Math.exp(modes.logWeight(from));
    weights += weight;
    for (let to = 0; to < modes.count; to++)
      cost += weight * shareOf(modes, from, to) * f64(stepsFor(modes.centre(to) - modes.centre(from), modes.pace));
  }
  return min(min(HIGHEST_RATE, 1.0 / f64(modes.count - 1)), (HIGHEST_COST * weights) / cost);
}

/** Now and then tries a passage to another mode, `interval` times less often than usual. Call it after a sweep. */
export function tryPassage(chain: Chain, interval: i32): void {
  const modes = chain.modes;
  if (modes.count < 2) return;
  const from = modes.at(chain.scale());
  let chance = (chain.random.uniform() * f64(interval)) / baseRate(modes);
  let to = 0;
  for (; to < modes.count; to++) {
    if (to !== from) chance -= shareOf(modes, from, to);
    if (chance < 0) break;
  }
  if (to === modes.count) return;
  const shift = modes.centre(to) - modes.centre(from);
  // From anywhere else, the opposite passage would never be tried.
  if (modes.at(chain.scale() + shift) !== to) return;
  chain.beforePassage.save(chain);
  const logRatio = drive(chain, shift, stepsFor(shift, modes.pace));
  if (!(chain.random.logUniform() < logRatio + log(shareOf(modes, to, from) / shareOf(modes, from, to))))
    chain.beforePassage.restore(chain);
}
