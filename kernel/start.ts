// A chain's starting values. They are dispersed, so that chains that agree later have truly forgotten them.
import { Chain } from './chain';

/** Starting sums of α are spread evenly, on the log scale, over the range seen in real studies. */
const LOWEST_CONCENTRATION = 30.0;
const HIGHEST_CONCENTRATION = 30000.0;
const FIRST_STEP = 0.5;

function disperseAlphas(chain: Chain, counts: StaticArray<f64>, alphas: StaticArray<f64>): void {
  const individuals = chain.people.length;
  const spread = Math.log(HIGHEST_CONCENTRATION / LOWEST_CONCENTRATION);
  const concentration = LOWEST_CONCENTRATION * Math.exp(spread * chain.random.uniform());
  let cells = 0.0;
  for (let k = 0; k <= chain.last; k++) {
    alphas[k] = 1;
    for (let i = 0; i < individuals; i++) alphas[k] += counts[k * individuals + i];
    cells += alphas[k];
  }
  for (let k = 0; k <= chain.last; k++) alphas[k] *= (concentration / cells) * Math.exp(chain.random.normal());
}

/** Each column starts with its own random share of responders, so that chains begin in different modes. */
export function disperse(chain: Chain): void {
  const state = chain.state;
  const individuals = chain.people.length;
  disperseAlphas(chain, chain.counts.unstimulated, state.alphaU);
  disperseAlphas(chain, chain.counts.stimulated, state.alphaS);
  for (let k = 0; k < chain.last; k++) {
    const cells = chain.columns[k].cells;
    const share = chain.random.uniform();
    for (let j = 0; j < cells.length; j++) {
      if (chain.random.uniform() >= share) continue;
      state.gamma[k * individuals + cells[j].person.index] = 1;
      state.gamma[chain.last * individuals + cells[j].person.index] = 1;
    }
  }
  state.stepU.fill(FIRST_STEP);
  state.stepS.fill(FIRST_STEP);
}
