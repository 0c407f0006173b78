/**
 * (A ψ)(x) = (4 − σ) ψ(x) − Σ_μ [U_μ(x) ψ(x + μ) + conj U_μ(x − μ) ψ(x − μ)] on a periodic N × N lattice, with the shift σ
 * that makes the lowest eigenvalue 1 / N², or another given one. The source is a point.
 */
import type { Vector } from '../../dense/arrays.js';
import { fillUniform, zeroVector } from '../../dense/arrays.js';
import { complex, ONE } from '../../dense/complex.js';
import type { Backend } from '../../kernel/backend.js';
import type { LinearOperator } from '../../krylov/space.js';
import { copy, dot, norm2 } from '../../krylov/space.js';
import type { Seed } from '../../random/seed.js';
import type { SparseMatrix } from '../../sparse/matrix.js';
import { operatorOf } from '../../sparse/products.js';
import type { Problem } from './assembly.js';
import { assemble } from './assembly.js';

/** By bisection in [0, 8]: T − λ is positive definite just while all its pivots are positive. */
function lowestOfTridiagonal(diagonal: readonly number[], offDiagonal2: readonly number[]): number {
  let [low, high] = [0, 8];
  for (let step = 0; step < 55; step++) {
    const middle = (low + high) / 2;
    let pivot = 1;
    if (diagonal.every((entry, k) => (pivot = entry - middle - offDiagonal2[k] / pivot) > 0)) low = middle;
    else high = middle;
  }
  return low;
}

const STEPS_BETWEEN_LOOKS = 50;

/** The Lanczos method. Its loss of orthogonality repeats eigenvalues, which does the lowest no harm. */
function lowestEigenvalue({ space, apply }: LinearOperator<Vector>, seed: Seed): number {
  let [previous, v, next] = [space.create(), space.create(), space.create()];
  fillUniform(v, seed.stream());
  copy(space, v, v, 1 / Math.sqrt(norm2(space, v)));
  const [diagonal, offDiagonal2] = [[] as number[], [0]];
  for (let k = 0, lowest = Infinity; ; k++) {
    apply([next], [v]);
    diagonal.push(dot(space, v, next).re);
    offDiagonal2.push(
      space.combine(next, [ONE, complex(-diagonal[k]), complex(-Math.sqrt(offDiagonal2[k]))], [next, v, previous]),
    );
    const isExhausted = offDiagonal2[k + 1] < 1e-24;
    if (isExhausted || k % STEPS_BETWEEN_LOOKS === 0) {
      const before = lowest;
      lowest = lowestOfTridiagonal(diagonal, offDiagonal2);
      if (isExhausted || before - lowest < 1e-13) return lowest;
    }
    copy(space, next, next, 1 / Math.sqrt(offDiagonal2[k + 1]));
    [previous, v, next] = [v, next, previous];
  }
}

/** `links` is in the order [site][μ][re, im], with x fastest. */
export function gaugeLaplacian(
  backend: Backend,
  size: number,
  links: Float64Array,
  seed: Seed,
  lowest = 1 / size ** 2,
): Problem {
  const n = size * size;
  const withDiagonal = (diagonal: number): SparseMatrix =>
    assemble(n, 5 * n, true, (add) => {
      for (let i = 0; i < n; i++) {
        add(i, i, diagonal);
        [i - (i % size) + ((i + 1) % size), (i + size) % n].forEach((j, mu) => {
          const [re, im] = [links[4 * i + 2 * mu], links[4 * i + 2 * mu + 1]];
          add(i, j, -re, -im);
          add(j, i, -re, im);
        });
      }
    });
  const rhs = zeroVector(n, true);
  rhs.re[0] = 1;
  return { matrix: withDiagonal(4 - lowestEigenvalue(operatorOf(backend, withDiagonal(4)), seed) + lowest), rhs };
}
