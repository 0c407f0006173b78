/**
 * The loop that every method shares: let the engine take steps, recompute the residual when that is due, and ask the
 * judge. It yields between batches of steps, so that a caller may let the event loop turn.
 */
import type { Vector } from '../dense/arrays.js';
import type { Goal } from './catalogue.js';
import type { Iteration, Task } from './iteration.js';
import type { Verdict } from './judge.js';
import { Judge, Residual, ROUNDING } from './judge.js';
import type { Problem } from './problem.js';
import { lengthIn } from './system.js';

/** Sees the iterate at the steps that it asks for. */
export interface Observer {
  /** The next such step. */
  due(steps: number, sweep: number): number;
  /** Returns whether to stop. */
  see(steps: number, sweep: number): boolean;
}

export interface Run {
  readonly problem: Problem;
  readonly goal: Goal;
  /** Does the set-up, which b = 0 never needs. */
  readonly begin: (task: Task) => Iteration;
  readonly x: Vector;
  readonly b: Vector;
  readonly hasStart: boolean;
  readonly tol: number;
  readonly random: () => number;
  readonly maxIterations: number | undefined;
  /** Applies only without `maxIterations`. */
  readonly isOutOfWork: () => boolean;
  readonly signal: AbortSignal | undefined;
  readonly observers: readonly Observer[];
}

export interface Outcome extends Verdict {
  readonly iterations: number;
  /** At the last iterate. */
  readonly residual: Residual;
}

const DEFAULT_MAX_SWEEPS = 100_000;
/** Checks thin out to one in this share of the steps so far, so they cost little and the solve overshoots little. */
const CHECK_SPACING = 0.1;

export function* drive(run: Run): Generator<void, Outcome> {
  const { problem, goal, x, b, tol, observers } = run;
  const { system } = problem;
  const [residual, source] = [new Residual(system, problem.absolute, b), lengthIn(system.range, b)];
  const startsWithCheck = run.hasStart || source === 0;
  const start = startsWithCheck ? residual.at(x).norm : source;
  if (source === 0 && start > 0) system.sharpenNorm();
  const target = source > 0 ? tol * source : Math.max(tol * start, ROUNDING * system.norm * lengthIn(system.domain, x));
  const task = { x, b, target, tol, random: run.random };
  const judge = new Judge(system, task, goal, residual, { source, start });

  let verdict = startsWithCheck ? judge.plainly(false) : undefined;
  if (verdict) return { ...verdict, iterations: 0, residual };
  const iteration = run.begin(task);
  if (iteration.resume && !startsWithCheck) {
    residual.at(x);
    if ((verdict = judge.plainly(false))) return { ...verdict, iterations: 0, residual };
  }
  iteration.resume?.(residual.r, residual.s);

  const { sweep, sweepsPerCheck = 1 } = iteration;
  const limit = run.maxIterations ?? DEFAULT_MAX_SWEEPS * sweep;
  let [steps, nextCheck, trustedEstimate] = [0, sweepsPerCheck * sweep, target];
  while (!verdict) {
    const stops = observers.map((observer) => observer.due(steps, sweep));
    const {
      steps: taken,
      estimate = Infinity,
      event,
    } = iteration.advance(Math.min(limit, nextCheck, ...stops) - steps);
    steps += taken;
    const isOver = steps >= limit || (run.maxIterations === undefined && run.isOutOfWork());
    const isDue = event !== undefined || steps >= nextCheck;
    let isStopped = run.signal?.aborted ?? false;
    const isChecked = isDue || isOver || isStopped || estimate <= trustedEstimate;
    if (isChecked || stops.includes(steps)) iteration.publish?.();
    for (const [k, observer] of observers.entries())
      if (stops[k] === steps && observer.see(steps, sweep)) isStopped = true;

    if (isChecked || isStopped) {
      residual.at(x);
      verdict = judge.plainly(!iteration.observesNorm) ?? (isDue ? judge.overTime(steps, sweep, event) : undefined);
      verdict ??= isStopped ? { status: 'stopped' } : isOver ? { status: 'iteration-limit' } : undefined;
      if (!verdict) iteration.resume?.(residual.r, residual.s);
      if (estimate <= trustedEstimate) trustedEstimate /= 2;
      if (isDue) nextCheck = steps + sweep * Math.max(sweepsPerCheck, Math.floor((CHECK_SPACING * steps) / sweep));
    }
    yield;
  }

  const hasGivenUp = [
    'stagnation',
    'breakdown',
    ...(run.maxIterations === undefined ? ['iteration-limit'] : []),
  ].includes(verdict.status);
  if (hasGivenUp) {
    if (judge.provesInconsistent(steps / sweep)) verdict = { status: 'inconsistent' };
    residual.at(x);
  }
  return { ...verdict, iterations: steps, residual };
}
