/**
 * Conjugate gradients: Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems". Each step is
 *   p ← z + (ρ / ρ_previous) p,   x += (ρ / κ) p,   r −= (ρ / κ) A p,
 * so r = b − A x is carried along, and both forms stop on the residual of the original system:
 *   on A†A x = A†b (section 10)   z = A†r,   ρ = z†z,   κ = ‖A p‖²
 *   with a preconditioner M       z = M r,   ρ = r†z,   κ = p†A p
 */
import { complex, ONE } from '../dense/complex.js';
import type { Improve, Method } from './solver.js';
import { columnByColumn } from './solver.js';
import type { Apply, LinearOperator, OperatorWithAdjoint } from './space.js';
import { addMultiple, addScaled, copy, dot, norm2, setCombination } from './space.js';

/** `weigh` makes ρ of r and z, and κ of p and A p. */
function conjugateGradients<V>(a: LinearOperator<V>, descent: Apply<V>, weigh: (v: V, image: V) => number): Improve<V> {
  const { space } = a;
  const [p, work] = [space.create(), space.create()];
  return columnByColumn(({ x, r, goal }) => {
    let previous = 0;
    for (let iteration = 1; iteration <= goal.iterations; iteration++) {
      descent([work], [r]);
      const overlap = weigh(r, work);
      if (iteration === 1) copy(space, p, work);
      else setCombination(space, p, [ONE, complex(overlap / previous)], [work, p]);
      previous = overlap;

      a.apply([work], [p]);
      const step = overlap / weigh(p, work);
      if (!(step > 0 && Number.isFinite(step))) return iteration;
      addMultiple(space, x, complex(step), p);
      if (addScaled(space, r, complex(-step), work) <= goal.residualNorm ** 2) return iteration;
    }
    return goal.iterations;
  });
}

/** On the normal equations. It converges for every invertible A. */
export function cg<V>(a: OperatorWithAdjoint<V>): Improve<V> {
  return conjugateGradients(
    a,
    (out, r) => a.applyAdjoint(out, r),
    (_, image) => norm2(a.space, image),
  );
}

/** For a Hermitian definite A, and such an M of the same sign. It returns early if either proves indefinite. */
export function preconditionedCg<V>(preconditioner: Apply<V>): Method<V> {
  return (a) => conjugateGradients(a, preconditioner, (v, image) => dot(a.space, v, image).re);
}
