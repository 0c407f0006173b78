/**
 * Gaussian elimination with row pivoting, on a dense copy scaled to a_ij / √(s_i s_j). A column that offers no pivot
 * above rounding is skipped and its unknown set to zero, so a singular system is solved if it is consistent.
 */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { denseTranspose, isComplex, rowOf, zeroMatrix, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from './matrix.js';
import { forEachEntry, upTo } from './matrix.js';
import { above, intArray, numberVariable, serialKernel } from './serial.js';
import { along, entries, once, targetFor } from './traced.js';

/** A pivot below this share of its scale is a zero with rounding errors. */
export const NULL_PIVOT = 2e-14;

const factorKernel = memoize((backend: Backend, complex: boolean) =>
  kernel(
    'lu_factor',
    targetFor(backend, 'dense'),
    { n: int, noise: real, a: entries(complex), order: intArray, pivots: intArray },
    (_, { n, noise, a, order, pivots }) => {
      const rank = intVariable(0);
      loop(0, n, (k) => {
        const [r, best, size] = [rank.get(), intVariable(0), variable(Real.of(0))];
        loop(r, n, (i) => {
          const candidate = a.at(order.at(i).mul(n).add(k)).abs2();
          when(above(candidate, size.get()), () => {
            best.set(i);
            size.set(candidate);
          });
        });
        when(above(size.get(), noise.square()), () => {
          const chosen = order.at(best.get());
          order.set(best.get(), order.at(r));
          order.set(r, chosen);
          pivots.set(r, k);
          rank.set(r.add(1));
          const pivotRow = a.plus(chosen.mul(n).add(k));
          const inverse = pivotRow.at(0).reciprocal();
          loop(r.add(1), n, (i) => {
            const row = a.plus(order.at(i).mul(n).add(k));
            const factor = row.at(0).mul(inverse);
            when(above(factor.abs2(), 0), () => {
              along(n.sub(k), (place) => row.write(place, row.read(place).sub(factor.mul(pivotRow.read(place)))));
              row.set(0, factor);
            });
          });
        });
      });
      return once(rank.get().toReal());
    },
  ),
);

const solveKernel = memoize((backend: Backend, complex: boolean) => {
  const vector = entries(complex);
  return serialKernel(
    'lu_solve',
    backend,
    {
      n: int,
      rank: int,
      a: vector,
      order: intArray,
      pivots: intArray,
      scale: entries(false),
      x: vector,
      y: vector,
      b: vector,
    },
    ({ n, rank, a, order, pivots, scale, x, y, b }) => {
      loop(0, rank, (r) => {
        const i = order.at(r);
        const rest = numberVariable(complex, b.at(i).mul(scale.at(i)));
        loop(0, r, (s) => rest.update((sum) => sum.sub(a.at(i.mul(n).add(pivots.at(s))).mul(y.at(s)))));
        y.set(r, rest.get());
      });
      loop(0, n, (j) => x.set(j, Cx.zero));
      loop(0, rank, (step) => {
        const r = rank.sub(1).sub(step);
        const [row, k, rest] = [a.plus(order.at(r).mul(n)), pivots.at(r), numberVariable(complex, y.at(r))];
        loop(r.add(1), rank, (s) => rest.update((sum) => sum.sub(row.at(pivots.at(s)).mul(y.at(s)))));
        y.set(r, rest.get().mul(row.at(k).reciprocal()));
        x.set(k, y.at(r).mul(scale.at(k)));
      });
    },
  );
});

function largestInRows(a: Matrix): Float64Array {
  const largest = new Float64Array(a.rows);
  forEachEntry(a, (i, _, k) => (largest[i] = Math.max(largest[i], Math.abs(a.re[k]), Math.abs(a.im?.[k] ?? 0))));
  return largest;
}

/** Returns x ← A⁻¹ b, where x may be b. The s_i are the rows' largest entries, or the `inherited` sizes of the terms that were summed in them. */
export function luSolver(backend: Backend, matrix: Matrix, inherited?: Float64Array): (x: Vector, b: Vector) => void {
  const [n, complex] = [matrix.rows, isComplex(matrix)];
  // A null vector collects the inherited errors of all its rows.
  const [scales, noise] = inherited ? [inherited, n * NULL_PIVOT] : [largestInRows(matrix), NULL_PIVOT];
  const [a, scale] = [zeroMatrix(n, n, complex), { re: scales.map((size) => 1 / Math.sqrt(size || 1)) }];
  forEachEntry(matrix, (i, j, k) => {
    a.re[i * n + j] = matrix.re[k] * scale.re[i] * scale.re[j];
    if (a.im && matrix.im) a.im[i * n + j] = matrix.im[k] * scale.re[i] * scale.re[j];
  });
  const [order, pivots, y] = [upTo(n), new Int32Array(n), zeroVector(n, complex)];
  const [rank] = factorKernel(backend, complex)(1, { n, noise, a, order, pivots });
  return (x, b) => {
    countWork((complex ? 8 : 2) * n * n);
    solveKernel(backend, complex)({ n, rank, a, order, pivots, scale, x, y, b });
  };
}

/** A⁻¹ B. */
export function solveDense(backend: Backend, a: Matrix, b: DenseMatrix): DenseMatrix {
  const [solve, columns] = [luSolver(backend, a), denseTranspose(b)];
  for (let j = 0; j < columns.rows; j++) solve(rowOf(columns, j), rowOf(columns, j));
  return denseTranspose(columns);
}
