/**
 * The interchangeable parts of a multigrid method, and the levels that they work on. On each level the set-up calls
 * `testVectors`, `strength`, `coarsening`, `interpolation` and `restriction` in turn, and the next matrix is R A P.
 */
import type { Vector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import type { Seed } from '../random/seed.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import type { Pattern } from '../sparse/serial.js';
import type { CYCLES } from './names.js';

export interface Level {
  /** 0 is the finest. */
  readonly depth: number;
  readonly matrix: SparseMatrix;
  readonly diagonal: Vector;
  /** Whether the matrix is known to be Hermitian. */
  readonly hermitian: boolean;
  /** For each unknown, its number on the finest level. */
  readonly points: Int32Array;
  /** Near-null or test vectors, which the interpolation should reproduce. */
  readonly vectors: readonly Vector[];
  /** So many consecutive unknowns make a node, and are coarsened together. */
  readonly blockSize: number;
  /** The matrix has been multiplied by this from the left, and each right-hand side will be. @internal */
  readonly scaling?: SparseMatrix | undefined;
  /** The way to the next level. The last level has none. */
  readonly transfer?: Transfer | undefined;
  /** The size that each diagonal entry would have if nothing had cancelled in it. Rounding is judged against this. @internal */
  readonly scales: Float64Array;
  /** @internal */
  readonly backend: Backend;
  /** @internal */
  readonly seed: Seed;
}

export interface Splitting {
  /** 1 for a C point and 0 for an F point. The C points are the next level's unknowns, in their order. */
  readonly coarse: Int32Array;
  /** Where the coarsening forms aggregates, one about each C point: each point's aggregate, or −1. */
  readonly aggregates?: Int32Array | undefined;
}

export interface Transfer extends Splitting {
  readonly interpolation: SparseMatrix;
  readonly restriction: SparseMatrix;
  /** Set where the F points are coupled to C points alone, and the next matrix is their Schur complement. @internal */
  readonly eliminates?: boolean;
}

/** An interpolation whose columns are not the C points says what the next level's vectors and nodes are. */
export interface Basis {
  readonly matrix: SparseMatrix;
  readonly vectors: readonly Vector[];
  readonly blockSize: number;
}

/** Improves x in place, as a solution of A x = b. */
export type Improvement = (x: Vector, b: Vector) => void;

export interface Relaxation {
  /** Before the coarse correction. */
  readonly pre?: Improvement | undefined;
  readonly post?: Improvement | undefined;
  /** Whether `post` is the adjoint of `pre`, as CG needs. */
  readonly mirrored?: boolean;
  /** The matrix entries that both read together. */
  readonly work?: number;
}

/** Row i lists the points on which i depends strongly. */
export type Strength = (level: Level) => Pattern;
export type Coarsening = (level: Level, strong: Pattern) => Splitting;
export type Interpolation = (level: Level, strong: Pattern, splitting: Splitting) => SparseMatrix | Basis;
export type Restriction = (level: Level, splitting: Splitting, interpolation: SparseMatrix) => SparseMatrix;
export type Smoother = (level: Level, splitting: Splitting) => Relaxation;
export type TestVectors = (level: Level) => readonly Vector[];

/** Runs the set-up loop as often as it needs to improve the test vectors, and returns the final levels. */
export type Adaptation = (finest: Level, parts: Parts) => Level[];

export interface Parts {
  readonly strength: Strength;
  readonly coarsening: Coarsening;
  readonly interpolation: Interpolation;
  readonly restriction: Restriction;
  readonly smoother: Smoother;
  readonly cycle: (typeof CYCLES)[number];
  /** A level of at most this many unknowns is the last. */
  readonly coarsestSize: number;
  readonly maxLevels: number;
  /** Gauss-Seidel sweeps on the last level, in place of a direct solve. */
  readonly coarsestSweeps?: number | undefined;
  /** Entries of a coarse matrix up to this share of their diagonal are dropped. */
  readonly dropTol?: number | undefined;
  /** Each coarse diagonal entry grows by this share of its scale. */
  readonly coarseShift?: number | undefined;
  /** Set where all parts are the library's own, whose results need no check. */
  readonly trusted?: boolean;
  readonly testVectors?: TestVectors | undefined;
  readonly scaling?: ((level: Level) => SparseMatrix | undefined) | undefined;
  /** Whether the first splitting's F points are eliminated, before any other part is used. */
  readonly evenOdd?: boolean | undefined;
  /** Whether each smoothed correction is scaled so as to leave the least error in the A-norm. */
  readonly optimalWeight?: boolean | undefined;
  /** Returns what adds to the last level's solution. */
  readonly lastLevelGain?: ((levels: readonly Level[]) => Improvement) | undefined;
  readonly adaptation?: Adaptation | undefined;
  /** An iteration on the levels that takes the cycle's place. */
  readonly iteration?: ((levels: readonly Level[]) => Improvement) | undefined;
}

/** The numbers of the C points (1) or the F points (0), in ascending order. */
export function pointsMarked({ coarse }: Splitting, mark: 0 | 1): Int32Array {
  const points = new Int32Array(coarse.length);
  let count = 0;
  for (let i = 0; i < coarse.length; i++) if (coarse[i] === mark) points[count++] = i;
  return points.subarray(0, count);
}

export function magnitudes({ re, im }: Vector): Float64Array {
  const sizes = new Float64Array(re.length);
  for (let i = 0; i < re.length; i++) sizes[i] = im ? Math.hypot(re[i], im[i]) : Math.abs(re[i]);
  return sizes;
}
