/**
 * Picard iteration for A(u) u = f(u): freeze the coefficients, solve, and repeat. With a positive unigrid method inside,
 * every iterate stays positive. Haynes, MacLachlan and Wang, "A positivity-preserving unigrid method for elliptic PDEs",
 * algorithm 1, with the tolerances of eq. (16).
 */
import type { Vector } from '../dense/arrays.js';
import { lengthOf } from '../dense/vector-algebra.js';
import { RunError } from '../errors.js';
import type { MultigridSolver } from './solver.js';

export interface PicardResult {
  readonly solution: Vector;
  readonly steps: number;
  /** Of all linear solves together. */
  readonly iterations: number;
  /** ‖f(u) − A(u) u‖ over that of the start. */
  readonly residual: number;
}

/** The linear problem at one iterate. Its hierarchy is built only if it has to be solved. */
export interface Frozen {
  readonly rhs: Vector;
  readonly residualNorm: number;
  solver(): MultigridSolver;
}

const INNER_REDUCTION = 1e-8;

export function picardIteration(
  freeze: (u: Vector) => Frozen,
  start: Vector,
  tol = 1e-10,
  maxSteps = 100,
): PicardResult {
  let [x, iterations, first] = [start, 0, 0];
  for (let steps = 0; ; steps++) {
    const frozen = freeze(x);
    if (steps === 0) first = frozen.residualNorm;
    const residual = frozen.residualNorm / first || 0;
    if (residual <= tol) return { solution: x, steps, iterations, residual };
    if (steps === maxSteps) {
      const reached = `it reached a relative residual of ${residual.toExponential(1)} after ${steps} steps`;
      throw new RunError(
        `the Picard iteration did not converge: ${reached}; raise maxSteps, or start nearer the solution`,
      );
    }
    const goal = Math.max(INNER_REDUCTION * frozen.residualNorm, (tol * first) / 10);
    const solved = frozen.solver().solve(frozen.rhs, { start: x, tol: Math.min(0.5, goal / lengthOf(frozen.rhs)) });
    [x, iterations] = [solved.solution, iterations + solved.iterations];
  }
}
