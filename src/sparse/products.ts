/** Compiled products of a sparse or dense matrix with a vector. A real matrix may act on complex vectors. */
import { lazy, memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, real, reals } from '../kernel/parameters.js';
import type { OperatorWithAdjoint } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from './matrix.js';
import { adjoint, storedEntries } from './matrix.js';
import type { Storage } from './traced.js';
import { entries, once, rowsOf, storageOf, targetFor } from './traced.js';
import { vectorSpace } from './vector-space.js';

/** out = α A x + β y, where α and β are 1 and y is 0 unless given. Returns ‖out‖². `out` may be y, but not x. */
export type Product = (out: Vector, x: Vector, alpha?: number, y?: Vector, beta?: number) => number;

/** The operations of one product of `a` with a vector. */
export function productFlops(a: Matrix, complexVectors: boolean): number {
  return 2 * storedEntries(a) * (isComplex(a) ? 2 : 1) * (complexVectors ? 2 : 1);
}

/** The weight of an average row, for a kernel that passes over it once. */
export function rowWeight(a: Matrix): number {
  return 8 + ((a.kind === 'dense' ? 1 : 6) * (isComplex(a) ? 2 : 1) * storedEntries(a)) / Math.max(1, a.rows);
}

const productKernel = memoize((backend: Backend, storage: Storage, complexVectors: boolean, adds: boolean) => {
  const vector = entries(complexVectors);
  return kernel(
    'matrix_product',
    targetFor(backend, storage.kind),
    { a: rowsOf(storage), out: vector, x: vector, y: vector, alpha: real, beta: real },
    (i, { a, out, x, y, alpha, beta }) => {
      const scaled = a.times(i, x).scale(alpha);
      const result = adds ? scaled.add(y.at(i).scale(beta)) : scaled;
      out.set(i, result);
      return once(result.abs2());
    },
  );
});

export function productWith(backend: Backend, a: Matrix, complexVectors = isComplex(a)): Product {
  const [plain, adding] = [false, true].map((adds) => productKernel(backend, storageOf(a), complexVectors, adds));
  const [flops, weight] = [productFlops(a, complexVectors), rowWeight(a)];
  return (out, x, alpha = 1, y, beta = 1) => {
    countWork(flops);
    return (y ? adding : plain)(a.rows, { a, out, x, y: y ?? out, alpha, beta }, weight)[0];
  };
}

/** A square matrix for the solvers of src/krylov. The adjoint is built when it is first applied. */
export function operatorOf(backend: Backend, a: Matrix, complexVectors = isComplex(a)): OperatorWithAdjoint<Vector> {
  const forward = productWith(backend, a, complexVectors);
  const backward = lazy(() => productWith(backend, adjoint(a), complexVectors));
  return {
    space: vectorSpace(backend, a.rows, complexVectors),
    apply: (out, x) => out.forEach((column, k) => forward(column, x[k])),
    applyAdjoint: (out, x) => out.forEach((column, k) => backward()(column, x[k])),
  };
}

const normsKernel = memoize((backend: Backend, storage: Storage) =>
  kernel('row_norms', targetFor(backend, storage.kind), { a: rowsOf(storage), out: reals() }, (i, { a, out }) =>
    out.plus(i).storeFirstLane(a.norm2(i)),
  ),
);

const columnNormsKernel = memoize((backend: Backend, storage: Storage) =>
  kernel(
    'column_norms',
    targetFor(backend, storage.kind),
    { a: rowsOf(storage), rows: int, out: entries(false) },
    (_, { a, rows, out }) =>
      loop(0, rows, (i) =>
        a.visit(i, (entry, column) => out.write(column, out.read(column).add(new Cx(entry.abs2())))),
      ),
  ),
);

export function squaredColumnNorms(backend: Backend, a: Matrix): Float64Array {
  const out = { re: new Float64Array(a.columns) };
  columnNormsKernel(backend, storageOf(a))(1, { a, rows: a.rows, out });
  return out.re;
}

/** ‖a_i‖² of each row. */
export function squaredRowNorms(backend: Backend, a: Matrix): Float64Array {
  const out = new Float64Array(a.rows);
  countWork(productFlops(a, false));
  normsKernel(backend, storageOf(a))(a.rows, { a, out }, rowWeight(a));
  return out;
}
