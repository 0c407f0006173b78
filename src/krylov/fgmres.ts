/**
 * Flexible GMRES: Saad, "A flexible inner-outer preconditioned GMRES algorithm". The preconditioner acts from the
 * right and may change from one iteration to the next. Without one this is plain GMRES, with half the vectors.
 */
import { ONE } from '../dense/complex.js';
import { HessenbergProblem } from '../dense/hessenberg.js';
import type { Method } from './solver.js';
import { copy, inRuns, orthonormalise } from './space.js';

/** out ≈ A⁻¹ r, leaving r as it is. */
export type Preconditioner<V> = (out: V, r: V) => void;

export function fgmres<V>(options: { restart: number; preconditioner?: Preconditioner<V> }): Method<V> {
  const { restart, preconditioner } = options;
  return (a) => {
    const { space } = a;
    // Both bases grow to the longest run so far, so that a quick solve never pays for the whole restart length.
    const basis: V[] = [];
    const directions = preconditioner ? [] : basis;
    const vectorOf = (vectors: V[], k: number): V => (vectors[k] ??= space.create());

    return (x, r, goal) => {
      copy(space, vectorOf(basis, 0), r);
      const problem = new HessenbergProblem(orthonormalise(space, basis[0], [])[0].re);
      const limit = Math.min(restart, goal.iterations);
      let k = 0;
      while (k < limit && problem.residualNorm > goal.residualNorm) {
        preconditioner?.(vectorOf(directions, k), basis[k]);
        a.apply(vectorOf(basis, k + 1), directions[k]);
        k++;
        if (!problem.append(orthonormalise(space, basis[k], basis.slice(0, k)))) break;
      }
      const y = problem.solve();
      inRuns(y.length, (from, to) => space.combine(x, [ONE, ...y.slice(from, to)], [x, ...directions.slice(from, to)]));
      return k;
    };
  };
}
