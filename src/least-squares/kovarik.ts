/**
 * Extended Kaczmarz while Kovarik's iteration drives the singular values of A to 1: pass k replaces A and b by Γ A and
 * Γ b, sweeps the columns k times from the new b, and sweeps the rows once. With H = 1 − A Aᴴ,
 *   polynomial:  Γ = 1 + H/2 + 3H²/8 + 5H³/16 + …      rational:  Γ = 2 (1 + A Aᴴ)⁻¹
 * Popa, "Projections and approximate orthogonalization for numerical solution of inconsistent least-squares
 * problems", (47) to (52). Γ itself is never formed.
 *
 * Γ also magnifies the inconsistent part of b, and singular values that are zero but for rounding. So A is left alone
 * once it has settled, and when the passes stop helping the original problem, they go on with that, from the best x.
 */
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import {
  assign,
  copyOf,
  denseAdjoint,
  denseCopy,
  denseTranspose,
  identityMatrix,
  isComplex,
  rowOf,
  shaped,
  zeroMatrix,
} from '../dense/arrays.js';
import { addMultiple, lengthOf, scaleInPlace } from '../dense/vector-algebra.js';
import { MINUS_ONE, complex } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { cholesky } from '../sparse/cholesky.js';
import { addDenseProduct, denseProduct } from '../sparse/dense-product.js';
import { forEachEntry, toDense, upTo } from '../sparse/matrix.js';
import { AugmentedSystem } from './augmented.js';
import type { Engine } from './iteration.js';
import { lengthIn, System } from './system.js';

/** Returns the function X ↦ Γ X. */
type Transform = (backend: Backend, a: DenseMatrix, degree: number) => (x: DenseMatrix) => DenseMatrix;

const polynomial: Transform = (backend, a, degree) => {
  const adjoint = denseAdjoint(a);
  return (x) => {
    const [sum, power] = [denseCopy(x), denseCopy(x)];
    for (let k = 1, coefficient = 1; k <= degree; k++) {
      addDenseProduct(backend, power, a, denseProduct(backend, adjoint, power), -1);
      coefficient *= 1 - 1 / (2 * k);
      addMultiple(sum, complex(coefficient), power);
    }
    return sum;
  };
};

/** By (1 + A Aᴴ)⁻¹ = 1 − A (1 + AᴴA)⁻¹ Aᴴ. */
const rational: Transform = (backend, a) => {
  const adjoint = denseAdjoint(a);
  const [shifted, rows] = [0, 1].map(() => identityMatrix(a.columns, isComplex(a)));
  addDenseProduct(backend, shifted, adjoint, a);
  const factor = cholesky(backend, shifted);
  for (let i = 0; i < a.columns; i++) factor.solve(rowOf(rows, i), rowOf(rows, i));
  const inverse = denseTranspose(rows);
  return (x) => {
    const result = denseCopy(x);
    addDenseProduct(backend, result, a, denseProduct(backend, inverse, denseProduct(backend, adjoint, x)), -1);
    return scaleInPlace(result, 2);
  };
};

/** 1/√(‖A‖₁‖A‖∞ + 1), which makes ‖A‖₂ < 1. The 1 shrinks with a small A, which would else take many passes to grow. */
function scaling(a: DenseMatrix): number {
  const sums = [new Float64Array(a.rows), new Float64Array(a.columns)];
  forEachEntry(a, (i, j, k) => {
    const size = Math.hypot(a.re[k], a.im ? a.im[k] : 0);
    sums[0][i] += size;
    sums[1][j] += size;
  });
  const bound = sums.reduce((product, list) => product * list.reduce((x, y) => Math.max(x, y)), 1);
  return bound > 0 ? (bound + Math.min(1, bound)) ** -0.5 : 1;
}

const MAX_COLUMN_SWEEPS = 40;
/** Rounding errors, in units of the last place, that a settled A may still show; and how far they may be magnified. */
const [NOISE, MAX_GROWTH] = [1000, 1e9];
const PASSES_WITHOUT_GAIN = 4;

function kaczmarzKovarik(transform: Transform): Engine {
  return (system, { degree = 1 }) => {
    const { backend, rows, columns, range, domain } = system;
    const [original, factor] = [new AugmentedSystem(system, { alpha: 0 }), scaling(toDense(system.matrix))];
    const [rowSweep, columnSweep] = [upTo(rows), new Int32Array(columns).map((_, j) => rows + j)];
    const magnification = transform(
      backend,
      zeroMatrix(1, 1, system.complex),
      degree,
    )(identityMatrix(1, system.complex)).re[0];
    return ({ x, b: source }) => {
      let [a, b] = [toDense(system.matrix), shaped(rows, 1, source)].map((m) => scaleInPlace(denseCopy(m), factor));
      let [equations, phase] = [original, 'transforming' as 'transforming' | 'settled' | 'plain'];
      let [passes, growth, least, idlePasses] = [0, 1, Infinity, 0];
      const [z, s, best] = [range.create(), domain.create(), copyOf(x)];

      const transformOnce = (): void => {
        const [gamma, change] = [transform(backend, a, degree), a];
        [a, b] = [gamma(a), gamma(b)];
        addMultiple(change, MINUS_ONE, a);
        growth *= magnification;
        if (growth > MAX_GROWTH || lengthOf(change) <= NOISE * Number.EPSILON * growth * lengthOf(a)) phase = 'settled';
        equations = new AugmentedSystem(System.of(backend, a), { alpha: 0 });
      };
      /** ‖Aᴴr‖ of the original problem, which leaves r in z. */
      const gradientAt = (point: Vector): number => {
        system.roundTrip(z, s, point, -1, source, 1);
        return lengthIn(domain, s);
      };
      const guard = (): void => {
        const gradient = gradientAt(x);
        if (gradient < least) {
          [least, idlePasses] = [gradient, 0];
          assign(best, x);
        } else if (phase === 'settled' && ++idlePasses >= PASSES_WITHOUT_GAIN) {
          [equations, phase, b] = [original, 'plain', shaped(rows, 1, source)];
          assign(x, best);
          gradientAt(x);
        }
      };
      return {
        sweep: 1,
        advance() {
          if (phase === 'transforming') transformOnce();
          if (phase !== 'plain') assign(z, b);
          for (let k = Math.min(++passes, MAX_COLUMN_SWEEPS); k > 0; k--) equations.take(columnSweep, x, z, b);
          equations.take(rowSweep, x, z, b);
          if (phase !== 'plain') guard();
          return { steps: 1 };
        },
      };
    };
  };
}

export const [kovarikPolynomial, kovarikRational] = [polynomial, rational].map(kaczmarzKovarik);
