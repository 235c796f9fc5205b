// A running chain: its state, and the cached likelihood terms that keep a sweep at O(IK).
//
// With R(x, n) = ln Γ(x + n) − ln Γ(x), one individual's ℓ is
//   Σ_{k∉C} R(α_u, n_u + n_s) + Σ_{k∈C} [R(α_u, n_u) + R(α_s, n_s)]    the rising tables
//   + R(U, S + 1) − R(B, S)                                             the individual's terms, if C is not empty
//   − R(A, N + [C is not empty])                                        the totals term
import { range } from '../base/collections.ts';
import { Random } from '../numeric/random.ts';
import { Individual } from './individual.ts';
import type { Column, Model } from './model.ts';
import { ColumnGrid, ColumnScratch, GRID_SIZE } from './moves/column-grid.ts';
import { RisingTable } from './rising-table.ts';
import type { ChainState } from './state.ts';
import { TotalsTerm } from './totals-term.ts';

export interface LiveColumn extends Column {
  /** This column's part of the state's γ. */
  gamma: Uint8Array;
  risingU: RisingTable;
  risingS: RisingTable;
  grid: ColumnGrid;
  responderCount: number;
  /** The responders in order. Only `listResponders` and a pass over the column bring it up to date. */
  responders: Int32Array;
}

export interface Chain {
  model: Model;
  state: ChainState;
  random: Random;
  /** The null subset's index. */
  last: number;
  columns: LiveColumn[];
  people: Individual[];
  totals: TotalsTerm;
  scratch: ColumnScratch;
}

/** Changes one γ to `on`, which must differ from its present value, and updates the rising tables' weights. */
export function setGamma(column: LiveColumn, i: number, on: number): void {
  const sign = 2 * on - 1;
  column.gamma[i] = on;
  column.responderCount += sign;
  column.risingU.weights[column.pooledLevel[i]] -= sign;
  column.risingU.weights[column.unstimulatedLevel[i]] += sign;
  column.risingS.weights[column.stimulatedLevel[i]] += sign;
}

/** The change in the rising-table terms when γ_ik goes from 0 to 1. */
export function cellTerm(column: LiveColumn, i: number): number {
  const risingU = column.risingU.values;
  const responding = risingU[column.unstimulatedLevel[i]] + column.risingS.values[column.stimulatedLevel[i]];
  return responding - risingU[column.pooledLevel[i]];
}

export function listResponders({ free, gamma, responders }: LiveColumn): void {
  let count = 0;
  for (let j = 0; j < free.length; j++) {
    if (gamma[free[j]]) responders[count++] = free[j];
  }
}

/** Adds column k's cell to an individual's sums, or with a sign of −1 takes it away. */
export function addCell(chain: Chain, k: number, i: number, sign: number): void {
  const person = chain.people[i];
  person.U += sign * (chain.state.alphaU[k] + chain.columns[k].unstimulated[i]);
  person.S += sign * chain.columns[k].stimulated[i];
  person.B += sign * chain.state.alphaS[k];
}

/** Flips γ_ik for k < K, with the null indicator following it. The caller updates the individual's terms. */
export function flipCell(chain: Chain, k: number, i: number): void {
  const { last, columns } = chain;
  const person = chain.people[i];
  const on = 1 - columns[k].gamma[i];
  const hadNull = person.countsNull();
  setGamma(columns[k], i, on);
  addCell(chain, k, i, 2 * on - 1);
  person.responses += 2 * on - 1;
  const hasNull = person.countsNull();
  if (hasNull !== hadNull) addCell(chain, last, i, hasNull - hadNull);
  const nullOn = person.responses > 0 ? hasNull : 0;
  if (nullOn !== columns[last].gamma[i]) setGamma(columns[last], i, nullOn);
}

/**
 * Rebuilds every individual's sums from the state. Doing so before each sweep keeps rounding from
 * building up, and makes a sweep the same whether or not a checkpoint came before it.
 */
export function refresh(chain: Chain): void {
  const { last, columns, people } = chain;
  const { alphaU, alphaS } = chain.state;
  for (let i = 0; i < people.length; i++) {
    const person = people[i];
    person.U = person.S = person.B = 0;
    if (person.countsNull()) addCell(chain, last, i, 1);
  }
  chain.totals.A = alphaU[last];
  for (let k = 0; k < last; k++) {
    const { responders, responderCount, stimulated, unstimulated } = columns[k];
    const u = alphaU[k];
    const s = alphaS[k];
    chain.totals.A += u;
    for (let j = 0; j < responderCount; j++) {
      const i = responders[j];
      const person = people[i];
      person.U += u + unstimulated[i];
      person.S += stimulated[i];
      person.B += s;
    }
  }
  for (let i = 0; i < people.length; i++) people[i].updateTerms();
}

function openColumn({ individuals, columns, omegaShape }: Model, state: ChainState, k: number): LiveColumn {
  const fixed = columns[k];
  const gamma = state.gamma.subarray(k * individuals, (k + 1) * individuals);
  const stored = state.grids.subarray(k * GRID_SIZE, (k + 1) * GRID_SIZE);
  const column: LiveColumn = {
    stimulated: fixed.stimulated,
    unstimulated: fixed.unstimulated,
    free: fixed.free,
    priorMean: fixed.priorMean,
    levelsU: fixed.levelsU,
    levelsS: fixed.levelsS,
    pooledLevel: fixed.pooledLevel,
    unstimulatedLevel: fixed.unstimulatedLevel,
    stimulatedLevel: fixed.stimulatedLevel,
    gamma,
    risingU: new RisingTable(fixed.levelsU, state.alphaU[k]),
    risingS: new RisingTable(fixed.levelsS, state.alphaS[k]),
    grid: new ColumnGrid(stored, fixed.priorMean, omegaShape, individuals),
    responderCount: 0,
    responders: new Int32Array(fixed.free.length),
  };
  for (let i = 0; i < gamma.length; i++) {
    column.risingU.weights[fixed.pooledLevel[i]]++;
    if (gamma[i]) setGamma(column, i, 1);
  }
  listResponders(column);
  return column;
}

/** The chain updates `state` in place, all but its random stream, which `chain.random` holds. */
export function openChain(model: Model, state: ChainState): Chain {
  const { individuals } = model;
  const last = model.columns.length - 1;
  const columns = range(last + 1).map((k) => openColumn(model, state, k));
  const people = range(individuals).map((i) => {
    let responses = 0;
    for (let k = 0; k < last; k++) responses += columns[k].gamma[i];
    return new Individual(responses, columns[last].gamma[i]);
  });
  const totals = new TotalsTerm(model.totals, people);
  const random = Random.restore(state.random);
  const chain = { model, state, random, last, columns, people, totals, scratch: new ColumnScratch() };
  refresh(chain);
  return chain;
}
