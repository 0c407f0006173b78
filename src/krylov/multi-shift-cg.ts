/**
 * Conjugate gradients for a Hermitian positive A, on (A + σ_k) x_k = b for any number of shifts at the cost of one:
 * their residuals are all multiples ζ_k of that of the smallest. Jegerlehner, "Krylov space solvers for shifted linear
 * systems". The coefficients make up the Lanczos matrix of A, whose extreme eigenvalues approach those of A from inside.
 */
import { pool } from '../collections.js';
import { complex, ONE } from '../dense/complex.js';
import type { Goal, Improve } from './solver.js';
import { columnByColumn } from './solver.js';
import type { Batch, LinearOperator } from './space.js';
import { addMultiple, copy, dot, norm2, setCombination } from './space.js';

/** A real symmetric tridiagonal matrix with a row for each iteration. Entry k of `offDiagonal2` is the square of (k, k − 1). */
export interface LanczosMatrix {
  readonly diagonal: number[];
  readonly offDiagonal2: number[];
}

/** Adds (A + σ_k)⁻¹ r to each x_k, and overwrites r. The shifts ascend. */
export type ShiftedCg<V> = (x: Batch<V>, shifts: readonly number[], r: V, goal: Goal) => LanczosMatrix;

export function multiShiftCg<V>(a: LinearOperator<V>): ShiftedCg<V> {
  const { space } = a;
  const [directions, image] = [pool(() => space.create()), space.create()];
  return (solutions, shifts, r, goal) => {
    const [[base], lanczos] = [shifts, { diagonal: [] as number[], offDiagonal2: [] as number[] }];
    let open = directions(shifts.length).map((p, k) => ({ p, x: solutions[k], shift: shifts[k], zeta: 1, ratio: 1 }));
    for (const { p } of open) copy(space, p, r);
    const { p } = open[0];
    let residual2 = norm2(space, r);
    let [direction2, lastStep, beta] = [residual2, 1, 0];

    while (open.length > 0 && lanczos.diagonal.length < goal.iterations) {
      a.apply([image], [p]);
      const step = residual2 / (dot(space, p, image).re + base * direction2);
      lanczos.diagonal.push(1 / step + beta / lastStep - base);
      lanczos.offDiagonal2.push(beta / lastStep ** 2);
      if (!(step > 0 && Number.isFinite(step))) break;
      for (const system of open) {
        system.ratio = 1 / (1 + step * (system.shift - base) + ((step * beta) / lastStep) * (1 - system.ratio));
        system.zeta *= system.ratio;
        addMultiple(space, system.x, complex(step * system.ratio), system.p);
      }
      const next2 = space.combine(r, [ONE, complex(-step), complex(-step * base)], [r, image, p]);
      [beta, residual2, lastStep] = [next2 / residual2, next2, step];
      open = open.filter(({ zeta }) => zeta ** 2 * residual2 > goal.residualNorm ** 2);
      for (const system of open) {
        const coefficients = [complex(system.zeta), complex(beta * system.ratio ** 2)];
        if (system.p === p) direction2 = space.combine(p, coefficients, [r, p]);
        else setCombination(space, system.p, coefficients, [r, system.p]);
      }
    }
    return lanczos;
  };
}

export function hermitianCg<V>(a: LinearOperator<V>): Improve<V> {
  const run = multiShiftCg(a);
  return columnByColumn(({ x, r, goal }) => run([x], [0], r, goal).diagonal.length);
}

const BISECTIONS = 70;

/** The least and the greatest eigenvalue of a positive matrix, by bisection on the signs of its pivots. */
export function extremeEigenvalues({ diagonal, offDiagonal2 }: LanczosMatrix): [number, number] {
  const countBelow = (bound: number): number => {
    let pivot = 1;
    return diagonal.filter((entry, k) => (pivot = entry - bound - offDiagonal2[k] / pivot) < 0).length;
  };
  const eigenvalue = (rank: number): number => {
    let [low, high] = [0, 4 * diagonal.reduce((largest, entry) => Math.max(largest, entry), 0)];
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = (low + high) / 2;
      [low, high] = countBelow(middle) < rank ? [middle, high] : [low, middle];
    }
    return high;
  };
  return [eigenvalue(1), eigenvalue(diagonal.length)];
}
