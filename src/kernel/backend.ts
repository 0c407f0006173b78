/** What a back end offers: memory, a vector width, and a way to run the intermediate form. */
import type { Precision, Program } from './form.js';

export type RealArray = Float32Array | Float64Array;
export type Argument = RealArray | Int32Array | number | readonly RealArray[];
export type BackendName = 'native' | 'js';

/**
 * Runs the items 0 ≤ i < count, cut into `chunks` equal runs, on `threads` threads. The program's sums over
 * chunk c are written to `partialSums`, from c times their number. The program's own arguments follow.
 */
export type CompiledProgram = (...args: Argument[]) => void;

export interface Backend {
  readonly name: BackendName;
  /** It is lowered while other work has some of the cores. */
  threads: number;
  /** The widest vector that kernels should use. Any smaller power of two works too. */
  lanes(precision: Precision): number;
  /** Zeroed, and aligned for vector access. */
  allocate(precision: Precision, length: number): RealArray;
  compile(program: Program): CompiledProgram;
}

export const ARRAY_TYPES = { single: Float32Array, double: Float64Array } as const;
