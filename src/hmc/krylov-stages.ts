/** The Krylov methods for (M†M + σ) x = b. Each is a list of solves, of which every one takes the solution of the last as its source. */
import type { MatrixRegion } from '../dirac/fermion-matrix.js';
import { fermionMatrix, normalOf } from '../dirac/fermion-matrix.js';
import { GMRES_RESTART } from '../dirac/krylov-methods.js';
import { refinedFrom } from '../dirac/mixed-precision.js';
import { applySiteTermSquared } from '../dirac/site-term.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { bicgstab } from '../krylov/bicgstab.js';
import { preconditionedCg } from '../krylov/cg.js';
import { gmres } from '../krylov/gmres.js';
import { hermitianCg } from '../krylov/multi-shift-cg.js';
import type { Method, Solve, Stopping } from '../krylov/solver.js';
import { solver } from '../krylov/solver.js';
import type { LinearOperator } from '../krylov/space.js';
import { norm2 } from '../krylov/space.js';
import type { Field } from '../lattice/field.js';

/** Double precision is the last resort, for an M†M whose condition number single cannot afford. */
export type KrylovStage = 'bicgstab' | 'fgmres' | 'cg' | 'double-cg';

/** These are read at each solve, so that one set of work vectors serves every shift and tolerance. */
export interface Task extends Stopping {
  readonly shift: number;
}

/** With fewer unknowns, the calls cost more than the bytes, and a lower precision saves less than its restarts cost. */
const MIXED_MIN_DIMENSION = 1000;

export function isMixed(d: WilsonOperator, region: MatrixRegion): boolean {
  return d.spaceOn(region).dimension >= MIXED_MIN_DIMENSION;
}

/** BiCGStab on A⁻¹Ŝ, which takes a tenth fewer iterations than on Ŝ if there is a clover term. */
function scaledBicgstab(d: WilsonOperator): Method<Field> {
  const apply = d.fusedSchur(true);
  if (!apply) return bicgstab;
  return ({ space }) => {
    const improve = bicgstab({ space, apply });
    return (columns) =>
      improve(
        columns.map(({ x, r, goal }) => {
          const before2 = norm2(space, r);
          d.applyInverseSiteTerm([r], [r]);
          return { x, r, goal: { ...goal, residualNorm: goal.residualNorm * Math.sqrt(norm2(space, r) / before2) } };
        }),
      );
  };
}

/** CG with (A†A)⁻¹ as its preconditioner, which takes a quarter fewer iterations if there is a clover term. */
function scaledCg({ inverseSiteTerm }: WilsonOperator): Method<Field> {
  return preconditionedCg(([out], [r]) => applySiteTermSquared(inverseSiteTerm, out, r));
}

export function krylovSolves(stage: KrylovStage, d: WilsonOperator, region: MatrixRegion, task: Task): Solve<Field>[] {
  const single =
    stage === 'double-cg' || stage === 'fgmres' || !isMixed(d, region)
      ? undefined
      : d.in(d.layout.withPrecision('single'));
  const solve = (matrixOf: (d: WilsonOperator) => LinearOperator<Field>, method: Method<Field>): Solve<Field> =>
    solver<Field, LinearOperator<Field>>(
      matrixOf(d),
      single ? ({ space }) => refinedFrom(matrixOf(single), method, space) : method,
      task,
    );
  if (stage === 'cg' || stage === 'double-cg') {
    const method = single && d.fermion.csw !== 0 ? scaledCg(single) : hermitianCg;
    return [solve((operator) => normalOf(fermionMatrix(operator, region), () => task.shift), method)];
  }

  return [(operator: WilsonOperator) => operator.adjoint(), (operator: WilsonOperator) => operator].map((side) => {
    const matrixOf = (operator: WilsonOperator): LinearOperator<Field> => fermionMatrix(side(operator), region);
    if (stage === 'fgmres') return solve(matrixOf, gmres({ restart: GMRES_RESTART }));
    return solve(
      matrixOf,
      single && region === 'even' && d.fermion.csw !== 0 ? scaledBicgstab(side(single)) : bicgstab,
    );
  });
}
