// The whole-column move. A column often has several modes: nobody responds and α_s roams its prior, or a few respond
// strongly, or many weakly. Single-cell updates cannot cross between them, so this moves (ω, α_s, α_u) with the
// column's γ summed out, and then redraws the column.
import { Chain } from '../chain';
import { Column } from '../column';
import { mapColumn } from './column-map';
import { emptyColumn, logMarginal, placeColumn, weighColumn } from './column-marginal';

function keepRatios(column: Column): void {
  for (let j = 0, count = column.cells.length; j < count; j++)
    column.cells[j].logRatio = column.cells[j].proposedLogRatio;
}

/** Refills an empty column from the ratios kept at the current point. */
function drawColumn(chain: Chain, column: Column, odds: f64): void {
  for (let j = 0, count = column.cells.length; j < count; j++) {
    const cell = column.cells[j];
    if (chain.random.logistic() < cell.logRatio + odds) {
      column.responders[column.responderCount] = cell;
      chain.flipCell(column, cell);
    }
    if (cell.on | cell.wasOn) chain.prepare(cell.person);
    if (cell.on !== cell.wasOn) cell.person.changed = 1;
  }
}

/**
 * After warm-up this must be called with a probability proportional to the grid's attempt rate. A `mapShare` above 0
 * maps the grid first. Emptying and refilling the column is paid for once, so further tries come cheaply.
 */
export function jumpColumn(chain: Chain, column: Column, tries: i32, mapShare: f64): void {
  const grid = column.grid;
  const current = chain.current;
  const proposed = chain.proposed;
  const startingAlphaU = chain.alphaU[column.k];
  const silent = chain.people.length - column.responderCount;
  current.odds = chain.random.logitOfBeta(chain.omegaShape + f64(column.responderCount), f64(1 + silent));
  current.alphaS = chain.alphaS[column.k];
  current.alphaU = startingAlphaU;
  emptyColumn(chain, column);
  if (mapShare > 0) mapColumn(chain, column, current, mapShare);
  weighColumn(chain, column);
  keepRatios(column);
  let weight = logMarginal(chain, column, current.odds) + grid.logWeight(current);
  let gain = 0.0;
  for (let attempt = 0; attempt < tries; attempt++) {
    grid.propose(chain.random, proposed);
    proposed.alphaU = grid.carryAlphaU(current, proposed.alphaS);
    gain += placeColumn(chain, column, proposed);
    weighColumn(chain, column);
    const candidate = gain + logMarginal(chain, column, proposed.odds) + grid.logWeight(proposed);
    if (!isFinite(candidate) || !(chain.random.logUniform() < candidate - weight)) continue;
    current.odds = proposed.odds;
    current.alphaS = proposed.alphaS;
    current.alphaU = proposed.alphaU;
    weight = candidate;
    keepRatios(column);
  }
  placeColumn(chain, column, current);
  drawColumn(chain, column, current.odds);
  if (current.alphaU === startingAlphaU) return;
  // A has changed, and with it what a first response gains.
  for (let i = 0; i < chain.people.length; i++) if (chain.people[i].responses === 0) chain.prepare(chain.people[i]);
}
