/**
 * Relaxation sweeps, one row after the other, with ρ = b_i − a_i x taken just before the step:
 *   Kaczmarz      x   += ω ρ a_iᴴ / ‖a_i‖²    (Tanabe, "Projection method for solving a singular system of linear
 *                                               equations and its applications")
 *   Gauss-Seidel  x_i += ω ρ / a_ii           (SOR where ω ≠ 1)
 * A row whose divisor is zero is skipped. The least-squares solvers and the multigrid smoothers share these sweeps.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Matrix } from './matrix.js';
import { diagonalOf } from './matrix.js';
import { productFlops } from './products.js';
import type { Entries, Rows, Storage } from './traced.js';
import { entries, inverseOrZero, once, rowsOf, storageOf, targetFor } from './traced.js';

/** All rows, up or down, or those of a list, in which a row may come more than once. */
export type RowOrder = 'forward' | 'backward' | Int32Array;

/** Improves x in place, and returns Σ |ρ|² over its steps. */
export type Sweep = (x: Vector, b: Vector, order?: RowOrder, relaxation?: number) => number;

/** 1/‖a_i‖², from a cache that starts as zeros. So a method that reads few rows never touches the others. */
export function inverseNorm2(a: Rows, i: Int, cache: Entries): Real {
  const isKnown = cache.at(i).re.greaterThan(0).anyLane();
  when(isKnown.not(), () => cache.set(i, new Cx(inverseOrZero(a.norm2(i)))));
  return cache.at(i).re;
}

const STEPS = {
  kaczmarz(a: Rows, i: Int, x: Entries, change: Cx, divisors: Entries, { kind }: Storage): void {
    // A dense row has just been read, so its length costs less than a random look-up.
    a.addAdjoint(i, change.scale(kind === 'dense' ? inverseOrZero(a.norm2(i)) : inverseNorm2(a, i, divisors)), x);
  },
  gauss_seidel(_: Rows, i: Int, x: Entries, change: Cx, divisors: Entries): void {
    x.set(i, x.at(i).addProduct(change, divisors.at(i)));
  },
};

interface Variant {
  readonly step: keyof typeof STEPS;
  readonly storage: Storage;
  readonly complexVectors: boolean;
  readonly complexDivisors: boolean;
  readonly listed: boolean;
}

const sweepKernel = memoize((backend: Backend, { step, storage, complexVectors, complexDivisors, listed }: Variant) => {
  const [vector, divisors] = [entries(complexVectors), entries(complexDivisors)];
  return kernel(
    step,
    targetFor(backend, storage.kind),
    {
      a: rowsOf(storage),
      x: vector,
      b: vector,
      divisors,
      list: ints,
      count: int,
      first: int,
      stride: int,
      omega: real,
    },
    (_, { a, x, b, divisors, list, count, first, stride, omega }) => {
      const total = variable(Real.of(0));
      loop(0, count, (k) => {
        const i = listed ? list.plus(k).int() : first.add(k.mul(stride));
        const residual = b.at(i).sub(a.times(i, x));
        STEPS[step](a, i, x, residual.scale(omega), divisors, storage);
        total.update((sum) => sum.add(residual.abs2()));
      });
      return once(total.get());
    },
  );
});

const NO_LIST = new Int32Array(1);

function sweepOf(backend: Backend, step: Variant['step'], a: Matrix, complexVectors: boolean, divisors: Vector): Sweep {
  const variant = { step, storage: storageOf(a), complexVectors, complexDivisors: isComplex(divisors) };
  const [strided, listed] = [false, true].map((listed) => sweepKernel(backend, { ...variant, listed }));
  const flopsPerRow = ((step === 'kaczmarz' ? 2 : 1) * productFlops(a, complexVectors)) / Math.max(1, a.rows);
  return (x, b, order = 'forward', omega = 1) => {
    const [list, count] = typeof order === 'string' ? [NO_LIST, a.rows] : [order, order.length];
    const [first, stride] = order === 'backward' ? [a.rows - 1, -1] : [0, 1];
    countWork(count * flopsPerRow);
    return (list === NO_LIST ? strided : listed)(1, { a, x, b, divisors, list, count, first, stride, omega })[0];
  };
}

export function kaczmarzSweep(backend: Backend, a: Matrix, complexVectors = isComplex(a)): Sweep {
  return sweepOf(backend, 'kaczmarz', a, complexVectors, { re: new Float64Array(a.rows) });
}

/** 1/a_ii, or 0 where the diagonal is. */
export function inverseDiagonal(a: Matrix): Vector {
  const { re, im } = diagonalOf(a);
  for (let i = 0; i < re.length; i++) {
    const size = im ? Math.hypot(re[i], im[i]) : Math.abs(re[i]);
    if (size === 0) continue;
    re[i] = re[i] / size / size;
    if (im) im[i] = -im[i] / size / size;
  }
  return { re, im };
}

/** For a square matrix. */
export function gaussSeidelSweep(
  backend: Backend,
  a: Matrix,
  complexVectors = isComplex(a),
  divisors = inverseDiagonal(a),
): Sweep {
  return sweepOf(backend, 'gauss_seidel', a, complexVectors, divisors);
}
