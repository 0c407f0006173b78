/**
 * BiCGStab: van der Vorst, "Bi-CGSTAB: a fast and smoothly converging variant of Bi-CG for the solution of
 * nonsymmetric linear systems". An iteration applies the operator twice. On a breakdown it returns early, and the
 * restart takes a new shadow residual.
 */
import { abs, abs2, conjugate, divide, multiply, negate, ONE, scale, ZERO } from '../dense/complex.js';
import type { Improve } from './solver.js';
import { columnByColumn } from './solver.js';
import type { LinearOperator } from './space.js';
import { addMultiple, addScaled, copy, dot, setCombination } from './space.js';

/** Growth of the squared residual beyond which rounding has spoilt the recurrences. */
const DIVERGENCE = 1e10;

export function bicgstab<V>(a: LinearOperator<V>): Improve<V> {
  const { space } = a;
  const [shadow, p, v, t] = [space.create(), space.create(), space.create(), space.create()];
  return columnByColumn(({ x, r, goal }) => {
    copy(space, shadow, r);
    copy(space, p, r);
    let rho = dot(space, shadow, r);
    const initial2 = rho.re;
    for (let iteration = 1; iteration <= goal.iterations; iteration++) {
      a.apply([v], [p]);
      const alpha = divide(rho, dot(space, shadow, v));
      if (!Number.isFinite(abs2(alpha))) return iteration;
      addMultiple(space, r, negate(alpha), v);

      a.apply([t], [r]);
      const [rt, tt] = space.dots([r, t], t);
      const omega = tt.re > 0 ? scale(conjugate(rt), 1 / tt.re) : ZERO;
      setCombination(space, x, [ONE, alpha, omega], [x, p, r]);
      const residual2 = addScaled(space, r, negate(omega), t);
      if (residual2 <= goal.residualNorm ** 2 || !(residual2 < DIVERGENCE * initial2)) return iteration;

      const nextRho = dot(space, shadow, r);
      const beta = multiply(divide(nextRho, rho), divide(alpha, omega));
      const rhoIsNoise = abs(nextRho) < space.epsilon * Math.sqrt((initial2 * residual2) / space.dimension);
      if (rhoIsNoise || !Number.isFinite(abs2(beta))) return iteration;
      setCombination(space, p, [ONE, beta, negate(multiply(beta, omega))], [r, p, v]);
      rho = nextRho;
    }
    return goal.iterations;
  });
}
