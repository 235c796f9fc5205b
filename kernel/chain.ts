// A running chain: its state, and the cached likelihood terms that keep a sweep at O(IK).
import { Column, findLargeCells, LargeCell } from './column';
import { Cell, Individual, updateSlopes } from './individual';
import { log } from './math';
import { Modes } from './modes/modes';
import { Point } from './moves/column-grid';
import { Random } from './random';
import { Counts, copyInto, State } from './state';
import { TotalsTerm } from './totals-term';

export class Chain {
  random: Random;
  alphaU: StaticArray<f64>;
  alphaS: StaticArray<f64>;
  people: StaticArray<Individual>;
  columns: StaticArray<Column>;
  /** The null subset's index, and its column. */
  last: i32;
  nullColumn: Column;
  largeCells: LargeCell[];
  totals: TotalsTerm;
  modes: Modes;
  /** ω ~ Beta(omegaShape, 1). */
  omegaShape: f64;
  /** With ω integrated out, the log odds of a response given how many others in the column respond. */
  logPriorOdds: StaticArray<f64>;

  // Working memory for the moves.
  current: Point = new Point();
  proposed: Point = new Point();
  /** How far a whole-column move has shifted the scale so far. */
  carriedScale: f64 = 0;
  /** For each free cell of that column: γ before the move, and the log-likelihood ratio at the two points. */
  wasOn: StaticArray<i32>;
  logRatios: StaticArray<f64>;
  proposedLogRatios: StaticArray<f64>;
  proposedAlphas: StaticArray<f64>;
  beforePassage: Position;

  constructor(
    public counts: Counts,
    public state: State,
  ) {
    const individuals = counts.individuals;
    const subsets = counts.subsets;
    const people = new StaticArray<Individual>(individuals);
    const logPriorOdds = new StaticArray<f64>(individuals);
    for (let i = 0; i < individuals; i++) {
      let cells = 0.0;
      for (let at = i; at < individuals * subsets; at += individuals)
        cells += counts.stimulated[at] + counts.unstimulated[at];
      people[i] = new Individual(i, cells);
      logPriorOdds[i] = log((1.0 / f64(subsets) + f64(i)) / f64(individuals - i));
    }
    const columns = new StaticArray<Column>(subsets);
    for (let k = 0; k < subsets; k++) columns[k] = new Column(k, counts, state, people);
    this.random = new Random(state.random[0], state.random[1], state.random[2], state.random[3]);
    this.alphaU = state.alphaU;
    this.alphaS = state.alphaS;
    this.people = people;
    this.columns = columns;
    this.last = subsets - 1;
    this.nullColumn = columns[subsets - 1];
    this.largeCells = findLargeCells(columns);
    this.totals = new TotalsTerm(people);
    this.modes = new Modes(state.modes);
    this.omegaShape = 1.0 / f64(subsets);
    this.logPriorOdds = logPriorOdds;
    this.wasOn = new StaticArray<i32>(individuals);
    this.logRatios = new StaticArray<f64>(individuals);
    this.proposedLogRatios = new StaticArray<f64>(individuals);
    this.proposedAlphas = new StaticArray<f64>(subsets);
    this.beforePassage = new Position(counts);
  }

  /** ln α_s of the null subset. It stands for the scale of all α_s, and tells distant modes apart. */
  scale(): f64 {
    return log(this.alphaS[this.last]);
  }

  /** Adds a cell to its individual's sums, or with a sign of −1 takes it away. */
  addCell(k: i32, cell: Cell, sign: f64): void {
    const person = cell.person;
    person.U += sign * (this.alphaU[k] + cell.unstimulated);
    person.S += sign * cell.stimulated;
    person.B += sign * this.alphaS[k];
    person.hasTerm = false;
  }

  /** Flips γ_ik for k < K, with the null indicator following it. */
  flipCell(column: Column, cell: Cell): void {
    const person = cell.person;
    const nullCell = this.nullColumn.cells[person.index];
    const on = 1 - cell.on;
    const hadNull = person.countsNull();
    column.setGamma(cell, on);
    this.addCell(column.k, cell, f64(2 * on - 1));
    person.responses += 2 * on - 1;
    const hasNull = person.countsNull();
    if (hasNull !== hadNull) this.addCell(this.last, nullCell, f64(hasNull - hadNull));
    const nullOn = person.responses > 0 ? hasNull : 0;
    if (nullOn !== nullCell.on) this.nullColumn.setGamma(nullCell, nullOn);
  }

  /** Flips γ_iK for someone with two or more responses, for whom it is free. */
  flipNull(nullCell: Cell): void {
    const on = 1 - nullCell.on;
    nullCell.person.latentNull = on;
    this.nullColumn.setGamma(nullCell, on);
    this.addCell(this.last, nullCell, f64(2 * on - 1));
  }

  /** A first response brings the null in, and adds one to N in the totals term. */
  firstResponseTerm(person: Individual): f64 {
    return this.nullColumn.cellTerm(this.nullColumn.cells[person.index]) - log(this.totals.A + person.cells);
  }

  /** Brings the slopes that quick tests read up to date with an individual's sums. */
  prepare(person: Individual): void {
    const nullCell = this.nullColumn.cells[person.index];
    const nullU = this.alphaU[this.last] + nullCell.unstimulated;
    const nullS = this.alphaS[this.last] + nullCell.stimulated;
    updateSlopes(person);
    person.curvatureIfOff = person.responses === 0 || person.latentNull ? 3.0 / min(nullU, nullS) : Infinity;
    person.curvatureIfOn = person.responses > 1 ? person.curvatureIfOff : Infinity;
    person.entry = person.responses === 0 ? this.firstResponseTerm(person) + person.term() : 0.0;
  }

  prepareAll(): void {
    for (let i = 0, count = this.people.length; i < count; i++) this.prepare(this.people[i]);
  }

  /**
   * Rebuilds every individual's sums from the state. Doing so before each sweep keeps rounding from building up, and
   * makes a sweep the same whether or not a checkpoint came before it.
   */
  refresh(): void {
    const nullCells = this.nullColumn.cells;
    for (let i = 0, count = nullCells.length; i < count; i++) {
      const person = nullCells[i].person;
      person.U = person.S = person.B = 0;
      this.addCell(this.last, nullCells[i], f64(person.countsNull()));
    }
    let A = this.alphaU[this.last];
    for (let k = 0; k < this.last; k++) {
      const column = this.columns[k];
      const responders = column.responders;
      A += this.alphaU[k];
      for (let j = 0, count = column.responderCount; j < count; j++) this.addCell(k, responders[j], 1);
    }
    this.totals.A = A;
  }

  /** Takes γ from an array, and brings every cache up to date with it and with α. */
  load(gamma: StaticArray<u8>): void {
    const individuals = this.people.length;
    for (let i = 0; i < individuals; i++) {
      this.people[i].responses = 0;
      this.people[i].latentNull = i32(gamma[this.last * individuals + i]);
    }
    for (let k = 0; k <= this.last; k++) {
      const column = this.columns[k];
      for (let j = 0; j < column.cells.length; j++) {
        const cell = column.cells[j];
        const on = i32(gamma[k * individuals + cell.person.index]);
        if (on !== cell.on) column.setGamma(cell, on);
        if (k < this.last) cell.person.responses += on;
      }
      column.listResponders();
      column.risingU.moveTo(this.alphaU[k]);
      column.risingS.moveTo(this.alphaS[k]);
    }
    this.refresh();
  }

  storeGamma(gamma: StaticArray<u8>): void {
    for (let k = 0; k <= this.last; k++) {
      const cells = this.columns[k].cells;
      for (let j = 0; j < cells.length; j++) gamma[k * this.people.length + cells[j].person.index] = u8(cells[j].on);
    }
  }
}

/** A copy of α and γ, to come back to. */
export class Position {
  alphaU: StaticArray<f64>;
  alphaS: StaticArray<f64>;
  gamma: StaticArray<u8>;

  constructor(counts: Counts) {
    this.alphaU = new StaticArray<f64>(counts.subsets);
    this.alphaS = new StaticArray<f64>(counts.subsets);
    this.gamma = new StaticArray<u8>(counts.individuals * counts.subsets);
  }

  save(chain: Chain): Position {
    copyInto<f64>(this.alphaU, chain.alphaU);
    copyInto<f64>(this.alphaS, chain.alphaS);
    chain.storeGamma(this.gamma);
    return this;
  }

  restore(chain: Chain): void {
    copyInto<f64>(chain.alphaU, this.alphaU);
    copyInto<f64>(chain.alphaS, this.alphaS);
    chain.load(this.gamma);
  }
}
