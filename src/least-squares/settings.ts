/** The knobs of the engines. A method is an engine with some of them set. */

import type { Seed } from '../random/seed.js';

export const SELECTIONS = [
  'cyclic',
  'reverse',
  'uniform',
  'norm-weighted',
  'greedy',
  'greedy-scaled',
  'greedy-random-ties',
  'greedy-randomized',
] as const;
export const SKETCHES = ['index', 'partition', 'gaussian', 'hadamard', 'identity'] as const;
export const SIDES = ['rows', 'columns', 'spd'] as const;

export type Selection = (typeof SELECTIONS)[number];
export type SketchKind = (typeof SKETCHES)[number];

/** What a user may set. */
export interface Tuning {
  /** How the next row or column is chosen. */
  readonly selection?: Selection;
  /** ω, the factor on each step. */
  readonly relaxation?: number;
  /** The factor on the column steps of an extended or augmented method. */
  readonly columnRelaxation?: number;
  /** α in the augmented system. */
  readonly alpha?: number;
  /** Where z, the estimate of the part of b that no x explains, starts. */
  readonly residualStart?: 'b' | 'zero';
  /** Column methods form AᴴA, so that a step does not depend on the number of rows. */
  readonly gram?: boolean;
  readonly side?: (typeof SIDES)[number];
  readonly sketch?: SketchKind;
  readonly blockSize?: number;
  /** λ, relative to the mean diagonal entry of a block's system. */
  readonly regularization?: number;
  readonly momentum?: boolean;
  /** Blocks are drawn again from those already factored. */
  readonly factorCache?: boolean;
  /** The system is first mixed by a randomized Hadamard transform, which makes it dense. */
  readonly hadamard?: boolean;
  /** Steps of LSQR, with a sketched factor, that replace the exact solve of a block of rows. */
  readonly innerSteps?: number;
  /** Of Kovarik's polynomial. */
  readonly degree?: number;
  /** Of GMRES. */
  readonly restart?: number;
}

/** What only a preset sets. */
export interface Settings extends Tuning {
  /** For the random numbers of the set-up. */
  readonly seed?: Seed;
  readonly oblique?: boolean;
  /** A block takes a gradient step, where it would otherwise project. */
  readonly averaged?: boolean;
  /** Columns and rows take turns step by step, not sweep by sweep. */
  readonly interleaved?: boolean;
}

export function isGreedy(selection: Selection): boolean {
  return selection.startsWith('greedy');
}
