/** Sparse matrices in compressed rows, and what they have in common with dense ones. All are plain data. */
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { conjugateInPlace, denseTranspose, isComplex, mapParts, zeroMatrix, zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';

/** Row i holds the entries rowStart[i] ≤ k < rowStart[i + 1]. No column occurs twice in a row. */
export interface SparseMatrix extends Vector {
  readonly kind: 'sparse';
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndex: Int32Array;
}

export type Matrix = SparseMatrix | DenseMatrix;

/** Entry k lies at (row[k], column[k]), counted from 0. */
export interface Triplets {
  readonly row: ArrayLike<number>;
  readonly column: ArrayLike<number>;
  readonly re: ArrayLike<number>;
  readonly im?: ArrayLike<number> | undefined;
}

/** Kernels index with signed 32-bit integers. */
export const MAX_INDEX = 2 ** 31 - 2;

export function storedEntries(a: Matrix): number {
  return a.kind === 'dense' ? a.rows * a.columns : a.rowStart[a.rows];
}

/** 0, 1, …, length − 1. */
export function upTo(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

/** A stable counting sort by row. */
function inRows(rows: number, columns: number, { row, column, re, im }: Triplets): SparseMatrix {
  const count = row.length;
  const rowStart = new Int32Array(rows + 1);
  for (let k = 0; k < count; k++) rowStart[row[k] + 1]++;
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  const [next, columnIndex, values] = [rowStart.slice(), new Int32Array(count), zeroVector(count, im !== undefined)];
  for (let k = 0; k < count; k++) {
    const at = next[row[k]]++;
    columnIndex[at] = column[k];
    values.re[at] = re[k];
    if (im && values.im) values.im[at] = im[k];
  }
  return { kind: 'sparse', rows, columns, rowStart, columnIndex, ...values };
}

/** The row of each stored entry. */
export function rowIndices({ rows, rowStart }: SparseMatrix): Int32Array {
  const row = new Int32Array(rowStart[rows]);
  for (let i = 0; i < rows; i++) for (let k = rowStart[i]; k < rowStart[i + 1]; k++) row[k] = i;
  return row;
}

/** A new matrix. A sparse one has its columns in ascending order, whatever the order in `a`. */
export function transpose<M extends Matrix>(a: M): M;
export function transpose(a: Matrix): Matrix {
  if (a.kind === 'dense') return denseTranspose(a);
  const row = a.columnIndex.subarray(0, storedEntries(a));
  return inRows(a.columns, a.rows, { row, column: rowIndices(a), re: a.re, im: a.im });
}

export function adjoint<M extends Matrix>(a: M): M {
  return conjugateInPlace(transpose(a));
}

/** Insertion would take too long in a longer row. */
const MAX_INSERTION_LENGTH = 100;

/** Sorts each row by column, in place. Gives up, and returns false, at a long row that is out of order. */
function sortShortRows({ rows, rowStart, columnIndex, re, im }: SparseMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    const first = rowStart[i];
    const end = rowStart[i + 1];
    for (let k = first + 1; k < end; k++) {
      const j = columnIndex[k];
      if (j >= columnIndex[k - 1]) continue;
      if (end - first > MAX_INSERTION_LENGTH) return false;
      const real = re[k];
      const imaginary = im ? im[k] : 0;
      let at = k;
      for (; at > first && columnIndex[at - 1] > j; at--) {
        columnIndex[at] = columnIndex[at - 1];
        re[at] = re[at - 1];
        if (im) im[at] = im[at - 1];
      }
      columnIndex[at] = j;
      re[at] = real;
      if (im) im[at] = imaginary;
    }
  }
  return true;
}

/** Adds up neighbours in one column and drops zeros, in place. */
function merged(a: SparseMatrix): SparseMatrix {
  const { rows, rowStart, columnIndex, re, im } = a;
  let kept = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = rowStart[i + 1]; k < end;) {
      const j = columnIndex[k];
      let real = 0;
      let imaginary = 0;
      for (; k < end && columnIndex[k] === j; k++) {
        real += re[k];
        if (im) imaginary += im[k];
      }
      if (real === 0 && imaginary === 0) continue;
      if (im) im[kept] = imaginary;
      re[kept] = real;
      columnIndex[kept++] = j;
    }
    rowStart[i + 1] = kept;
  }
  return { ...a, columnIndex: columnIndex.subarray(0, kept), ...mapParts(a, (part) => part.subarray(0, kept)) };
}

export function requireShape(rows: number, columns: number): void {
  if ([rows, columns].every((size) => Number.isInteger(size) && size >= 0 && size <= MAX_INDEX)) return;
  throw new InputError(`a matrix cannot be ${rows} × ${columns}; give whole numbers from 0 to ${MAX_INDEX}`);
}

/** Entries at one position are added, zeros are dropped, and each row's columns come out in ascending order. */
export function fromTriplets(rows: number, columns: number, triplets: Triplets): SparseMatrix {
  requireShape(rows, columns);
  const { row, column, re, im } = triplets;
  if ([row, column, re].some((list: ArrayLike<number> | undefined) => list?.length === undefined))
    throw new InputError('the entries must be { row, column, re }, three lists; an imaginary part goes in im');
  if ([column, re, im ?? re].some(({ length }) => length !== row.length)) {
    throw new InputError('the lists of rows, columns and values differ in length; give one of each for every entry');
  }
  for (let k = 0; k < row.length; k++) {
    const i = row[k];
    const j = column[k];
    if (i >>> 0 === i && j >>> 0 === j && i < rows && j < columns) continue;
    throw new InputError(`entry ${k} lies at (${i}, ${j}), outside the ${rows} × ${columns} matrix; count from 0`);
  }
  const a = inRows(rows, columns, triplets);
  return merged(sortShortRows(a) ? a : transpose(transpose(a)));
}

export function diagonalMatrix({ re, im }: Vector): SparseMatrix {
  const rowStart = upTo(re.length + 1);
  return { kind: 'sparse', rows: re.length, columns: re.length, rowStart, columnIndex: rowStart.slice(0, -1), re, im };
}

/** Calls `visit` with the position of each stored entry and its place k in `re` and `im`. */
export function forEachEntry(a: Matrix, visit: (i: number, j: number, k: number) => void): void {
  for (let i = 0; i < a.rows; i++) {
    if (a.kind === 'dense') for (let j = 0; j < a.columns; j++) visit(i, j, i * a.columns + j);
    else for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) visit(i, a.columnIndex[k], k);
  }
}

export function diagonalOf(a: Matrix): Vector {
  const diagonal = zeroVector(Math.min(a.rows, a.columns), isComplex(a));
  for (let i = 0; i < diagonal.re.length; i++) {
    let k = a.kind === 'dense' ? i * a.columns + i : a.rowStart[i];
    if (a.kind === 'sparse') {
      while (k < a.rowStart[i + 1] && a.columnIndex[k] !== i) k++;
      if (k === a.rowStart[i + 1]) continue;
    }
    diagonal.re[i] = a.re[k];
    if (a.im && diagonal.im) diagonal.im[i] = a.im[k];
  }
  return diagonal;
}

/** A dense matrix is returned as it is. */
export function toDense(a: Matrix): DenseMatrix {
  if (a.kind === 'dense') return a;
  const dense = zeroMatrix(a.rows, a.columns, isComplex(a));
  forEachEntry(a, (i, j, k) => {
    dense.re[i * a.columns + j] += a.re[k];
    if (a.im && dense.im) dense.im[i * a.columns + j] += a.im[k];
  });
  return dense;
}

/** A sparse matrix is returned as it is. */
export function toSparse(a: Matrix): SparseMatrix {
  if (a.kind === 'sparse') return a;
  const { rows, columns } = a;
  const rowStart = new Int32Array(rows + 1).map((_, i) => i * columns);
  const columnIndex = new Int32Array(rows * columns).map((_, k) => k % columns);
  return merged({ kind: 'sparse', rows, columns, rowStart, columnIndex, ...mapParts(a, (part) => part.slice()) });
}
