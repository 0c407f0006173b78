/**
 * Conjugate gradients on the normal equations A†A x = A†b, in the form that carries r = b − A x along, so that it
 * stops on the residual of the original system. Hestenes and Stiefel, "Methods of conjugate gradients for solving
 * linear systems", section 10. It converges for every invertible A.
 */
import { complex, ONE } from '../dense/complex.js';
import type { Improve } from './solver.js';
import { columnByColumn } from './solver.js';
import type { OperatorWithAdjoint } from './space.js';
import { addScaled, copy, norm2 } from './space.js';

export function cg<V>(a: OperatorWithAdjoint<V>): Improve<V> {
  const { space } = a;
  const [p, work] = [space.create(), space.create()];
  return columnByColumn(({ x, r, goal }) => {
    let previousGradient2 = 0;
    for (let iteration = 1; iteration <= goal.iterations; iteration++) {
      a.applyAdjoint([work], [r]);
      const gradient2 = norm2(space, work);
      if (iteration === 1) copy(space, p, work);
      else space.combine(p, [ONE, complex(gradient2 / previousGradient2)], [work, p]);
      previousGradient2 = gradient2;

      a.apply([work], [p]);
      const step = gradient2 / norm2(space, work);
      if (!(step > 0 && Number.isFinite(step))) return iteration;
      addScaled(space, x, complex(step), p);
      if (addScaled(space, r, complex(-step), work) <= goal.residualNorm ** 2) return iteration;
    }
    return goal.iterations;
  });
}
