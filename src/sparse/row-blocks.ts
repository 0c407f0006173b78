/** Products with a block P of some rows of a matrix, which is never copied out. All data of a call is of one kind. */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { isComplex, zeroMatrix } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { accumulate, loop, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from './matrix.js';
import { upTo } from './matrix.js';
import { productFlops, rowWeight } from './products.js';
import type { Storage } from './traced.js';
import { entries, magnitude, once, rowsOf, storageOf, targetFor } from './traced.js';

export interface RowBlock {
  readonly matrix: Matrix;
  readonly list: Int32Array;
}

export function allRows(matrix: Matrix): RowBlock {
  return { matrix, list: upTo(matrix.rows) };
}

function countRows(matrix: Matrix, rows: number): void {
  countWork((rows * productFlops(matrix, isComplex(matrix))) / matrix.rows);
}

const productKernel = memoize((backend: Backend, storage: Storage, ofMagnitudes: boolean) =>
  kernel(
    'block_product',
    targetFor(backend, storage.kind),
    { matrix: rowsOf(storage), list: ints, out: entries(storage.complex), x: entries(storage.complex), factor: real },
    (k, { matrix, list, out, x, factor }) => {
      const product = matrix[ofMagnitudes ? 'timesMagnitudes' : 'times'](list.plus(k).int(), x);
      out.set(k, out.at(k).add(product.scale(factor)));
    },
  ),
);

/** out += factor · P x, or factor · P |x|. */
export function addBlockProduct(
  backend: Backend,
  out: Vector,
  p: RowBlock,
  x: Vector,
  factor = 1,
  ofMagnitudes = false,
): void {
  const { matrix, list } = p;
  countRows(matrix, list.length);
  productKernel(backend, storageOf(matrix), ofMagnitudes)(
    list.length,
    { matrix, list, out, x, factor },
    rowWeight(matrix),
  );
}

const adjointKernel = memoize((backend: Backend, storage: Storage) => {
  const vector = entries(storage.complex);
  return kernel(
    'block_adjoint',
    targetFor(backend, storage.kind),
    { matrix: rowsOf(storage), list: ints, count: int, out: vector, y: vector, factor: real },
    (_, { matrix, list, count, out, y, factor }) =>
      once(
        accumulate(0, count, Real.of(0), (sofar, k) => {
          const used = variable(sofar);
          const isZero = magnitude(y.at(k).re)
            .add(magnitude(y.at(k).im))
            .lessThan(Number.MIN_VALUE);
          when(isZero.anyLane().not(), () => {
            matrix.addAdjoint(list.plus(k).int(), y.at(k).scale(factor), out);
            used.set(sofar.add(1));
          });
          return used.get();
        }),
      ),
  );
});

/** out += factor · Pᴴ y. A zero of y costs nothing. */
export function addBlockAdjoint(
  backend: Backend,
  out: Vector,
  { matrix, list }: RowBlock,
  y: Vector,
  factor = 1,
): void {
  countRows(
    matrix,
    adjointKernel(backend, storageOf(matrix))(1, { matrix, list, count: list.length, out, y, factor })[0],
  );
}

const crossKernel = memoize((backend: Backend, left: Storage, right: Storage, hermitian: boolean) => {
  const vector = entries(left.complex);
  return kernel(
    'block_cross',
    targetFor(backend, left.kind === right.kind ? left.kind : 'sparse'),
    {
      p: rowsOf(left),
      q: rowsOf(right),
      pList: ints,
      qList: ints,
      rows: int,
      columns: int,
      out: vector,
      zeros: vector,
    },
    (_, { p, q, pList, qList, rows, columns, out, zeros }) =>
      loop(0, columns, (j) => {
        q.addAdjoint(qList.plus(j).int(), Cx.one, zeros);
        loop(hermitian ? j : 0, rows, (i) => {
          const entry = p.times(pList.plus(i).int(), zeros);
          if (hermitian) out.set(j.mul(columns).add(i), entry.conj());
          out.set(i.mul(columns).add(j), entry);
        });
        q.visit(qList.plus(j).int(), (_, column) => zeros.write(column, Cx.zero));
      }),
  );
});

/** P Qᴴ, of which half is computed if it is known to be Hermitian. `zeros`, as long as a row, is used and left zero. */
export function crossProduct(
  backend: Backend,
  p: RowBlock,
  q: RowBlock,
  hermitian: boolean,
  zeros: Vector,
): DenseMatrix {
  const [rows, columns] = [p.list.length, q.list.length];
  const out = zeroMatrix(rows, columns, isComplex(zeros));
  countRows(p.matrix, (rows * columns) / (hermitian ? 2 : 1));
  const run = crossKernel(backend, storageOf(p.matrix), storageOf(q.matrix), hermitian);
  run(1, { p: p.matrix, q: q.matrix, pList: p.list, qList: q.list, rows, columns, out, zeros });
  return out;
}
