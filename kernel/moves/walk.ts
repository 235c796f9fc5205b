// The guided random walk of Gustafson (1998), which every move of α uses. It keeps its direction until a step is
// rejected, and so crosses a posterior in far fewer steps than a walk that turns at random. The direction is the sign of
// the stored step size.
import { Random } from '../random';

const LARGEST_STEP = 5.0;

/** A passage needs moves that are reversible, so its steps take a random direction and leave the stored one alone. */
export function nextJump(random: Random, steps: StaticArray<f64>, k: i32, isGuided: bool): f64 {
  // Lengths stay between half and one and a half steps, which wastes no proposal (Yang and Rodríguez 2013).
  const jump = steps[k] * (0.5 + random.uniform());
  return isGuided || random.uniform() < 0.5 ? jump : -jump;
}

/** Call this when a step is rejected. It returns false, for the move to pass on. */
export function turnBack(steps: StaticArray<f64>, k: i32, isGuided: bool): bool {
  if (isGuided) steps[k] = -steps[k];
  return false;
}

/** One Robbins–Monro step of a log step size towards the target acceptance rate. */
export function adaptStep(steps: StaticArray<f64>, tries: StaticArray<f64>, k: i32, accepted: bool, target: f64): void {
  tries[k] += 1;
  const size = abs(steps[k]) * Math.exp(min(1.0, 10.0 / tries[k]) * (f64(accepted) - target));
  steps[k] = copysign(min(LARGEST_STEP, size), steps[k]);
}
