/** Compiled products of sparse matrices, and parts of them. Real and complex factors may be mixed. */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import type { SparseMatrix } from './matrix.js';
import { storedEntries, upTo } from './matrix.js';
import { compiledAdjoint } from './reverse.js';
import { rowBuilder } from './row-builder.js';
import { eachEntry, intArray } from './serial.js';

const productKernel = memoize((backend: Backend, complex: boolean[]) =>
  rowBuilder(
    'sparse_product',
    backend,
    complex.includes(true),
    { a: eachEntry(complex[0]), b: eachEntry(complex[1]), c: eachEntry(complex[2]), adds: int },
    (i, row, { a, b, c, adds }) => {
      when(adds.equals(1), () => c(i, (value, j) => row.add(j, value)));
      a(i, (left, k) => b(k, (right, j) => row.add(j, left.mul(right))));
    },
  ),
);

/** A B, or A B + C. */
export function sparseProduct(backend: Backend, a: SparseMatrix, b: SparseMatrix, addend?: SparseMatrix): SparseMatrix {
  const c = addend ?? a;
  const terms = (storedEntries(a) * storedEntries(b)) / Math.max(1, b.rows) + (addend ? storedEntries(addend) : 0);
  const entries = Math.min(1.2 * terms, 3 * (storedEntries(a) + storedEntries(b)));
  const shape = { rows: a.rows, columns: b.columns, entries };
  return productKernel(backend, [a, b, c].map(isComplex))(shape, { a, b, c, adds: addend ? 1 : 0 });
}

/** Pᴴ A P. */
export function congruence(backend: Backend, a: SparseMatrix, p: SparseMatrix): SparseMatrix {
  return sparseProduct(backend, compiledAdjoint(backend, p), sparseProduct(backend, a, p));
}

const selectKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'submatrix',
    backend,
    complex,
    { a: eachEntry(complex), rows: intArray, numbers: intArray },
    (i, row, { a, rows, numbers }) =>
      a(rows.at(i), (value, j) => when(numbers.isSet(j), () => row.append(numbers.at(j).sub(1), value))),
  ),
);

export function submatrix(backend: Backend, a: SparseMatrix, rows: Int32Array, columns: Int32Array): SparseMatrix {
  const numbers = new Int32Array(a.columns);
  columns.forEach((j, k) => (numbers[j] = k + 1));
  const shape = { rows: rows.length, columns: columns.length, entries: storedEntries(a) };
  return selectKernel(backend, isComplex(a))(shape, { a, rows, numbers });
}

/** The rows of the identity with these numbers: it picks those entries of a vector. */
export function selection(picked: Int32Array, columns: number, complex: boolean): SparseMatrix {
  const rows = picked.length;
  const [re, im] = [new Float64Array(rows).fill(1), complex ? new Float64Array(rows) : undefined];
  return { kind: 'sparse', rows, columns, rowStart: upTo(rows + 1), columnIndex: picked, re, im };
}
