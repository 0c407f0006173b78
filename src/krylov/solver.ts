/**
 * The loop that every solver shares: recompute r = b − A x, stop if it is small enough, else let a method improve x.
 * So convergence is always judged on the true residual, in the operator's own precision, and restarts, iterative
 * refinement and recovery from a breakdown are one and the same step.
 */
import { MINUS_ONE, ONE } from '../dense/complex.js';
import { RunError } from '../errors.js';
import type { LinearOperator } from './space.js';
import { copy, norm2 } from './space.js';

export interface Outcome {
  readonly status: 'converged' | 'iteration-limit' | 'stagnation' | 'breakdown';
  readonly iterations: number;
  /** ‖b − A x‖ / ‖b‖, recomputed. */
  readonly trueResidual: number;
}

/** Improves x in place. */
export type Solve<V> = (x: V, b: V) => Outcome;

/** What one run of a method should reach, and the iterations that it may spend. */
export interface Goal {
  readonly residualNorm: number;
  readonly iterations: number;
}

/** Adds an approximation of A⁻¹ r to x and returns the iterations spent. It may overwrite r, and may stop early. */
export type Improve<V> = (x: V, r: V, goal: Goal) => number;

/** Binding to an operator does the set-up and allocates, once. */
export type Method<V, A extends LinearOperator<V> = LinearOperator<V>> = (a: A) => Improve<V>;

export interface Stopping {
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** Runs in a row that may fail to lower the best residual by `PROGRESS` before the solve gives up. */
const PATIENCE = 8;
const PROGRESS = 0.999;

export function solver<V, A extends LinearOperator<V>>(
  a: A,
  method: Method<V, A>,
  { tolerance, maxIterations }: Stopping,
): Solve<V> {
  const { space } = a;
  const improve = method(a);
  const r = space.create();
  const recomputeResidual = (x: V, b: V): number => {
    a.apply(r, x);
    return Math.sqrt(space.combine(r, [ONE, MINUS_ONE], [b, r]));
  };

  return (x, b) => {
    const sourceNorm = Math.sqrt(norm2(space, b));
    if (sourceNorm === 0) {
      space.zero(x);
      return { status: 'converged', iterations: 0, trueResidual: 0 };
    }
    let residualNorm = sourceNorm;
    if (norm2(space, x) === 0) copy(space, r, b);
    else residualNorm = recomputeResidual(x, b);

    let [iterations, best, runsWithoutProgress] = [0, Infinity, 0];
    for (;;) {
      const trueResidual = residualNorm / sourceNorm;
      runsWithoutProgress = trueResidual < PROGRESS * best ? 0 : runsWithoutProgress + 1;
      best = Math.min(best, trueResidual);
      if (trueResidual <= tolerance) return { status: 'converged', iterations, trueResidual };
      if (!Number.isFinite(trueResidual)) return { status: 'breakdown', iterations, trueResidual };
      if (iterations >= maxIterations) return { status: 'iteration-limit', iterations, trueResidual };
      if (runsWithoutProgress >= PATIENCE) return { status: 'stagnation', iterations, trueResidual };
      iterations += improve(x, r, { residualNorm: tolerance * sourceNorm, iterations: maxIterations - iterations });
      residualNorm = recomputeResidual(x, b);
    }
  };
}

const FAILURES = {
  'iteration-limit': 'raise --max-iterations, or try another --solver',
  stagnation: 'it had stopped falling, so loosen --tol, or try another --solver',
  breakdown: 'the operator may be singular, so check the mass, or try --solver cg',
};

export function requireConverged(outcome: Outcome): Outcome {
  const { status, iterations, trueResidual } = outcome;
  if (status === 'converged') return outcome;
  const reached = `relative residual ${trueResidual.toExponential(2)} after ${iterations} iterations`;
  throw new RunError(`the solve did not converge: it reached ${reached}; ${FAILURES[status]}`);
}
