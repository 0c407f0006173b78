/**
 * A = V Λ Vᴴ for a real symmetric or complex Hermitian matrix: Householder reduction to a real tridiagonal matrix,
 * then implicit QR steps with Wilkinson's shift. Golub and Van Loan, "Matrix computations", section 8.3.
 */
import { RunError } from '../errors.js';
import type { DenseMatrix, Vector } from './arrays.js';
import { conjugateInPlace, copyOf, denseAdjoint, denseCopy, entryOf, identityMatrix, isComplex } from './arrays.js';
import { pickRows, rowOf, segment, zeroVector } from './arrays.js';
import { complex, conjugate, multiply, scale } from './complex.js';
import { addMultiple, innerProduct, makeReflector, rotate } from './vector-algebra.js';

export interface Eigensystem {
  /** Ascending. */
  readonly values: Float64Array;
  /** Column k belongs to values[k]. */
  readonly vectors: DenseMatrix;
}

const MAX_STEPS_PER_VALUE = 60;

/** Returns T, where A = Q T Qᴴ. Overwrites `a`, and turns the identity `qh` into Qᴴ. */
function tridiagonalise(a: DenseMatrix, qh: DenseMatrix | undefined): { diagonal: Float64Array; off: Float64Array } {
  const n = a.rows;
  const [diagonal, off] = [new Float64Array(n), new Float64Array(n)];
  for (let k = 0; k < n; k++) {
    diagonal[k] = a.re[k * n + k];
    if (k === n - 1) break;
    const trailing = (i: number): Vector => segment(rowOf(a, k + 1 + i), k + 1, n);
    const v = conjugateInPlace(copyOf(segment(rowOf(a, k), k + 1, n)));
    const { tau, beta } = makeReflector(v);
    off[k] = beta;
    // With H = 1 − τ v vᴴ, Hᴴ A H = A − w vᴴ − v wᴴ. Row i of it needs the conjugates of v and w.
    const [size, vBar] = [n - k - 1, conjugateInPlace(copyOf(v))];
    const wBar = zeroVector(size, isComplex(a));
    for (let i = 0; i < size; i++) addMultiple(wBar, conjugate(multiply(tau, entryOf(v, i))), trailing(i));
    const overlap = innerProduct(vBar, wBar);
    addMultiple(wBar, scale(multiply(tau, overlap), -0.5), vBar);
    for (let i = 0; i < size; i++) {
      addMultiple(trailing(i), scale(conjugate(entryOf(wBar, i)), -1), vBar);
      addMultiple(trailing(i), scale(entryOf(v, i), -1), wBar);
    }
    if (!qh) continue;
    const combined = zeroVector(n, isComplex(a));
    for (let i = 0; i < size; i++) addMultiple(combined, conjugate(multiply(tau, entryOf(v, i))), rowOf(qh, k + 1 + i));
    for (let i = 0; i < size; i++) addMultiple(rowOf(qh, k + 1 + i), scale(entryOf(v, i), -1), combined);
  }
  return { diagonal, off };
}

/** Chases the bulge from row `first` down to row `last`. */
function qrStep(d: Float64Array, e: Float64Array, first: number, last: number, qh: DenseMatrix | undefined): void {
  const half = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] * (e[last - 1] / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1])));
  let [x, bulge] = [d[first] - shift, e[first]];
  for (let k = first; k < last; k++) {
    const length = Math.hypot(x, bulge);
    const [c, s] = length > 0 ? [x / length, bulge / length] : [1, 0];
    if (k > first) e[k - 1] = length;
    const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    x = e[k] = c * mixed - e[k];
    if (k + 1 < last) [bulge, e[k + 1]] = [s * e[k + 1], c * e[k + 1]];
    if (qh) rotate(rowOf(qh, k), rowOf(qh, k + 1), c, complex(s));
  }
}

function diagonalise(a: DenseMatrix, qh: DenseMatrix | undefined): Float64Array {
  const { diagonal: d, off: e } = tridiagonalise(denseCopy(a), qh);
  const size = d.reduce((largest, value, k) => Math.max(largest, Math.abs(value), Math.abs(e[k])), 0);
  const isNegligible = (k: number): boolean => Math.abs(e[k]) <= (Number.EPSILON / 2) * size;
  for (let last = a.rows - 1, steps = 0; last > 0;) {
    if (isNegligible(last - 1)) {
      [last, steps] = [last - 1, 0];
      continue;
    }
    if (steps++ > MAX_STEPS_PER_VALUE) throw new RunError('an eigenproblem did not converge; check the matrix for NaN');
    let first = last - 1;
    while (first > 0 && !isNegligible(first - 1)) first--;
    qrStep(d, e, first, last, qh);
  }
  return d;
}

/** Ascending. */
export function hermitianEigenvalues(a: DenseMatrix): Float64Array {
  return diagonalise(a, undefined).sort();
}

export function hermitianEigen(a: DenseMatrix): Eigensystem {
  const qh = identityMatrix(a.rows, isComplex(a));
  const values = diagonalise(a, qh);
  const order = [...values.keys()].sort((i, j) => values[i] - values[j]);
  return { values: values.sort(), vectors: denseAdjoint(pickRows(qh, order)) };
}
