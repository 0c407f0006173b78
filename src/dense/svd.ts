/**
 * A = U Σ Vᴴ for a small real or complex matrix, by one-sided Jacobi rotations, which find small singular values to
 * high relative accuracy. Demmel and Veselić, "Jacobi's method is more accurate than QR".
 */
import type { DenseMatrix } from './arrays.js';
import { denseAdjoint, denseCopy, identityMatrix, isComplex, pickRows, rowOf } from './arrays.js';
import { abs, scale } from './complex.js';
import { innerProduct, lengthOf, rotate, scaleInPlace } from './vector-algebra.js';
import { tabulate } from '../collections.js';

/** With k the smaller of the two sizes, U and V have k columns. Those of a zero singular value may be zero. */
export interface Svd {
  readonly u: DenseMatrix;
  /** Descending. */
  readonly values: Float64Array;
  readonly v: DenseMatrix;
}

const MAX_SWEEPS = 60;

/** Rotates the rows of `w` until they are orthogonal, and those of `companion` with them. */
function orthogonaliseRows(w: DenseMatrix, companion: DenseMatrix): void {
  const [rows, others] = [w, companion].map((a) => tabulate(a.rows, (i) => rowOf(a, i)));
  const tolerance = Math.sqrt(w.columns) * Number.EPSILON;
  const negligible = (Number.EPSILON ** 2 * lengthOf(w)) ** 2;
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < rows.length; p++) {
      for (let q = p + 1; q < rows.length; q++) {
        const [first, second] = [innerProduct(rows[p], rows[p]).re, innerProduct(rows[q], rows[q]).re];
        const overlap = innerProduct(rows[p], rows[q]);
        const size = abs(overlap);
        if (Math.min(first, second) <= negligible || size <= tolerance * Math.sqrt(first) * Math.sqrt(second)) continue;
        const cotangent = (first - second) / (2 * size);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.hypot(1, cotangent));
        const c = 1 / Math.hypot(1, tangent);
        for (const list of [rows, others]) rotate(list[p], list[q], c, scale(overlap, (c * tangent) / size));
        rotated = true;
      }
    }
  }
}

export function svd(a: DenseMatrix): Svd {
  if (a.rows > a.columns) {
    const { u, values, v } = svd(denseAdjoint(a));
    return { u: v, values, v: u };
  }
  const [w, uh] = [denseCopy(a), identityMatrix(a.rows, isComplex(a))];
  orthogonaliseRows(w, uh);
  const lengths = tabulate(a.rows, (i) => lengthOf(rowOf(w, i)));
  lengths.forEach((length, i) => scaleInPlace(rowOf(w, i), length > 0 ? 1 / length : 0));
  const order = [...lengths.keys()].sort((i, j) => lengths[j] - lengths[i]);
  const [u, v] = [uh, w].map((rows) => denseAdjoint(pickRows(rows, order)));
  return { u, values: Float64Array.from(order, (i) => lengths[i]), v };
}
