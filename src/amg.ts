/// <reference types="node" preserve="true" />
/** `quarkgrid/amg`: algebraic multigrid for sparse systems. docs/amg.md is its manual. */
export { givenCoarsening } from './amg/coarsening.js';
export type { LowMode } from './amg/eigensolver.js';
export type { Problem } from './amg/gallery/assembly.js';
export type { Hierarchy, HierarchySummary } from './amg/hierarchy.js';
export { maxvol } from './amg/optimal.js';
export type {
  Coarsening,
  Interpolation,
  Level,
  Relaxation,
  Restriction,
  Smoother,
  Splitting,
  Strength,
} from './amg/parts.js';
export type { PicardResult } from './amg/picard.js';
export type { Solution } from './amg/solver.js';
export type { DenseMatrix, Vector } from './dense/arrays.js';
export { InputError, RunError } from './errors.js';
export type { Matrix, SparseMatrix } from './sparse/matrix.js';
export { forEachEntry, fromTriplets as sparseMatrix } from './sparse/matrix.js';
export type { AmgOptions } from './workflow/amg-solver.js';
export { AmgSolver, picard } from './workflow/amg-solver.js';
export type { GalleryOptions } from './workflow/gallery.js';
export { gallery } from './workflow/gallery.js';
export { readMatrix, writeMatrix } from './workflow/matrix-files.js';
