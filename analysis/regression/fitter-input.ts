// What the matrix-level fitters take.
import { InputError } from '../../shared/base/errors.ts';
import type { Matrix } from '../../shared/numeric/arrays.ts';

export interface FitterInput {
  /** A row per observation, with a column of ones if there is an intercept. */
  X: Matrix;
  y: number[];
  weights?: number[];
  offset?: number[];
  /** Coefficients to start from. */
  start?: number[];
  maxit?: number;
  epsilon?: number;
  /** Called after each iteration with the deviance, or minus the log-likelihood. `true` prints them to standard error. */
  trace?: boolean | ((iteration: number, objective: number) => void);
  /** Also return the QR decomposition of the weighted, unaliased columns. */
  qr?: boolean;
}

/** Bad input that is one observation's fault, so that a caller can name its row in the user's file. */
export class ObservationError extends InputError {
  readonly index: number;
  readonly problem: string;

  constructor(index: number, problem: string) {
    super(`Observation ${index + 1}: ${problem}`);
    this.index = index;
    this.problem = problem;
  }
}

export function completeInput({ X, y, weights = y.map(() => 1), offset = y.map(() => 0), start, trace }: FitterInput): {
  weights: number[];
  offset: number[];
  trace: (iteration: number, objective: number) => void;
} {
  if (
    y.length === 0 ||
    [X, weights, offset].some(({ length }) => length !== y.length) ||
    X.some(({ length }) => length !== X[0].length)
  ) {
    throw new InputError('X, y, weights and offset need one entry for each observation, and the rows of X one length.');
  }
  if (start && (start.length !== X[0].length || !start.every(Number.isFinite)))
    throw new InputError('start needs a number for each column of X.');
  y.forEach((value, at) => {
    if (![value, weights[at], offset[at], ...X[at]].every(Number.isFinite))
      throw new ObservationError(at, 'it has a value that is not a finite number.');
    if (weights[at] < 0) throw new ObservationError(at, `its weight, ${weights[at]}, is negative.`);
  });
  if (!weights.some((weight) => weight > 0)) throw new InputError('Every weight is 0.');
  const print = (iteration: number, objective: number): void => console.error(`iteration ${iteration}: ${objective}`);
  return { weights, offset, trace: trace === true ? print : trace || (() => {}) };
}
