// The input that glmFit and rsmFit share, and its validation.
import { InputError } from '../../shared/base/errors.ts';
import type { Matrix } from '../../shared/numeric/arrays.ts';

export interface FitterInput {
  /** The design matrix has a row for each observation, and a column of ones if there is an intercept. */
  X: Matrix;
  y: number[];
  weights?: number[];
  offset?: number[];
  /** The coefficients from which the iterations start. */
  start?: number[];
  maxit?: number;
  epsilon?: number;
  /** Called after each iteration with the deviance, or minus the log-likelihood. `true` prints them to standard error. */
  trace?: boolean | ((iteration: number, objective: number) => void);
  /** Also return the QR decomposition of the weighted, unaliased columns. */
  qr?: boolean;
}

/** An error in one observation. It carries the index, so that a caller can name the row in the user's file. */
export class ObservationError extends InputError {
  readonly index: number;
  readonly problem: string;

  constructor(index: number, problem: string) {
    super(`Observation ${index + 1}: ${problem}`, { code: 'invalid_data' });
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
    throw new InputError(
      'X, y, weights and offset need one entry for each observation, and the rows of X one length.',
      { code: 'invalid_data' },
    );
  }
  if (start && (start.length !== X[0].length || !start.every(Number.isFinite)))
    throw new InputError('start needs a number for each column of X.', { code: 'invalid_option', option: 'start' });
  y.forEach((value, at) => {
    if (![value, weights[at], offset[at], ...X[at]].every(Number.isFinite))
      throw new ObservationError(at, 'it has a value that is not a finite number.');
    if (weights[at] < 0) throw new ObservationError(at, `its weight, ${weights[at]}, is negative.`);
  });
  if (!weights.some((weight) => weight > 0))
    throw new InputError('Every weight is 0.', { code: 'invalid_data', option: 'weights' });
  const print = (iteration: number, objective: number): void => console.error(`iteration ${iteration}: ${objective}`);
  return { weights, offset, trace: trace === true ? print : trace || (() => {}) };
}
