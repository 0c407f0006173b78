/// <reference types="node" preserve="true" />
/** `quarkgrid/least-squares`: docs/least-squares.md is its manual. */
export type { DenseMatrix, Vector } from './dense/arrays.js';
export { InputError, RunError } from './errors.js';
export type { MethodName } from './least-squares/catalogue.js';
export { listMethods } from './least-squares/catalogue.js';
export type { Operator } from './least-squares/system.js';
export type { LeastSquaresResult, MatrixInput, VectorInput } from './least-squares/types.js';
export type { Matrix, SparseMatrix } from './sparse/matrix.js';
export { fromTriplets as sparseMatrix } from './sparse/matrix.js';
export type { LeastSquaresOptions } from './workflow/least-squares.js';
export {
  denseMatrix,
  solveAbsoluteValueEquation,
  solveLeastSquares,
  solveLeastSquaresAsync,
} from './workflow/least-squares.js';
export { readMatrix, writeMatrix } from './workflow/matrix-files.js';
