/** C += factor · A B for dense matrices that are all real or all complex. Several rows of C share each load of B. */
import { memoize, tabulate } from '../collections.js';
import type { DenseMatrix } from '../dense/arrays.js';
import { isComplex, zeroMatrix } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, real } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import { along, entries, minimum, targetFor, Total } from './traced.js';

const ROWS_AT_ONCE = 6;
/** The rows of B that stay in cache while all columns are done. */
const DEPTH = 64;

const productKernel = memoize((backend: Backend, complexValued: boolean) => {
  const matrix = entries(complexValued);
  return kernel(
    'dense_product',
    targetFor(backend, 'dense'),
    { c: matrix, a: matrix, b: matrix, rows: int, inner: int, columns: int, factor: real },
    (group, { c, a, b, rows, inner, columns, factor }) => {
      // The last group repeats the last row where it runs over.
      const indices = tabulate(ROWS_AT_ONCE, (k) => minimum(group.mul(ROWS_AT_ONCE).add(k), rows.sub(1)));
      const [left, out] = [indices.map((i) => a.plus(i.mul(inner))), indices.map((i) => c.plus(i.mul(columns)))];
      loop(0, inner.add(DEPTH - 1).div(DEPTH), (layer) => {
        const end = minimum(layer.add(1).mul(DEPTH), inner);
        along(columns, (place) => {
          const sums = indices.map(() => new Total(complexValued, false));
          loop(layer.mul(DEPTH), end, (k) => {
            const entry = b.plus(k.mul(columns)).read(place);
            sums.forEach((sum, r) => sum.add({ wide: false }, left[r].at(k), entry));
          });
          const results = sums.map((sum, r) => out[r].read(place).add(sum.get().scale(factor)));
          results.forEach((result, r) => out[r].write(place, result));
        });
      });
    },
  );
});

export function addDenseProduct(backend: Backend, c: DenseMatrix, a: DenseMatrix, b: DenseMatrix, factor = 1): void {
  const [{ rows, columns }, inner, cost] = [c, a.columns, isComplex(c) ? 4 : 1];
  countWork(2 * cost * rows * inner * columns);
  const args = { c, a, b, rows, inner, columns, factor };
  productKernel(backend, isComplex(c))(Math.ceil(rows / ROWS_AT_ONCE), args, cost * inner * columns);
}

export function denseProduct(backend: Backend, a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const c = zeroMatrix(a.rows, b.columns, isComplex(a));
  addDenseProduct(backend, c, a, b);
  return c;
}
