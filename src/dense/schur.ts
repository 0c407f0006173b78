/**
 * The Schur form A = Z T Zᴴ of a complex matrix, by the QR algorithm with Wilkinson's shifts. The eigenvalues, on the
 * diagonal of T, fall in modulus, so the first k columns of Z span the invariant subspace of the k largest.
 */
import { tabulate } from '../collections.js';
import type { Complex } from './complex.js';
import { abs, add, complex, multiply, scale, subtract, ZERO } from './complex.js';
import { ComplexMatrix, rotationOnto } from './matrix.js';

export interface SchurForm {
  readonly eigenvalues: Complex[];
  readonly vectors: ComplexMatrix;
}

const MAX_SWEEPS = 100;

function squareRoot(z: Complex): Complex {
  const angle = Math.atan2(z.im, z.re) / 2;
  return scale(complex(Math.cos(angle), Math.sin(angle)), Math.sqrt(abs(z)));
}

/** The eigenvalue of the 2 × 2 block that ends at (k, k) which is nearer to that entry. */
function wilkinsonShift(t: ComplexMatrix, k: number): Complex {
  const half = scale(subtract(t.at(k - 1, k - 1), t.at(k, k)), 0.5);
  const root = squareRoot(add(multiply(half, half), multiply(t.at(k - 1, k), t.at(k, k - 1))));
  const [first, second] = [add(half, root), subtract(half, root)];
  return add(t.at(k, k), abs(first) < abs(second) ? first : second);
}

/** Nothing if the iteration does not converge, as when an entry is not finite. */
export function schurForm(a: ComplexMatrix): SchurForm | undefined {
  if (!a.isFinite()) return undefined;
  const [t, z, n] = [a.leading(), ComplexMatrix.identity(a.rows), a.rows];
  const transform = (i: number, upper: Complex, lower: Complex): void => {
    const rotation = rotationOnto(upper, lower);
    t.rotateRows(i, rotation);
    t.rotateColumns(i, rotation);
    z.rotateColumns(i, rotation);
  };
  const clearBelow = (i: number, j: number): void => {
    transform(i, t.at(i, j), t.at(i + 1, j));
    t.set(i + 1, j, ZERO);
  };
  const isSplitAbove = (k: number): boolean =>
    abs(t.at(k, k - 1)) <= Number.EPSILON * (abs(t.at(k, k)) + abs(t.at(k - 1, k - 1)));

  for (let j = 0; j < n - 2; j++) for (let i = n - 2; i > j; i--) clearBelow(i, j);
  for (let last = n - 1; last > 0; last--) {
    for (let sweep = 1; !isSplitAbove(last); sweep++) {
      if (sweep > MAX_SWEEPS) return undefined;
      let first = last - 1;
      while (first > 0 && !isSplitAbove(first)) first--;
      if (first > 0) t.set(first, first - 1, ZERO);
      // Now and then another shift, as the usual one can cycle on a symmetric spectrum.
      const shift = add(wilkinsonShift(t, last), sweep % 10 === 0 ? complex(0.7 * abs(t.at(last, last - 1))) : ZERO);
      transform(first, subtract(t.at(first, first), shift), t.at(first + 1, first));
      for (let i = first + 1; i < last; i++) clearBelow(i, i - 1);
    }
    t.set(last, last - 1, ZERO);
  }

  for (let k = 1; k < n; k++) {
    for (let i = k - 1; i >= 0 && abs(t.at(i, i)) < abs(t.at(i + 1, i + 1)); i--) {
      transform(i, t.at(i, i + 1), subtract(t.at(i + 1, i + 1), t.at(i, i)));
      t.set(i + 1, i, ZERO);
    }
  }
  return { eigenvalues: tabulate(n, (k) => t.at(k, k)), vectors: z };
}
