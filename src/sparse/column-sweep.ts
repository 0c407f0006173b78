/**
 * Kaczmarz sweeps by columns, which are Gauss-Seidel on Aᴴ A x = Aᴴ b. With r = b − A x and the column d_i of A:
 *   s = ω d_iᴴ r / ‖d_i‖²,   x_i += s,   r −= s d_i.
 * ‖r‖ never grows. Brannick and Kahl, "Bootstrap algebraic multigrid for the 2D Wilson Dirac system", section 3.1.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import type { SparseMatrix } from './matrix.js';
import { upTo } from './matrix.js';
import { productFlops, productWith, squaredRowNorms } from './products.js';
import { compiledAdjoint } from './reverse.js';
import { intArray, serialKernel } from './serial.js';
import type { RowOrder } from './sweeps.js';
import { entries, inverseOrZero, rowsOf } from './traced.js';
import { allocateVector } from './vector-space.js';

const sweepKernel = memoize((backend: Backend, complex: boolean) => {
  const vector = entries(complex);
  return serialKernel(
    'column_kaczmarz',
    backend,
    {
      columns: rowsOf({ kind: 'sparse', complex }),
      norms: entries(false),
      x: vector,
      r: vector,
      list: intArray,
      count: int,
      omega: real,
    },
    ({ columns, norms, x, r, list, count, omega }) =>
      loop(0, count, (k) => {
        const i = list.at(k);
        const step = columns.times(i, r).scale(inverseOrZero(norms.at(i).re).mul(omega));
        x.set(i, x.at(i).add(step));
        columns.addAdjoint(i, step.neg(), r);
      }),
  );
});

/** Returns a function that makes so many sweeps, which share one computation of the residual. */
export function columnSweeps(
  backend: Backend,
  a: SparseMatrix,
): (x: Vector, b: Vector, sweeps: number, order?: RowOrder, relaxation?: number) => void {
  const [complex, columns, product] = [isComplex(a), compiledAdjoint(backend, a), productWith(backend, a)];
  const [norms, r] = [{ re: squaredRowNorms(backend, columns) }, allocateVector(backend, a.rows, complex)];
  const lists = { forward: upTo(a.columns), backward: upTo(a.columns).reverse() };
  return (x, b, sweeps, order = 'forward', omega = 1) => {
    const list = typeof order === 'string' ? lists[order] : order;
    product(r, x, -1, b);
    countWork(2 * sweeps * productFlops(a, complex));
    for (let k = 0; k < sweeps; k++)
      sweepKernel(backend, complex)({ columns, norms, x, r, list, count: list.length, omega });
  };
}
