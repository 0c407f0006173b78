/**
 * A boundary condition imposed by a huge diagonal entry makes ‖b‖ so large that the residual test sees no other row.
 * ‖D⁻¹r‖ / ‖D⁻¹b‖, with the diagonal D, weighs all rows alike and shows that.
 */
import type { Vector } from '../dense/arrays.js';
import { mapParts, partsOf } from '../dense/arrays.js';
import { MINUS_ONE, ONE } from '../dense/complex.js';
import { lengthOf } from '../dense/vector-algebra.js';
import type { LinearOperator } from '../krylov/space.js';

/** Of the diagonal. Below it, no row can hide. */
export const PENALTY_RANGE = 1e6;
const ROUNDING = 32 * Number.EPSILON;

/** b − A x less its rounding, if x is far from solving the rows with a small diagonal. `scales` are |D|. */
export function hiddenResidual(
  a: LinearOperator<Vector>,
  scales: Float64Array,
  x: Vector,
  b: Vector,
  tol: number,
): Vector | undefined {
  const r = a.space.create();
  a.apply([r], [x]);
  a.space.combine(r, [MINUS_ONE, ONE], [r, b]);
  const weighted = (v: Vector): number => lengthOf(mapParts(v, (part) => part.map((value, i) => value / scales[i])));
  if (!(weighted(r) > Math.sqrt(tol) * weighted(b))) return undefined;
  const size = (i: number): number => Math.hypot(b.re[i], b.im?.[i] ?? 0);
  for (const part of partsOf(r))
    part.forEach((value, i) => (part[i] = Math.abs(value) > ROUNDING * size(i) ? value : 0));
  return r;
}
