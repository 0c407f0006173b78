/** The Jacobi sweep x_i += ω (b_i − a_i x) / a_ii, with all residuals taken before the first step. */
import { lazy, memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { kernel } from '../kernel/kernel.js';
import { real } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import type { SparseMatrix } from './matrix.js';
import { upTo } from './matrix.js';
import { productFlops, rowWeight } from './products.js';
import { intArray } from './serial.js';
import { entries, rowsOf, targetFor } from './traced.js';
import { allocateVector } from './vector-space.js';

const kernels = memoize((backend: Backend, complex: boolean) => {
  const [target, vector] = [targetFor(backend, 'sparse'), entries(complex)];
  const shared = { rows: intArray, x: vector, steps: vector };
  return {
    measure: kernel(
      'jacobi_steps',
      target,
      { ...shared, a: rowsOf({ kind: 'sparse', complex }), b: vector, divisors: vector, omega: real },
      (k, { rows, x, steps, a, b, divisors, omega }) => {
        const i = rows.at(k);
        steps.set(k, b.at(i).sub(a.times(i, x)).mul(divisors.at(i)).scale(omega));
      },
    ),
    move: kernel('jacobi_move', target, shared, (k, { rows, x, steps }) =>
      x.set(rows.at(k), x.at(rows.at(k)).add(steps.at(k))),
    ),
  };
});

/** Improves x in place, on all rows or on those of a list without repeats. `divisors` are the 1 / a_ii. */
export function jacobiSweep(
  backend: Backend,
  a: SparseMatrix,
  divisors: Vector,
): (x: Vector, b: Vector, rows?: Int32Array, omega?: number) => void {
  const { measure, move } = kernels(backend, isComplex(a));
  const [steps, all] = [allocateVector(backend, a.rows, isComplex(a)), lazy(() => upTo(a.rows))];
  return (x, b, rows = all(), omega = 1) => {
    countWork((productFlops(a, isComplex(a)) * rows.length) / a.rows);
    measure(rows.length, { rows, x, steps, a, b, divisors, omega }, rowWeight(a));
    move(rows.length, { rows, x, steps });
  };
}
