/**
 * The loop that every solver shares: recompute r = b − A x, stop if it is small enough, else let a method improve x.
 * So convergence is always judged on the true residual, in the operator's own precision, and restarts, iterative
 * refinement and recovery from a breakdown are one and the same step.
 */
import { pool } from '../collections.js';
import { MINUS_ONE, ONE } from '../dense/complex.js';
import { RunError } from '../errors.js';
import type { Apply, Batch, LinearOperator } from './space.js';
import { copy, norm2 } from './space.js';

export interface Outcome {
  readonly status: 'converged' | 'iteration-limit' | 'stagnation' | 'breakdown';
  readonly iterations: number;
  /** ‖b − A x‖ / ‖b‖, recomputed. */
  readonly trueResidual: number;
}

/** Improves each x in place. The columns converge independently: one that is done costs no more work. */
export type Solve<V> = (x: Batch<V>, b: Batch<V>) => Outcome[];

export interface BatchedSolve<V> {
  readonly solve: Solve<V>;
  /** The columns to hand it at a time. */
  readonly batch: number;
}

/** What one run of a method should reach, and the iterations that it may spend. */
export interface Goal {
  readonly residualNorm: number;
  readonly iterations: number;
}

export interface Column<V> {
  readonly x: V;
  readonly r: V;
  readonly goal: Goal;
}

/** Adds an approximation of A⁻¹ r to each x and returns the iterations spent. It may overwrite r, and may stop early. */
export type Improve<V> = (columns: readonly Column<V>[]) => number[];

export function columnByColumn<V>(improve: (column: Column<V>) => number): Improve<V> {
  return (columns) => columns.map(improve);
}

/** Binding to an operator does the set-up and allocates, once. */
export type Method<V, A extends LinearOperator<V> = LinearOperator<V>> = (a: A) => Improve<V>;

export interface Stopping {
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The solve gives up once this many runs in a row have failed to lower the best residual by this factor. */
  readonly patience?: { readonly runs: number; readonly factor: number } | undefined;
}

const PATIENCE = { runs: 8, factor: 0.999 };

class Progress {
  iterations = 0;
  private best = Infinity;
  private runsWithoutProgress = 0;
  outcome: Outcome | undefined;

  /** Takes the residual after a run, and sets the outcome if the solve ends there. */
  judge(trueResidual: number, { tolerance, maxIterations, patience = PATIENCE }: Stopping): void {
    this.runsWithoutProgress = trueResidual < patience.factor * this.best ? 0 : this.runsWithoutProgress + 1;
    this.best = Math.min(this.best, trueResidual);
    const { iterations } = this;
    if (trueResidual <= tolerance) this.outcome = { status: 'converged', iterations, trueResidual };
    else if (!Number.isFinite(trueResidual)) this.outcome = { status: 'breakdown', iterations, trueResidual };
    else if (iterations >= maxIterations) this.outcome = { status: 'iteration-limit', iterations, trueResidual };
    else if (this.runsWithoutProgress >= patience.runs)
      this.outcome = { status: 'stagnation', iterations, trueResidual };
  }
}

export function solver<V, A extends LinearOperator<V>>(a: A, method: Method<V, A>, stopping: Stopping): Solve<V> {
  const { space } = a;
  const improve = method(a);
  const residuals = pool(() => space.create());

  return (solutions, sources) => {
    const all = residuals(sources.length).map((r, k) => {
      const [x, b] = [solutions[k], sources[k]];
      return { x, b, r, sourceNorm: Math.sqrt(norm2(space, b)), progress: new Progress() };
    });
    const judge = (columns: typeof all): void => {
      if (columns.length > 0)
        a.apply(
          columns.map(({ r }) => r),
          columns.map(({ x }) => x),
        );
      for (const { b, r, sourceNorm, progress } of columns) {
        progress.judge(Math.sqrt(space.combine(r, [ONE, MINUS_ONE], [b, r])) / sourceNorm, stopping);
      }
    };
    const guessed = all.filter(({ x, sourceNorm }) => sourceNorm !== 0 && norm2(space, x) !== 0);
    for (const { x, b, r, sourceNorm, progress } of all.filter((column) => !guessed.includes(column))) {
      space.zero(x);
      copy(space, r, b);
      progress.judge(sourceNorm === 0 ? 0 : sourceNorm / sourceNorm, stopping);
    }
    judge(guessed);

    for (let open; (open = all.filter(({ progress }) => !progress.outcome)).length > 0; judge(open)) {
      const columns = open.map(({ x, r, sourceNorm, progress }) => {
        const iterations = stopping.maxIterations - progress.iterations;
        return { x, r, goal: { residualNorm: stopping.tolerance * sourceNorm, iterations } };
      });
      for (const [k, iterations] of improve(columns).entries()) open[k].progress.iterations += iterations;
    }
    return all.flatMap(({ progress }) => progress.outcome ?? []);
  };
}

/** A rough solve from zero, for use in a preconditioner. One that falls short only weakens that, and one that breaks down gives zero. */
export function approximateInverse<V, A extends LinearOperator<V>>(
  a: A,
  method: Method<V, A>,
  stopping: Stopping,
  observe?: (outcomes: Outcome[]) => void,
): Apply<V> {
  const [solve, { space }] = [solver(a, method, stopping), a];
  return (out, b) => {
    for (const x of out) space.zero(x);
    const outcomes = solve(out, b);
    outcomes.forEach(({ status }, k) => status === 'breakdown' && space.zero(out[k]));
    observe?.(outcomes);
  };
}

const FAILURES = {
  'iteration-limit':
    'raise --max-iterations, try another --solver, or check that the mass does not make the operator singular',
  stagnation: 'it had stopped falling, so loosen --tol, or try another --solver',
  breakdown: 'the operator may be singular, so check the mass, or try --solver cg',
};

export function requireConverged(outcomes: Outcome[]): Outcome[] {
  for (const { status, iterations, trueResidual } of outcomes) {
    if (status === 'converged') continue;
    const reached = Number.isFinite(trueResidual)
      ? `reached relative residual ${trueResidual.toExponential(2)}`
      : 'broke down';
    throw new RunError(`the solve did not converge: it ${reached} after ${iterations} iterations; ${FAILURES[status]}`);
  }
  return outcomes;
}
