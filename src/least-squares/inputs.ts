/** Checks what a caller passes. Kernels trust their indices, so nothing reaches them that has not come through here. */
import { tabulate } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { denseTranspose, partsOf, rowOf, shaped } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Matrix, SparseMatrix } from '../sparse/matrix.js';
import { forEachEntry, requireShape, toDense } from '../sparse/matrix.js';
import type { Operator } from './system.js';
import type { MatrixInput, VectorInput } from './types.js';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return isObject(value) && typeof value.length === 'number';
}

function numbersOf(list: unknown, name: string): Float64Array {
  if (list instanceof Float64Array) return list;
  if (!isList(list)) throw new InputError(`${name} must be a list of numbers, or {re, im} with two such lists`);
  const out = new Float64Array(list.length);
  for (let k = 0; k < out.length; k++) {
    const entry = list[k];
    if (typeof entry !== 'number') throw new InputError(`${name}[${k}] is not a number; convert it, or write 0`);
    out[k] = entry;
  }
  return out;
}

/** The largest modulus of a real or imaginary part, or NaN if there is a NaN. */
export function largestEntry(v: Vector, stride = 1): number {
  let largest = 0;
  for (const part of partsOf(v)) {
    for (let k = 0; k < part.length; k += stride) {
      const size = Math.abs(part[k]);
      if (!(size <= largest)) largest = Math.max(largest, size);
    }
  }
  return largest;
}

function partsFrom(input: unknown, length: number, name: string, things: string): Vector {
  const { re, im } = isObject(input) && 're' in input ? input : { re: input, im: undefined };
  const v = { re: numbersOf(re, name), im: im === undefined ? undefined : numbersOf(im, name) };
  const wrong = partsOf(v).find((part) => part.length !== length);
  if (wrong)
    throw new InputError(`${name} has ${wrong.length} entries, but there are ${length} ${things}; give one for each`);
  return v;
}

export function vectorFrom(input: VectorInput, length: number, name: string, things: string): Vector {
  const v = partsFrom(input, length, name, things);
  if (Number.isFinite(largestEntry(v))) return v;
  const k = v.re.findIndex((x, at) => !Number.isFinite(x) || !Number.isFinite(v.im?.[at] ?? 0));
  throw new InputError(`${name}[${k}] is not a finite number; replace it, or remove that equation`);
}

/** A pass over all entries, which a solve makes only once a residual has shown the need. */
export function requireFinite(a: Matrix, name: string): void {
  if (Number.isFinite(largestEntry(a))) return;
  forEachEntry(a, (i, j, k) => {
    if (Number.isFinite(a.re[k]) && Number.isFinite(a.im?.[k] ?? 0)) return;
    throw new InputError(`${name}[${i}][${j}] is not a finite number; replace it, or remove that equation`);
  });
}

export function fromRows(rows: readonly ArrayLike<number>[], name = 'A'): DenseMatrix {
  const columns = isList(rows[0]) ? rows[0].length : 0;
  const re = new Float64Array(rows.length * columns);
  rows.forEach((row, i) => re.set(partsFrom(row, columns, `${name}[${i}]`, `columns in ${name}[0]`).re, i * columns));
  return shaped(rows.length, columns, { re });
}

function hasSoundIndices({ rows, columns, rowStart, columnIndex }: SparseMatrix): boolean {
  if (!(rowStart instanceof Int32Array && columnIndex instanceof Int32Array)) return false;
  if (rowStart.length !== rows + 1 || rowStart[0] !== 0 || rowStart[rows] !== columnIndex.length) return false;
  for (let i = 0; i < rows; i++) if (rowStart[i + 1] < rowStart[i]) return false;
  let lastRow: Int32Array | undefined;
  for (let i = 0; i < rows; i++) {
    let isSorted = true;
    let previous = -1;
    const end = rowStart[i + 1];
    for (let k = rowStart[i]; k < end; k++) {
      if (columnIndex[k] <= previous) isSorted = false;
      previous = columnIndex[k];
    }
    if (previous >= columns) return false;
    for (let k = rowStart[i]; !isSorted && k < end; k++) {
      lastRow ??= new Int32Array(columns).fill(-1);
      if (columnIndex[k] >>> 0 >= columns || lastRow[columnIndex[k]] === i) return false;
      lastRow[columnIndex[k]] = i;
    }
  }
  return true;
}

function requireNotEmpty<T extends Matrix | Operator>(a: T, name: string): T {
  requireShape(a.rows, a.columns);
  if (a.rows > 0 && a.columns > 0) return a;
  throw new InputError(`${name} is ${a.rows} × ${a.columns}; give at least one row and one column`);
}

export function matrixFrom(input: MatrixInput, name: string): Matrix {
  if (Array.isArray(input)) return requireNotEmpty(fromRows(input, name), name);
  if (!isObject(input) || !['dense', 'sparse'].includes(String((input as Partial<Matrix>).kind))) {
    throw new InputError(`${name} must be a list of rows, or come from denseMatrix, sparseMatrix or readMatrix`);
  }
  const a = requireNotEmpty(input as Matrix, name);
  if (a.kind === 'sparse' && !hasSoundIndices(a)) {
    throw new InputError(
      `the indices of ${name} are out of range, repeated or not in Int32Arrays; build it with sparseMatrix`,
    );
  }
  return {
    ...a,
    ...partsFrom(a, a.kind === 'dense' ? a.rows * a.columns : a.columnIndex.length, name, 'places for them'),
  };
}

function isOperator(input: unknown): input is Operator {
  return isObject(input) && typeof input.apply === 'function';
}

export function matrixOrOperatorFrom(input: MatrixInput | Operator): Matrix | Operator {
  if (!isOperator(input)) return matrixFrom(input, 'A');
  if (typeof input.applyAdjoint !== 'function')
    throw new InputError('the operator A has no applyAdjoint; add the product with Aᴴ');
  return requireNotEmpty(input, 'A');
}

export function isSeveral(b: VectorInput | MatrixInput): b is MatrixInput {
  return Array.isArray(b) ? isList(b[0]) : isObject(b) && 'kind' in b;
}

export function matrixOrColumnFrom(input: MatrixInput | VectorInput, name: string): Matrix {
  const entries: unknown = isObject(input) && 're' in input ? input.re : input;
  if (isSeveral(input) || !isObject(input) || !isList(entries)) return matrixFrom(input as MatrixInput, name);
  return shaped(entries.length, 1, partsFrom(input, entries.length, 'the vector', 'real parts'));
}

export function rightSidesFrom(b: VectorInput | MatrixInput, rows: number): Vector[] {
  if (!isSeveral(b)) return [vectorFrom(b, rows, 'b', 'rows in A')];
  const columns = denseTranspose(toDense(matrixFrom(b, 'b')));
  return tabulate(columns.rows, (k) => vectorFrom(rowOf(columns, k), rows, `column ${k} of b`, 'rows in A'));
}
