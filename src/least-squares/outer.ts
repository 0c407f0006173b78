/**
 * The outer iterations for A x − B |x| = b, each step of which is a dense solve, a projection or a linear program.
 * Xie, Qi and Han, "Randomized iterative methods for generalized absolute value equations", (10), (16), (17).
 * With x = u − v and |x| = u + v the equation reads T (u, v) = b, where T = [A − B, −A − B].
 */
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, copyOf, denseCopy, zeroMatrix, zeroVector } from '../dense/arrays.js';
import { complex, ONE } from '../dense/complex.js';
import { addMultiple, lengthOf, scaleInPlace } from '../dense/vector-algebra.js';
import { addScaled } from '../krylov/space.js';
import type { Matrix } from '../sparse/matrix.js';
import { forEachEntry, toDense } from '../sparse/matrix.js';
import { productWith } from '../sparse/products.js';
import { Pseudoinverse } from '../sparse/qr.js';
import type { Engine, Iteration } from './iteration.js';
import { Simplex } from './simplex.js';
import type { System } from './system.js';

/** ε in the linear program, for columns of length 1. */
const PENALTY = 0.1;

function required(absolute: Matrix | undefined): Matrix {
  if (!absolute) throw new Error('an outer iteration needs the matrix B');
  return absolute;
}

/** x += ω M⁺ r, for the matrix that `inverseAt` has factored. */
function corrections({ range, domain }: System, x: Vector, omega: number, inverseAt: () => Pseudoinverse): Iteration {
  const [residual, correction] = [range.create(), domain.create()];
  return {
    sweep: 1,
    resume: (r) => assign(residual, r),
    advance() {
      inverseAt().apply(correction, residual);
      addScaled(domain, x, complex(omega), correction);
      return { steps: 1, event: 'restart' };
    },
  };
}

export const picard: Engine = (system, { relaxation = 1 }) => {
  const inverse = new Pseudoinverse(system.backend, toDense(system.matrix));
  return ({ x }) => corrections(system, x, relaxation, () => inverse);
};

/** The matrix is A − B diag(sign x), with sign 0 = 0. */
export const newton: Engine = (system, _, absolute) => {
  const [{ backend, columns }, a, b] = [system, toDense(system.matrix), required(absolute)];
  return ({ x }) =>
    corrections(system, x, 1, () => {
      const jacobian = denseCopy(a);
      forEachEntry(b, (i, j, k) => (jacobian.re[i * columns + j] -= b.re[k] * Math.sign(x.re[j])));
      return new Pseudoinverse(backend, jacobian);
    });
};

function splitMatrix({ matrix: a, rows, columns }: System, b: Matrix): DenseMatrix {
  const t = zeroMatrix(rows, 2 * columns);
  const add = (i: number, j: number, left: number, right: number): void => {
    t.re[2 * i * columns + j] += left;
    t.re[(2 * i + 1) * columns + j] += right;
  };
  forEachEntry(a, (i, j, k) => add(i, j, a.re[k], -a.re[k]));
  forEachEntry(b, (i, j, k) => add(i, j, -b.re[k], -b.re[k]));
  return t;
}

/** Between the plane T w = b and the set of u, v ≥ 0 with uᵀv = 0. */
export const alternatingProjections: Engine = (system, _, absolute) => {
  const [{ backend, columns: n }, t] = [system, splitMatrix(system, required(absolute))];
  const [inverse, product] = [new Pseudoinverse(backend, t), productWith(backend, t)];
  return ({ x, b }) => {
    const [w, correction, r] = [zeroVector(2 * n), zeroVector(2 * n), system.range.create()];
    x.re.forEach((value, j) => (w.re[value > 0 ? j : n + j] = Math.abs(value)));
    return {
      sweep: 1,
      advance() {
        for (let j = 0; j < n; j++) {
          const [kept, dropped] = w.re[j] < w.re[n + j] ? [n + j, j] : [j, n + j];
          [w.re[kept], w.re[dropped]] = [Math.max(0, w.re[kept]), 0];
        }
        product(r, w, -1, b);
        inverse.apply(correction, r);
        addMultiple(w, ONE, correction);
        x.re.forEach((_, j) => (x.re[j] = w.re[j] - w.re[n + j]));
        return { steps: 1 };
      },
    };
  };
};

/** min ε Σ (u + v − sign(x)(u − v)) + ‖T (u, v) − b‖₁, with the signs of the last x. */
export const successiveLinearization: Engine = (system, _, absolute) => {
  const [{ backend, columns: n }, t] = [system, splitMatrix(system, required(absolute))];
  const unit = lengthOf(t) / Math.sqrt(2 * n) || 1;
  scaleInPlace(t, 1 / unit);
  return ({ x, b }) => {
    const program = new Simplex(backend, t, scaleInPlace(copyOf(b), 1 / unit));
    return {
      sweep: 1,
      advance() {
        const w = program.minimise(
          new Float64Array(2 * n).map((_, j) => PENALTY * (1 - (j < n ? 1 : -1) * Math.sign(x.re[j % n]))),
        );
        x.re.forEach((_, j) => (x.re[j] = w[j] - w[n + j]));
        return { steps: 1, event: 'restart' };
      },
    };
  };
};
