/**
 * M = L Lᴴ for a dense positive semidefinite matrix, with diagonal pivoting, which reveals the rank. A pivot is judged
 * against its own first value, so scaling does not matter. Higham, "Analysis of the Cholesky decomposition of a
 * semi-definite matrix".
 */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { isComplex, zeroMatrix, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { intVariable, loop, repeatWhile, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, reals } from '../kernel/parameters.js';
import { Real, sqrt } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { upTo } from './matrix.js';
import { entries, innerProduct, inverseOrZero, once, targetFor } from './traced.js';
import { Triangle } from './triangle.js';

/** Shares of a diagonal entry: what is left of it by rounding alone, and what rounding cannot explain. */
const [NEGLIGIBLE, CLEARLY_NEGATIVE] = [1e-12, -1e-3];

export interface Cholesky {
  readonly triangle: Triangle;
  readonly isIndefinite: boolean;
  /** A solution of M y = c, if there is one. `y` may be c. */
  solve(y: Vector, c: Vector): void;
}

const factorKernel = memoize((backend: Backend, complexValued: boolean) =>
  kernel(
    'cholesky',
    targetFor(backend, 'dense'),
    { m: entries(complexValued), l: entries(complexValued), size: int, left: reals(), diagonal: reals(), order: ints },
    (_, { m, l, size, left, diagonal, order }) => {
      const rank = intVariable(0);
      repeatWhile((k) => {
        const [best, where] = [variable(Real.of(0)), variable(k.toReal())];
        loop(k, size, (place) => {
          const i = order.plus(place).int();
          const share = left
            .plus(i)
            .broadcast()
            .mul(inverseOrZero(m.at(i.mul(size).add(i)).re));
          const isBetter = share.greaterThan(best.get());
          where.set(isBetter.select(place.toReal(), where.get()));
          best.set(isBetter.select(share, best.get()));
        });
        const goesOn = best.get().greaterThan(NEGLIGIBLE).anyLane();
        when(goesOn, () => {
          const chosen = order.plus(where.get().toInt());
          const p = chosen.int();
          chosen.storeInt(order.plus(k).int());
          order.plus(k).storeInt(p);
          const pivot = sqrt(left.plus(p).broadcast());
          const inverse = pivot.reciprocal();
          diagonal.plus(k).storeFirstLane(pivot);
          loop(k.add(1), size, (place) => {
            const i = order.plus(place).int();
            const known = innerProduct(l.plus(p.mul(size)), l.plus(i.mul(size)), k);
            const entry = m.at(p.mul(size).add(i)).conj().sub(known).scale(inverse);
            l.set(i.mul(size).add(k), entry);
            left.plus(i).storeFirstLane(left.plus(i).broadcast().sub(entry.abs2()));
          });
          rank.set(k.add(1));
        });
        return goesOn;
      });
      return once(rank.get().toReal());
    },
  ),
);

export function cholesky(backend: Backend, m: DenseMatrix): Cholesky {
  const [size, complexValued] = [m.rows, isComplex(m)];
  const [l, diagonal, order] = [zeroMatrix(size, size, complexValued), new Float64Array(size), upTo(size)];
  const left = diagonal.map((_, i) => m.re[i * size + i]);
  countWork(((complexValued ? 4 : 1) * size ** 3) / 3);
  const [rank] = factorKernel(backend, complexValued)(1, { m, l, size, left, diagonal, order });
  const [triangle, between] = [new Triangle(backend, l, diagonal, order, rank), zeroVector(rank, complexValued)];
  return {
    triangle,
    isIndefinite: left.some((value, i) => value < CLEARLY_NEGATIVE * Math.abs(m.re[i * size + i])),
    solve(y, c) {
      triangle.solve(between, c);
      triangle.solveAdjoint(y, between);
    },
  };
}
