/**
 * Decides from the recomputed r = b − A x whether x is a solution, and whether a method should give up.
 *   residual         ‖r‖ ≤ tol ‖b‖
 *   normal-residual  ‖Aᴴr‖ ≤ tol ‖A‖ ‖r‖, so that x is exact for a matrix within tol ‖A‖ of A
 *   rounding         either test holds up to the error δ of computing r, and a solve for the correction gains nothing
 * The last needs that second solve, because a small Aᴴr alone can hide a large error along a small singular value.
 * One long column would decide ‖A‖ for all, so each column of a stored A must also be nearly orthogonal to r.
 */
import { lazy } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { assign } from '../dense/arrays.js';
import { MINUS_ONE } from '../dense/complex.js';
import { addScaled } from '../krylov/space.js';
import type { Matrix } from '../sparse/matrix.js';
import type { RowBlock } from '../sparse/row-blocks.js';
import { addBlockProduct, allRows } from '../sparse/row-blocks.js';
import { runLsqr } from './bidiagonal.js';
import type { Goal } from './catalogue.js';
import type { Advance, Task } from './iteration.js';
import type { System } from './system.js';
import { lengthIn } from './system.js';
import type { Criterion, Status } from './types.js';

export interface Verdict {
  readonly status: Status;
  readonly criterion?: Criterion;
}

export const ROUNDING = 32 * Number.EPSILON;
/** An x so large that δ passes this share of ‖b‖ gets no more allowance. */
const MAX_ALLOWANCE = 1e-4;
const DIVERGED = 1e12;
/** Progress is a fall of ‖r‖ or of ‖Aᴴr‖ by these factors. */
const PROGRESS = { residual: 0.999, normal: 0.9 };
const [IDLE_SWEEPS, IDLE_CLAIMS] = [30, 4];
/** The cosine between a column and r may be this many times the tolerance. */
const COLUMN_SLACK = 1e3;
const PROBE = { tol: 1e-12, minSteps: 200 };
/** By then a method that needs a consistent system has earned a probe, even if it is still gaining. */
const SWEEPS_BEFORE_DOUBT = 1000;

export class Residual {
  readonly r: Vector;
  readonly s: Vector;
  norm = NaN;
  normal = NaN;
  private readonly absolute: RowBlock | undefined;

  constructor(
    private readonly system: System,
    absolute: Matrix | undefined,
    private readonly b: Vector,
  ) {
    [this.r, this.s, this.absolute] = [system.range.create(), system.domain.create(), absolute && allRows(absolute)];
  }

  at(x: Vector): this {
    const { system, absolute, b, r, s } = this;
    if (absolute) {
      assign(r, b);
      addBlockProduct(system.backend, r, absolute, x, 1, true);
    }
    this.norm = Math.sqrt(system.roundTrip(r, s, x, -1, absolute ? r : b, 1));
    this.normal = lengthIn(system.domain, s);
    return this;
  }
}

export function needsConsistency(goal: Goal): boolean {
  return goal === 'consistent' || goal === 'square' || goal === 'definite';
}

const converged = (criterion: Criterion): Verdict => ({ status: 'converged', criterion });

export class Judge {
  private readonly marks = { residual: Infinity, normal: Infinity, steps: 0 };
  private readonly claims = { residual: Infinity, idle: 0 };
  private readonly tol: number;
  private nextProbe = 0;
  private isProbed = false;
  private readonly previous = lazy(() => this.system.domain.create());

  constructor(
    private readonly system: System,
    private readonly task: Task,
    private readonly goal: Goal,
    private readonly residual: Residual,
    /** ‖b‖, and ‖r‖ at the start. */
    private readonly sizes: { readonly source: number; readonly start: number },
  ) {
    this.tol = task.tol;
  }

  private get allowance(): number {
    const [{ system }, { source }] = [this, this.sizes];
    return Math.min(ROUNDING * (system.norm * lengthIn(system.domain, this.task.x) + source), MAX_ALLOWANCE * source);
  }

  /** The tests that need no history. */
  plainly(mayEstimateNorm: boolean): Verdict | undefined {
    const [{ norm, normal }, { source, start }, { system, goal, task }] = [this.residual, this.sizes, this];
    if (!Number.isFinite(norm + normal) || norm > DIVERGED * Math.max(source, start)) return { status: 'breakdown' };
    if (norm <= task.target) return converged('residual');
    if (mayEstimateNorm) system.sharpenNorm();
    system.observeGain(normal / norm);
    // No least-squares solution does worse than x = 0.
    const isPlausible = goal !== 'absolute' && goal !== 'inverse' && norm <= source * (1 + 1e-8);
    if (!isPlausible || normal > this.tol * system.norm * norm) return undefined;
    if (this.isOrthogonalToEachColumn()) return converged('normal-residual');
    task.tol /= COLUMN_SLACK;
    return undefined;
  }

  private isOrthogonalToEachColumn(): boolean {
    const [{ system, tol }, { norm, s }] = [this, this.residual];
    if (!system.isStored) return true;
    const [lengths2, { x }] = [system.squaredColumnNorms(), this.task];
    const abs2 = ({ re, im }: Vector, j: number): number => re[j] ** 2 + (im?.[j] ?? 0) ** 2;
    // Unlike the allowance, this bound on the rounding of r does not depend on the units of the unknowns.
    const terms = lengths2.reduce((total, length2, j) => total + Math.sqrt(length2 * abs2(x, j)), this.sizes.source);
    const most = Math.min(COLUMN_SLACK * Math.max(tol, ROUNDING), Math.sqrt(tol)) * norm + ROUNDING * terms;
    return lengths2.every((length2, j) => abs2(s, j) <= most ** 2 * length2);
  }

  private isAtRounding(): boolean {
    const [{ norm, normal }, { allowance, goal, tol }] = [this.residual, this];
    if (norm <= this.task.target + allowance) return true;
    return (
      goal !== 'absolute' && normal <= this.system.norm * (tol * norm + allowance) && this.isOrthogonalToEachColumn()
    );
  }

  /** LSQR on A d = r. If it finishes, it gives the parts of r that some d explains and that none does. */
  private probe(sweeps: number): { explained: number; rest: number } | undefined {
    const [{ range, domain, operator }, { r }] = [this.system, this.residual];
    const [d, image] = [domain.create(), range.create()];
    const correction = { ...this.task, x: d, b: r, target: this.task.target / 2, tol: PROBE.tol };
    if (!runLsqr(this.system, correction, Math.max(PROBE.minSteps, sweeps))) return undefined;
    operator.apply(image, d);
    return { explained: lengthIn(range, image), rest: Math.sqrt(addScaled(range, image, MINUS_ONE, r)) };
  }

  /** Whether a method that needs a consistent system has been given another. */
  provesInconsistent(sweeps: number): boolean {
    if (!needsConsistency(this.goal)) return false;
    this.residual.at(this.system.domain.create());
    const rest = this.probe(sweeps)?.rest ?? 0;
    return rest > this.task.target + ROUNDING * this.sizes.source * PROBE.minSteps;
  }

  /** The method's own recurrences have reached the goal. Starting again from the true residual is the second solve. */
  private afterClaim(hasProgressed: boolean): Verdict | undefined {
    const [{ claims }, { norm }] = [this, this.residual];
    const gainedNothing = norm > claims.residual / 2;
    const isRounded = needsConsistency(this.goal) ? norm <= this.task.target + this.allowance : this.isAtRounding();
    if (gainedNothing && isRounded) return converged('rounding');
    [claims.residual, claims.idle] = [norm, hasProgressed ? 0 : claims.idle + 1];
    return claims.idle >= IDLE_CLAIMS ? { status: 'stagnation' } : undefined;
  }

  private hasSettled(): boolean {
    const [{ domain }, { x, tol }, previous] = [this.system, this.task, this.previous()];
    const change = Math.sqrt(addScaled(domain, previous, MINUS_ONE, x));
    assign(previous, x);
    return change <= Math.max(tol, ROUNDING) * lengthIn(domain, x);
  }

  /** For the checks at the ends of sweeps and cycles, once the plain tests have failed. */
  overTime(steps: number, sweep: number, event: Advance['event']): Verdict | undefined {
    const [{ marks, goal }, { norm, normal }] = [this, this.residual];
    const gains = {
      residual: norm < PROGRESS.residual * marks.residual,
      normal: normal < PROGRESS.normal * marks.normal,
    };
    if (gains.residual) [marks.residual, marks.steps] = [norm, steps];
    if (gains.normal) [marks.normal, marks.steps] = [normal, steps];
    if (event === 'breakdown') return { status: 'breakdown' };
    if (event === 'solved') return this.afterClaim(marks.steps === steps);
    if (goal === 'inverse') return this.hasSettled() ? converged('fixed-point') : undefined;

    const [isIdle, isRounded] = [steps > 2 * marks.steps + IDLE_SWEEPS * sweep, this.isAtRounding()];
    if (goal === 'absolute') return isIdle ? (isRounded ? converged('rounding') : { status: 'stagnation' }) : undefined;
    const isDoubted = needsConsistency(goal) && (isIdle || (!this.isProbed && steps >= SWEEPS_BEFORE_DOUBT * sweep));
    if (!(isRounded || isDoubted) || steps < this.nextProbe) return undefined;
    this.nextProbe = 2 * steps;
    const [parts, slack] = [this.probe(steps / sweep), this.task.target + this.allowance];
    if (parts) this.isProbed = true;
    if (parts && isRounded && parts.explained <= slack) return converged('rounding');
    if (parts && isDoubted && parts.rest > slack) return { status: 'inconsistent' };
    return isIdle && (isRounded || event === 'restart') ? { status: 'stagnation' } : undefined;
  }
}
