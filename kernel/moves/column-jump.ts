// The whole-column move. A column often has several modes: nobody responds and α_s roams its prior, or a few respond
// strongly, or many weakly. Single-cell updates cannot cross between them, so this moves (ω, α_s, α_u) with the
// column's γ summed out, and then redraws the column. The scale of all α_s goes along, where the column pulls on it.
import { Chain } from '../chain';
import { Column } from '../column';
import { mapColumn } from './column-map';
import { emptyColumn, logMarginal, placeColumn, weighColumn } from './column-marginal';

function keepRatios(chain: Chain): void {
  const spare = chain.logRatios;
  chain.logRatios = chain.proposedLogRatios;
  chain.proposedLogRatios = spare;
}

/** Refills an empty column from the ratios kept at the current point. */
function drawColumn(chain: Chain, column: Column, odds: f64): void {
  for (let j = 0, count = column.cells.length; j < count; j++) {
    const cell = column.cells[j];
    if (chain.random.logistic() < chain.logRatios[j] + odds) {
      column.responders[column.responderCount] = cell;
      chain.flipCell(column, cell);
    }
    if (cell.on | chain.wasOn[j]) chain.prepare(cell.person);
    if (cell.on !== chain.wasOn[j]) cell.person.changed = 1;
  }
}

/**
 * After warm-up this must be called with a probability proportional to the grid's attempt rate. A `mapShare` above 0
 * maps the grid first. Emptying and refilling the column is paid for once, so further tries come cheaply.
 */
export function jumpColumn(chain: Chain, column: Column, tries: i32, mapShare: f64, holdsScale: bool): void {
  const grid = column.grid;
  const current = chain.current;
  const proposed = chain.proposed;
  const startingAlphaU = chain.alphaU[column.k];
  const silent = chain.people.length - column.responderCount;
  current.odds = chain.random.logitOfBeta(chain.omegaShape + f64(column.responderCount), f64(1 + silent));
  current.alphaS = chain.alphaS[column.k];
  current.alphaU = startingAlphaU;
  current.scale = chain.carriedScale = 0;
  emptyColumn(chain, column);
  if (mapShare > 0) mapColumn(chain, column, current, mapShare, holdsScale);
  weighColumn(chain, column);
  let weight = logMarginal(chain, column, current.odds) + grid.logWeight(current);
  keepRatios(chain);
  let gain = 0.0;
  for (let attempt = 0; attempt < tries; attempt++) {
    grid.propose(chain.random, proposed);
    grid.carryTo(proposed, current, holdsScale);
    gain += placeColumn(chain, column, proposed);
    weighColumn(chain, column);
    const candidate = gain + logMarginal(chain, column, proposed.odds) + grid.logWeight(proposed);
    if (!isFinite(candidate) || !(chain.random.logUniform() < candidate - weight)) continue;
    current.copy(proposed);
    weight = candidate;
    keepRatios(chain);
  }
  placeColumn(chain, column, current);
  drawColumn(chain, column, current.odds);
  if (current.scale !== 0) chain.prepareAll();
  if (current.alphaU === startingAlphaU) return;
  // A has changed, and with it what a first response gains.
  for (let i = 0; i < chain.people.length; i++) if (chain.people[i].responses === 0) chain.prepare(chain.people[i]);
}
