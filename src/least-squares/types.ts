/** What callers pass and get. */
import type { Vector } from '../dense/arrays.js';
import type { Matrix } from '../sparse/matrix.js';
import type { MethodName } from './catalogue.js';
import type { Tuning } from './settings.js';

/** Plain numbers are a real vector. */
export type VectorInput =
  ArrayLike<number> | { readonly re: ArrayLike<number>; readonly im?: ArrayLike<number> | undefined };
/** A list of rows is a real dense matrix. */
export type MatrixInput = Matrix | readonly ArrayLike<number>[];

export interface Step {
  readonly iterations: number;
  readonly work: number;
  /** The current iterate. It must not be changed, and may be overwritten by the next step. */
  readonly solution: Vector;
}

export interface SolveOptions extends Tuning {
  /** By default `auto`, which picks from shape and density. */
  readonly method?: MethodName | 'auto';
  /** Stops at ‖r‖ ≤ tol ‖b‖ or ‖Aᴴr‖ ≤ tol ‖A‖ ‖r‖. By default 1e-10. */
  readonly tol?: number;
  readonly maxIterations?: number;
  /** x₀. Where there are many solutions, "shortest" then means nearest to it. */
  readonly start?: VectorInput;
  /** λ in min ‖b − A x‖² + λ² ‖x‖². */
  readonly damping?: number;
  /** w in min Σ w_i |r_i|². */
  readonly weights?: ArrayLike<number>;
  /** Solves for the unknowns of columns of length 1. "Shortest" then refers to those. */
  readonly scaleColumns?: boolean;
  /** The positive definite G of the `weighted-` methods. */
  readonly metric?: MatrixInput;
  readonly seed?: number;
  /** Is called after every `callbackEvery` steps. Returning true stops the solve. */
  readonly callback?: (step: Step) => unknown;
  /** By default the steps of one sweep. */
  readonly callbackEvery?: number;
  readonly signal?: AbortSignal;
  /** Records the true residual at intervals that grow. That is counted neither as work nor as time. */
  readonly history?: boolean;
  /** A known solution, from which the history measures the error. */
  readonly reference?: VectorInput;
}

export type Status = 'converged' | 'iteration-limit' | 'stagnation' | 'inconsistent' | 'breakdown' | 'stopped';

/** The test that a converged solve has passed. */
export type Criterion = 'residual' | 'normal-residual' | 'rounding' | 'fixed-point';

export interface Measures {
  /** Steps of the method: a row, a column, a block, or a product with A and Aᴴ. */
  readonly iterations: number;
  /** Floating-point operations, those of the set-up and of the checks included. */
  readonly work: number;
  /** Set-up and solve, without the checking of the input and the compilation of kernels. */
  readonly seconds: number;
  /** ‖b − A x‖, recomputed, with any weights. */
  readonly residualNorm: number;
  /** ‖Aᴴ(b − A x) − λ² x‖, recomputed. */
  readonly normalResidualNorm: number;
}

export interface HistoryEntry extends Measures {
  /** ‖x − reference‖ / ‖reference‖. */
  readonly error?: number;
}

export interface LeastSquaresResult extends Measures {
  /** The last iterate, whatever the status. */
  readonly solution: Vector;
  readonly solutionNorm: number;
  readonly status: Status;
  readonly criterion?: Criterion;
  /** Unless it converged: why not, and what to try. */
  readonly advice?: string;
  readonly method: MethodName;
  readonly history?: HistoryEntry[];
}
