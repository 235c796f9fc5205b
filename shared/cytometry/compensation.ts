import { Matrix as Dense, LuDecomposition } from 'ml-matrix';
import { firstDuplicate, range } from '../base/collections.ts';
import { LIMITS } from '../base/limits.ts';
import { plainNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import type { Matrix } from './gating.ts';
import { refuse } from './refusal.ts';

/** A pivot this much smaller than the largest entry is only rounding error. */
const SINGULAR = 1e-14;

export function invert(rows: number[][], what: string): Dense {
  const matrix = new Dense(rows);
  const factors = new LuDecomposition(matrix);
  const least = SINGULAR * Math.max(matrix.max(), -matrix.min());
  if (!factors.upperTriangularMatrix.diag().every((pivot) => Math.abs(pivot) > least)) refuse(`${what} has no inverse`);
  return factors.solve(Dense.eye(rows.length));
}

export function checkedMatrix(matrix: Matrix): Matrix {
  const { dyes, detectors, rows, isInverted } = matrix;
  if (detectors.length > LIMITS.detectors) refuse(`its spillover matrix has over ${LIMITS.detectors} detectors`);
  if (dyes.length > detectors.length) refuse('its spillover matrix has more dyes than detectors');
  const twice = firstDuplicate(dyes) ?? firstDuplicate(detectors);
  if (twice !== undefined) refuse(`its spillover matrix names ${quote(twice)} twice`);
  const [height, width] = isInverted ? [detectors.length, dyes.length] : [dyes.length, detectors.length];
  const isWhole = rows.length === height && rows.every((row) => row.length === width && row.every(Number.isFinite));
  if (dyes.length === 0 || !isWhole) refuse('its spillover matrix lacks some numbers');
  return matrix;
}

/** For each dye, the weight of each detector. With more detectors than dyes, this is least squares. */
export function unmixingWeights({ dyes, detectors, rows, isInverted }: Matrix): number[][] {
  const what = 'its spillover matrix';
  if (isInverted) return new Dense(rows).transpose().to2DArray();
  if (dyes.length === detectors.length) return invert(rows, what).transpose().to2DArray();
  const spill = new Dense(rows);
  return invert(spill.mmul(spill.transpose()).to2DArray(), what).mmul(spill).to2DArray();
}

/** The matrix that the cytometer wrote into an FCS file, if any. */
export function matrixOfKeywords(keywords: Record<string, string>): Matrix | undefined {
  const text = keywords.$SPILLOVER || keywords.SPILL || keywords.$SPILL || keywords.SPILLOVER;
  if (!text) return undefined;
  const [count, ...fields] = text.split(',').map((field) => field.trim());
  const n = plainNumber(count);
  if (n === 0) return undefined;
  if (!(Number.isInteger(n) && n > 0 && fields.length === n + n * n)) refuse("the file's spillover keyword is damaged");
  const names = fields.slice(0, n);
  const rows = range(n).map((row) => fields.slice(n * (row + 1), n * (row + 2)).map(plainNumber));
  return checkedMatrix({ dyes: names, detectors: names, rows });
}
