// Which responses the model allows. The rest are fixed at 0: this is part of the model, not a starting value.
import { type Matrix, sum } from '../numeric/arrays.ts';
import { fastLog, logGamma } from '../numeric/fast-math.ts';

const FISHER_LEVEL = 0.025;

const logChoose = (n: number, k: number): number => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);

/** The logarithm of the hypergeometric tail P(X ≥ s) of the table [[s, u], [totalS, totalU]], for an s above its expectation. */
function logFisherTail(s: number, u: number, totalS: number, totalU: number): number {
  const drawn = s + u;
  const first = s + totalS;
  const second = u + totalU;
  // Terms are taken relative to the first, because Math.exp differs between machines.
  let term = 1;
  let tail = 0;
  for (let x = s; term > tail * 1e-17; x++) {
    tail += term;
    term *= ((first - x) * (drawn - x)) / ((x + 1) * (second - drawn + x + 1));
  }
  return fastLog(tail) + logChoose(first, s) + logChoose(second, u) - logChoose(first + second, drawn);
}

/** One row per individual and one column per subset, the null left out. */
export function freeCells(n_s: Matrix, n_u: Matrix, withFisher: boolean): boolean[][] {
  return n_s.map((row, i) => {
    const totalS = sum(row);
    const totalU = sum(n_u[i]);
    return row.slice(0, -1).map((s, k) => {
      const u = n_u[i][k];
      // Without a rise the tail is near one half or above, so the test can only narrow this rule.
      const rose = s / totalS > u / totalU;
      return rose && (!withFisher || logFisherTail(s, u, totalS, totalU) < fastLog(FISHER_LEVEL));
    });
  });
}
