/**
 * Conjugate gradients on a Hermitian definite A, with a Hermitian definite preconditioner of the same sign: Saad,
 * "Iterative methods for sparse linear systems", algorithm 9.1. It returns early if either proves indefinite.
 */
import { complex, ONE } from '../dense/complex.js';
import type { Method } from './solver.js';
import { columnByColumn } from './solver.js';
import type { Apply } from './space.js';
import { addScaled, copy, dot } from './space.js';

export function preconditionedCg<V>(preconditioner: Apply<V>): Method<V> {
  return ({ space, apply }) => {
    const [p, work] = [space.create(), space.create()];
    return columnByColumn(({ x, r, goal }) => {
      let previous = 0;
      for (let iteration = 1; iteration <= goal.iterations; iteration++) {
        preconditioner([work], [r]);
        const overlap = dot(space, r, work).re;
        if (iteration === 1) copy(space, p, work);
        else space.combine(p, [ONE, complex(overlap / previous)], [work, p]);
        previous = overlap;

        apply([work], [p]);
        const step = overlap / dot(space, p, work).re;
        if (!(step > 0 && Number.isFinite(step))) return iteration;
        addScaled(space, x, complex(step), p);
        if (addScaled(space, r, complex(-step), work) <= goal.residualNorm ** 2) return iteration;
      }
      return goal.iterations;
    });
  };
}
