/** Kernels trust their indices and numbers, so a matrix from outside is checked before they see it. */
import { InputError } from '../errors.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import type { Pattern } from '../sparse/serial.js';

function isWellFormed({ rows, columns, rowStart, columnIndex }: Pattern): boolean {
  if (!(rowStart instanceof Int32Array && columnIndex instanceof Int32Array)) return false;
  if (rowStart.length !== rows + 1 || rowStart[0] !== 0 || rowStart[rows] > columnIndex.length) return false;
  // A sign bit marks a row that runs backwards, or a column out of range.
  let signs = 0;
  for (let i = 0; i < rows; i++) signs |= rowStart[i + 1] - rowStart[i];
  for (let k = 0, end = rowStart[rows]; k < end; k++) signs |= columnIndex[k] | (columns - 1 - columnIndex[k]);
  return signs >= 0;
}

export function requirePattern(a: Pattern & Partial<SparseMatrix>, what: string): void {
  const holdsAll = (part: unknown): boolean =>
    part === undefined || (part instanceof Float64Array && part.length >= a.rowStart[a.rows]);
  if (isWellFormed(a) && holdsAll(a.re) && holdsAll(a.im)) return;
  throw new InputError(`${what} is not in compressed rows, or has a column out of range; build it with sparseMatrix`);
}

/** Refuses what no method can solve. Rows are counted from 1, as in a file. */
export function requireSolvable(a: SparseMatrix): void {
  const { rows, columns, rowStart, re, im } = a;
  if (rows !== columns) {
    throw new InputError(
      `the matrix is ${rows} × ${columns}, not square; use quarkgrid lsq for a least-squares solution`,
    );
  }
  if (rows === 0) throw new InputError('the matrix has no rows; check that it is the right one');
  requirePattern(a, 'the matrix');
  for (let i = 0; i < rows; i++) {
    let size = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) size += Math.abs(re[k]) + (im ? Math.abs(im[k]) : 0);
    if (size === 0) {
      throw new InputError(
        `row ${i + 1} of the matrix (counted from 1) is empty; remove that unknown, or use quarkgrid lsq`,
      );
    }
    if (!Number.isFinite(size))
      throw new InputError(`row ${i + 1} of the matrix holds NaN or infinity; mend that entry`);
    if (size > 1e75 || size < 1e-75) {
      throw new InputError(
        `row ${i + 1} of the matrix has the size ${size.toPrecision(2)}, whose powers leave the range of numbers; scale it into 1e-75 to 1e75`,
      );
    }
  }
}
