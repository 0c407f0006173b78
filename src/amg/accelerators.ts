/** The outer iteration: a cycle alone, or as the preconditioner of a Krylov method. */
import type { Vector } from '../dense/arrays.js';
import { ONE, scale } from '../dense/complex.js';
import { InputError } from '../errors.js';
import { cg, preconditionedCg } from '../krylov/cg.js';
import { gmres } from '../krylov/gmres.js';
import type { Method, Outcome } from '../krylov/solver.js';
import { columnByColumn, solver } from '../krylov/solver.js';
import type { Apply, OperatorWithAdjoint, VectorSpace } from '../krylov/space.js';
import { addScaled, dot } from '../krylov/space.js';
import type { Hierarchy } from './hierarchy.js';
import type { Accelerator } from './names.js';
import type { MethodOptions } from './presets.js';
import type { Survey } from './survey.js';

/** `cgnr` is CG on the normal equations. */
export type Outer = Accelerator | 'cgnr';

export interface StoppingOptions {
  /** The relative residual ‖b − A x‖ / ‖b‖ to reach. */
  readonly tol?: number | undefined;
  readonly maxIterations?: number | undefined;
}

export type Run = (x: Vector, b: Vector, stopping: StoppingOptions) => Outcome;

export const TOLERANCE = 1e-8;
const MAX_ITERATIONS = { multigrid: 500, gmres: 2000, cgnr: 50_000 };
/** A cycle alone may raise the residual for a while before it lowers it, as nAIR does. */
const CYCLE_PATIENCE = { runs: 25, factor: 0.999 };
const KRYLOV_PATIENCE = { runs: 4, factor: 0.9 };

export function acceleratorFor(
  asked: Outer | undefined,
  { hermitian, diagonal }: Survey,
  hierarchy: Hierarchy | undefined,
  options: MethodOptions,
): Outer {
  if (hierarchy?.parts.iteration) {
    if (!asked || asked === 'none') return 'none';
    throw new InputError('unigrid runs alone, since an accelerator would undo its positivity; leave --accelerator out');
  }
  let obstacle: string | undefined;
  if (!hermitian || diagonal === 'mixed') obstacle = 'a symmetric or Hermitian definite matrix, and this one is not';
  else if (!hierarchy?.mirrored || options.restriction === 'neumann')
    obstacle = 'a V- or W-cycle whose second half mirrors the first';
  if (asked === 'cg' && obstacle) throw new InputError(`CG needs ${obstacle}; use --accelerator gmres`);
  return asked ?? (obstacle ? 'gmres' : 'cg');
}

/** Keeps the constant, where it is a null vector, out of the cycle. Else rounding errors would grow along it. */
function withoutMean(space: VectorSpace<Vector>, cycle: (out: Vector, r: Vector) => void): typeof cycle {
  const [ones, centred] = [space.create(), space.create()];
  ones.re.fill(1);
  const centre = (out: Vector, v: Vector): number =>
    space.combine(out, [ONE, scale(dot(space, ones, v), -1 / space.dimension)], [v, ones]);
  return (out, r) => {
    centre(centred, r);
    cycle(out, centred);
    centre(out, out);
  };
}

export function accelerated(
  a: OperatorWithAdjoint<Vector>,
  survey: Survey,
  hierarchy: Hierarchy | undefined,
  outer: Outer,
  restart = 30,
): Run {
  const plain = (out: Vector, r: Vector): void => hierarchy?.precondition(out, r);
  const cycle = survey.annihilatesConstants && survey.hermitian ? withoutMean(a.space, plain) : plain;
  const preconditioner: Apply<Vector> = (out, r) => out.forEach((column, k) => cycle(column, r[k]));

  // Unigrid works on x and b themselves, and not on a residual.
  let source: Vector;
  const methods: Record<Outer, Method<Vector, OperatorWithAdjoint<Vector>>> = {
    cg: preconditionedCg(preconditioner),
    gmres: gmres({ restart, preconditioner: hierarchy && preconditioner }),
    cgnr: cg,
    none({ space }) {
      const correction = space.create();
      return columnByColumn(({ x, r }) => {
        if (hierarchy?.parts.iteration) hierarchy.cycle(x, source);
        else {
          cycle(correction, r);
          addScaled(space, x, ONE, correction);
        }
        return 1;
      });
    },
  };
  const limit = MAX_ITERATIONS[hierarchy ? 'multigrid' : outer === 'cgnr' ? 'cgnr' : 'gmres'];
  const stopping = {
    tolerance: TOLERANCE,
    maxIterations: limit,
    patience: outer === 'none' ? CYCLE_PATIENCE : KRYLOV_PATIENCE,
  };
  const solve = solver(a, methods[outer], stopping);
  return (x, b, { tol: tolerance = TOLERANCE, maxIterations = limit }) => {
    Object.assign(stopping, { tolerance, maxIterations });
    source = b;
    return solve([x], [b])[0];
  };
}
