/** Cholesky factors M = L Lᴴ without pivoting, complete or not, and through them the Hermitian eigenproblem A v = λ M v. */
import type { DenseMatrix } from './arrays.js';
import { denseAdjoint, denseCopy, entryOf, isComplex, rowOf, segment, setEntry, zeroMatrix } from './arrays.js';
import { abs2, complex, conjugate, negate, scale, subtract } from './complex.js';
import type { Eigensystem } from './hermitian-eigen.js';
import { hermitianEigen } from './hermitian-eigen.js';
import { addMultiple, innerProduct, scaleInPlace } from './vector-algebra.js';

/** Nothing if a pivot is not positive. The incomplete factor has entries only where M has. */
export function choleskyInOrder(m: DenseMatrix, incomplete = false): DenseMatrix | undefined {
  const n = m.rows;
  const l = zeroMatrix(n, n, isComplex(m));
  for (let i = 0; i < n; i++) {
    for (let j = 0, first = i; j <= i; j++) {
      const entry = entryOf(m, i * n + j);
      if (abs2(entry) > 0) first = Math.min(first, j);
      else if (j < i && (incomplete || j < first)) continue;
      const [above, own] = [j, i].map((row) => segment(l, row * n + first, row * n + j));
      const rest = subtract(entry, innerProduct(above, own));
      if (j === i && !(rest.re > 0)) return undefined;
      setEntry(l, i * n + j, j === i ? complex(Math.sqrt(rest.re)) : scale(rest, 1 / l.re[j * n + j]));
    }
  }
  return l;
}

/** L⁻¹ B, or L⁻ᴴ B, for a Cholesky factor. */
export function substitute(l: DenseMatrix, b: DenseMatrix, form: 'plain' | 'adjoint' = 'plain'): DenseMatrix {
  const [n, x] = [l.rows, denseCopy(b)];
  const at = (step: number): number => (form === 'plain' ? step : n - 1 - step);
  for (let step = 0; step < n; step++) {
    const [i, row] = [at(step), rowOf(x, at(step))];
    for (let earlier = 0; earlier < step; earlier++) {
      const j = at(earlier);
      const entry = form === 'plain' ? entryOf(l, i * n + j) : conjugate(entryOf(l, j * n + i));
      if (abs2(entry) > 0) addMultiple(row, negate(entry), rowOf(x, j));
    }
    scaleInPlace(row, 1 / l.re[i * n + i]);
  }
  return x;
}

/** The vectors are orthonormal in M. Nothing if M is not positive definite. */
export function pencilEigen(a: DenseMatrix, m: DenseMatrix): Eigensystem | undefined {
  const l = choleskyInOrder(m);
  if (!l) return undefined;
  const { values, vectors } = hermitianEigen(substitute(l, denseAdjoint(substitute(l, a))));
  return { values, vectors: substitute(l, vectors, 'adjoint') };
}
