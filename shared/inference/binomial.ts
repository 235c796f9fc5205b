// Exact intervals for a proportion. Whole-number shapes need only a binomial sum, which keeps the report's script small.

/** The least number in (low, high] that meets a condition. Once true, the condition must stay true. */
export function leastWhere(from: number, to: number, holds: (value: number) => boolean): number {
  let [low, high] = [from, to];
  for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high === 0 ? 0 : high;
}

function chanceOfFewer(successes: number, trials: number, p: number): number {
  const logOdds = Math.log(p) - Math.log1p(-p);
  let logTerm = trials * Math.log1p(-p);
  let total = 0;
  for (let j = 0; j < successes; j++) {
    total += Math.exp(logTerm);
    logTerm += logOdds + Math.log((trials - j) / (j + 1));
  }
  return total;
}

/** A quantile of Beta(a, b), for whole a and b of at least 1. */
export const betaQuantile = (probability: number, a: number, b: number): number =>
  leastWhere(0, 1, (p) => chanceOfFewer(a, a + b - 1, p) <= 1 - probability);

/** Clopper and Pearson's 95% interval, as R's binom.test gives it. */
export const clopperPearson = (successes: number, trials: number): [lower: number, upper: number] => [
  successes === 0 ? 0 : betaQuantile(0.025, successes, trials - successes + 1),
  successes === trials ? 1 : betaQuantile(0.975, successes + 1, trials - successes),
];
