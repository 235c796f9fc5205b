// When a chain in Lambda saves its work, and when it stops.
import type { ChainContext } from '../shared/pipeline/context.ts';

/** A chain pauses unless it has time for two more segments and this margin, which allows for a slow write. */
const MARGIN_MS = 15_000;
/** Every check reads every checkpoint, so they are rare. A crash loses at most this much work. */
const SAVE_EVERY_MS = 450_000;

export function chainClock(millisecondsLeft: () => number): Pick<ChainContext, 'shouldPause' | 'shouldSave'> {
  let left = millisecondsLeft();
  let leftAtSave = left;
  return {
    shouldPause() {
      const before = left;
      left = millisecondsLeft();
      return left < MARGIN_MS + 2 * (before - left);
    },
    shouldSave() {
      if (leftAtSave - left < SAVE_EVERY_MS) return false;
      leftAtSave = left;
      return true;
    },
  };
}
