// In a sample that is largely positive even without stimulation, the large cells fit only all together, or not at all.
// A chain can start in an arrangement of them that is hundreds of nats too light, and never leave. So warm-up tries the
// two plain arrangements, and keeps one that is far better. Nearer rivals are left for the diagnostics to show.
import { Chain, Position } from '../chain';
import { logDensity } from '../log-density';
import { SweepSettings, sweep } from '../sweep';

/** Such a sample has at least this share of its control's cells outside the null subset. */
const POSITIVE_SHARE = 0.25;
const MOST_INDIVIDUALS = 4;
const SWEEPS_TO_SETTLE = 20;
const SWEEPS_TO_JUDGE = 8;
/** Modes of like weight differ by less than this in their mean log density. */
const DECISIVE = 30.0;

function meanLogDensity(chain: Chain, settling: i32): f64 {
  const settings = new SweepSettings();
  let total = 0.0;
  for (let n = -settling; n < SWEEPS_TO_JUDGE; n++) {
    sweep(chain, settings);
    if (n >= 0) total += logDensity(chain);
  }
  return total / f64(SWEEPS_TO_JUDGE);
}

function isLargelyPositive(chain: Chain, individual: i32): bool {
  let cells = 0.0;
  for (let k = 0; k <= chain.last; k++) cells += chain.counts.unstimulated[k * chain.people.length + individual];
  return chain.nullColumn.cells[individual].unstimulated <= (1.0 - POSITIVE_SHARE) * cells;
}

/** Turns all of an individual's free cells on, with α_s in proportion to them, or turns them all off. */
function rearrange(chain: Chain, position: Position, individual: i32, on: bool): void {
  const counts = chain.counts;
  const nullAt = chain.last * counts.individuals;
  const perCell = position.alphaS[chain.last] / max(1.0, counts.stimulated[nullAt + individual]);
  let responds = false;
  for (let k = 0, at = individual; k < chain.last; k++, at += counts.individuals) {
    position.gamma[at] = on ? counts.free[at] : 0;
    if (!position.gamma[at]) continue;
    responds = true;
    position.alphaS[k] = min(perCell * counts.stimulated[at], counts.priorMeans[k]);
  }
  // The others may have dropped their nulls to suit this individual.
  for (let i = 0; i < counts.individuals; i++)
    position.gamma[nullAt + i] = u8(i === individual ? responds : chain.people[i].responses > 0);
}

export function leaveTraps(chain: Chain): void {
  let best: Position | null = null;
  let highest = 0.0;
  for (let i = 0, tried = 0; i < chain.people.length && tried < MOST_INDIVIDUALS; i++) {
    if (!isLargelyPositive(chain, i)) continue;
    if (tried++ === 0) {
      highest = meanLogDensity(chain, 0);
      best = new Position(chain.counts).save(chain);
    }
    for (let on = 1; on >= 0; on--) {
      rearrange(chain, chain.beforePassage.save(chain), i, on === 1);
      chain.beforePassage.restore(chain);
      const found = meanLogDensity(chain, SWEEPS_TO_SETTLE);
      if (found > highest + DECISIVE) {
        highest = found;
        (best as Position).save(chain);
      }
      (best as Position).restore(chain);
    }
  }
}
