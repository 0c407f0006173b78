/** What an engine offers the loop in driver.ts. Engines only take steps: they never decide that a solve succeeded. */
import type { Vector } from '../dense/arrays.js';
import type { Matrix } from '../sparse/matrix.js';
import type { Settings } from './settings.js';
import type { System } from './system.js';

export interface Task {
  /** Holds the start, and is improved in place. */
  readonly x: Vector;
  readonly b: Vector;
  /** The aim is ‖r‖ ≤ target or ‖Aᴴr‖ ≤ tol ‖A‖ ‖r‖. */
  readonly target: number;
  /** The judge lowers it for a method that claims success too early. */
  tol: number;
  readonly random: () => number;
}

export interface Advance {
  readonly steps: number;
  /** A guess at ‖r‖ that cost nothing. It can bring a check forward. */
  readonly estimate?: number | undefined;
  /** Asks for a check: the recurrences say `solved`, a cycle has ended with `restart`, or it cannot go on. */
  readonly event?: 'solved' | 'restart' | 'breakdown' | undefined;
}

export interface Iteration {
  /** The steps that pass over the matrix about once. */
  readonly sweep: number;
  /** The least number of sweeps between checks that were not asked for. 1 unless given. */
  readonly sweepsPerCheck?: number;
  /** Its steps tell the system of ‖A‖, which then needs no estimate of its own. */
  readonly observesNorm?: boolean;
  /** Takes from 1 to `limit` steps. How they are cut into calls does not change them. */
  advance(limit: number): Advance;
  /** Brings x up to date. */
  publish?(): void;
  /** Gets the true r = b − A x and s = Aᴴ r, at the start and after each check. It must copy what it keeps. */
  resume?(r: Vector, s: Vector): void;
}

/** Binding to a system does the set-up that all right-hand sides share. `absolute` is B in A x − B |x| = b. */
export type Engine = (system: System, settings: Settings, absolute?: Matrix) => (task: Task) => Iteration;
