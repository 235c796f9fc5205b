// In a sample whose cells are mostly positive, either the null or one large subset takes up what the other responses
// change. Turning on both, or neither, fits badly, so single-cell updates cannot pass between the two. This swaps them.
import { Chain } from '../chain';
import { risingDifference } from '../math';

/** A Metropolis step for each large cell that differs from its null. ω and ω_K are integrated out. */
export function swapWithNull(chain: Chain): void {
  const nullColumn = chain.nullColumn;
  let latentNulls = 0;
  for (let i = 0; i < chain.people.length; i++) latentNulls += chain.people[i].latentNull;
  for (let at = 0; at < chain.largeCells.length; at++) {
    const column = chain.largeCells[at].column;
    const cell = chain.largeCells[at].cell;
    const person = cell.person;
    // The null must be free both before and after.
    if (cell.on === person.latentNull || person.responses - cell.on < 2) continue;
    const nullCell = nullColumn.cells[person.index];
    const sign = f64(1 - 2 * cell.on);
    const U = chain.alphaU[column.k] + cell.unstimulated - chain.alphaU[chain.last] - nullCell.unstimulated;
    const S = person.S + sign * (cell.stimulated - nullCell.stimulated);
    const B = chain.alphaS[column.k] - chain.alphaS[chain.last];
    const ofCell = column.cellTerm(cell) + chain.logPriorOdds[column.responderCount - cell.on];
    const ofNull = nullColumn.cellTerm(nullCell) + chain.logPriorOdds[latentNulls - nullCell.on];
    const swapped = risingDifference(person.U + sign * U, S + 1.0, person.B + sign * B, S);
    if (!(chain.random.logUniform() < sign * (ofCell - ofNull) + swapped - person.term())) continue;
    chain.flipCell(column, cell);
    column.listResponders();
    latentNulls += 1 - 2 * nullCell.on;
    chain.flipNull(nullCell);
    person.changed = 1;
  }
}
