// Warm-up's search for distant modes. The scale is driven outwards from where the chain is, and let go at intervals.
// Where it does not come back to a known mode, it has found another.
import { Chain, Position } from '../chain';
import { copyInto, copyOf } from '../state';
import { SweepSettings, sweep } from '../sweep';
import { MOST_MODES } from './modes';
import { drive, relax } from './passage';
import { FoundMode, weighModes } from './weights';

/** The scale is let go after every STEPS_PER_STOP steps of this size. */
const STEP = 0.125;
const STEPS_PER_STOP = 5;
const MOST_STOPS = 10;
/** The search turns back once it has descended this many nats. The deepest barrier seen in real data is under 30. */
const DEEPEST = 90.0;
const MAPS_BETWEEN_MODES = 7;
const SWEEPS_AT_STOP = 3;
const SWEEPS_TO_SETTLE = 24;
/** A chain that comes this near to a mode's centre is in that mode. */
const NEAR = 0.2;
/** The scale seldom ranges further than this within one mode, in so few sweeps. */
const WIDEST_MODE = 1.1;
const MOST_SETTLINGS = 5;

class Search {
  found: FoundMode[] = [];
  private settings: SweepSettings = new SweepSettings();
  /** The range of the scale in the last wander. */
  private lowest: f64 = 0;
  private highest: f64 = 0;

  constructor(private chain: Chain) {}

  /** The mean of the scale over some free sweeps, or NaN as soon as it comes to a known mode. */
  private wander(mapShare: f64): f64 {
    let total = 0.0;
    this.lowest = Infinity;
    this.highest = -Infinity;
    for (let n = 0; n < SWEEPS_TO_SETTLE; n++) {
      this.settings.mapShare = n === 0 ? mapShare : 0.0;
      sweep(this.chain, this.settings);
      const scale = this.chain.scale();
      for (let mode = 0; mode < this.found.length; mode++) if (abs(scale - this.found[mode].centre) < NEAR) return NaN;
      total += scale;
      this.lowest = min(this.lowest, scale);
      this.highest = max(this.highest, scale);
    }
    return total / f64(SWEEPS_TO_SETTLE);
  }

  /** Wanders on while the scale is still on its way, because a mean over two modes is the centre of neither. */
  settle(): f64 {
    let centre = this.wander(0);
    for (let left = MOST_SETTLINGS; left > 1 && !isNaN(centre); left--) {
      if (this.highest - this.lowest < WIDEST_MODE && abs(this.chain.scale() - centre) < WIDEST_MODE / 4) break;
      centre = this.wander(0);
    }
    return centre;
  }

  record(centre: f64): void {
    this.found.push(new FoundMode(centre, new Position(this.chain.counts).save(this.chain)));
  }

  letGo(): void {
    if (isNaN(this.wander(0)) || isNaN(this.wander(0.5))) return;
    const centre = this.settle();
    // A mean can lie at a known mode although every draw missed it, where the posterior is broad.
    for (let mode = 0; mode < this.found.length; mode++) if (!(abs(centre - this.found[mode].centre) >= NEAR)) return;
    if (this.found.length < MOST_MODES) this.record(centre);
  }

  explore(direction: i32): void {
    const chain = this.chain;
    let height = 0.0;
    this.found[0].position.restore(chain);
    for (let stop = 0; stop < MOST_STOPS; stop++) {
      for (let step = 0; step < STEPS_PER_STOP; step++) {
        height += drive(chain, f64(direction) * STEP, 1);
        if (!(height > -DEEPEST)) return;
        relax(chain, 1, 0);
      }
      // A column switches between its own modes only once its grid knows how they look at this scale.
      for (let n = 0; n < SWEEPS_AT_STOP; n++) relax(chain, 1, n === 0 ? 0.6 : 0.0);
      chain.beforePassage.save(chain);
      this.letGo();
      chain.beforePassage.restore(chain);
    }
  }
}

/** Gives each column a grid that serves every mode, and the ground between them. */
function mapAllModes(chain: Chain, found: FoundMode[]): void {
  let maps = 0.0;
  for (let mode = 1; mode < found.length; mode++) {
    const shift = (found[0].centre - found[mode].centre) / f64(MAPS_BETWEEN_MODES - 1);
    found[mode].position.restore(chain);
    for (let place = 0; place < MAPS_BETWEEN_MODES; place++) {
      if (place > 0) drive(chain, shift, STEPS_PER_STOP);
      relax(chain, 1, 1.0 / ++maps);
    }
  }
}

/** With `mayMove`, the chain goes on from a mode drawn by its weight. Otherwise it stays where it was. */
export function searchForModes(chain: Chain, mayMove: bool): void {
  const start = new Position(chain.counts).save(chain);
  const grids = copyOf<f32>(chain.state.grids);
  const pulls = copyOf<f32>(chain.state.pulls);
  const search = new Search(chain);
  search.record(search.settle());
  search.explore(-1);
  search.explore(1);
  copyInto<f32>(chain.state.grids, grids);
  copyInto<f32>(chain.state.pulls, pulls);
  for (let k = 0; k <= chain.last; k++) chain.columns[k].grid.rebuild();
  const found = search.found;
  if (found.length > 1) mapAllModes(chain, found);
  const drawn = weighModes(chain, found);
  (mayMove ? drawn.position : start).restore(chain);
}
