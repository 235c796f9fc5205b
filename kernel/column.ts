// One subset's part of a chain: its cells, its rising tables and its proposal.
import { Cell, Individual } from './individual';
import { ColumnGrid } from './moves/column-grid';
import { RisingTable } from './rising-table';
import { Counts, copyOf, State } from './state';

export class Column {
  /** The cells that may respond. The null column has one for everybody. */
  cells: StaticArray<Cell>;
  /** n_u + n_s of every individual. */
  pooled: StaticArray<f64>;
  priorMean: f64;
  risingU: RisingTable;
  risingS: RisingTable;
  grid: ColumnGrid;
  responderCount: i32 = 0;
  /** Only `listResponders` and a pass over the column bring this list up to date. */
  responders: StaticArray<Cell>;

  constructor(
    public k: i32,
    counts: Counts,
    state: State,
    people: StaticArray<Individual>,
  ) {
    const individuals = counts.individuals;
    const first = k * individuals;
    let freeCount = 0;
    for (let i = 0; i < individuals; i++) freeCount += i32(counts.free[first + i]);
    const cells = new StaticArray<Cell>(freeCount);
    const pooled = new StaticArray<f64>(individuals);
    const countsU = new StaticArray<f64>(individuals + freeCount);
    const countsS = new StaticArray<f64>(freeCount);
    for (let i = 0, j = 0; i < individuals; i++) {
      countsU[i] = pooled[i] = counts.stimulated[first + i] + counts.unstimulated[first + i];
      if (!counts.free[first + i]) continue;
      countsS[j] = counts.stimulated[first + i];
      countsU[individuals + j] = counts.unstimulated[first + i];
      cells[j] = new Cell(countsS[j], countsU[individuals + j], people[i]);
      j++;
    }
    this.cells = cells;
    this.pooled = pooled;
    this.responders = copyOf<Cell>(cells);
    this.priorMean = counts.priorMeans[k];
    this.risingU = new RisingTable(countsU);
    this.risingS = new RisingTable(countsS);
    this.grid = new ColumnGrid(state, k, counts.priorMeans[k], 1.0 / f64(counts.subsets), individuals);
    for (let i = 0; i < individuals; i++) this.risingU.weights[this.risingU.levelOf(pooled[i])] += 1;
    for (let j = 0; j < freeCount; j++) {
      const cell = cells[j];
      cell.pooledLevel = this.risingU.levelOf(cell.stimulated + cell.unstimulated);
      cell.unstimulatedLevel = this.risingU.levelOf(cell.unstimulated);
      cell.stimulatedLevel = this.risingS.levelOf(cell.stimulated);
    }
  }

  /** Sets one γ that has the other value now, and moves its count between the rising tables' levels. */
  setGamma(cell: Cell, on: i32): void {
    const sign = 2 * on - 1;
    const weightsU = this.risingU.weights;
    cell.on = on;
    this.responderCount += sign;
    weightsU[cell.pooledLevel] -= f64(sign);
    weightsU[cell.unstimulatedLevel] += f64(sign);
    this.risingS.weights[cell.stimulatedLevel] += f64(sign);
  }

  /** The change in the rising tables' terms when this γ goes from 0 to 1. */
  cellTerm(cell: Cell): f64 {
    const valuesU = this.risingU.values;
    return valuesU[cell.unstimulatedLevel] + this.risingS.values[cell.stimulatedLevel] - valuesU[cell.pooledLevel];
  }

  listResponders(): void {
    const cells = this.cells;
    for (let j = 0, listed = 0, count = cells.length; j < count; j++) {
      this.responders[listed] = cells[j];
      listed += cells[j].on;
    }
  }
}

/** A cell can stand in for the null if it has at least this share of the null's count. */
const LEAST_SHARE = 0.02;

export class LargeCell {
  constructor(
    public column: Column,
    public cell: Cell,
  ) {}
}

export function findLargeCells(columns: StaticArray<Column>): LargeCell[] {
  const found: LargeCell[] = [];
  const nullCells = columns[columns.length - 1].cells;
  for (let k = 0; k < columns.length - 1; k++) {
    for (let j = 0; j < columns[k].cells.length; j++) {
      const cell = columns[k].cells[j];
      if (cell.stimulated >= LEAST_SHARE * nullCells[cell.person.index].stimulated)
        found.push(new LargeCell(columns[k], cell));
    }
  }
  return found;
}
