/**
 * The reference parts that invert A_ff, densely. Ideal interpolation is P = [−A_ff⁻¹ A_fc; 1], and ideal restriction
 * R = [−A_cf A_ff⁻¹, 1]. With either, R A P is the Schur complement A_cc − A_cf A_ff⁻¹ A_fc.
 * Popa, "Preconditioning for the fulfilment of the approximation assumption in the algebraic multigrid method".
 */
import type { DenseMatrix } from '../dense/arrays.js';
import { clear, identityMatrix, isComplex, zeroVector } from '../dense/arrays.js';
import { choleskyInOrder, substitute } from '../dense/pencil.js';
import { scaleInPlace } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import { luSolver, solveDense } from '../sparse/lu.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { diagonalMatrix, diagonalOf, storedEntries, toDense, toSparse } from '../sparse/matrix.js';
import { congruence, selection, sparseProduct, submatrix } from '../sparse/matrix-products.js';
import { productWith } from '../sparse/products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { DENSE_LIMIT, newVector } from './hierarchy.js';
import type { Improvement, Interpolation, Level, Restriction, Smoother, Splitting } from './parts.js';
import { pointsMarked } from './parts.js';

export function requireSmall({ matrix }: Level, what: string, limit = DENSE_LIMIT): void {
  if (matrix.rows <= limit) return;
  throw new InputError(
    `${what} is a dense reference method for at most ${limit} unknowns, and the matrix has ${matrix.rows}; use --method auto`,
  );
}

/** The rows of the identity for the C points (1) or the F points (0). */
function picker({ matrix }: Level, splitting: Splitting, mark: 0 | 1): SparseMatrix {
  return selection(pointsMarked(splitting, mark), matrix.rows, isComplex(matrix));
}

function fineBlock({ backend, matrix }: Level, splitting: Splitting, columns: 0 | 1): SparseMatrix {
  return submatrix(backend, matrix, pointsMarked(splitting, 0), pointsMarked(splitting, columns));
}

/** The matrix that has these rows at the F points, and those at the C points. */
function interleaved(
  level: Level,
  splitting: Splitting,
  fineRows: SparseMatrix,
  coarseRows?: SparseMatrix,
): SparseMatrix {
  const { backend } = level;
  const [toFine, toCoarse] = ([0, 1] as const).map((mark) => compiledAdjoint(backend, picker(level, splitting, mark)));
  return sparseProduct(backend, toFine, fineRows, coarseRows ? sparseProduct(backend, toCoarse, coarseRows) : toCoarse);
}

function idealWeights(level: Level, splitting: Splitting): SparseMatrix {
  requireSmall(level, 'the ideal transfer');
  const weights = solveDense(level.backend, fineBlock(level, splitting, 0), toDense(fineBlock(level, splitting, 1)));
  return interleaved(level, splitting, toSparse(scaleInPlace(weights, -1)));
}

export const idealInterpolation: Interpolation = (level, _, splitting) => idealWeights(level, splitting);

export const idealRestriction: Restriction = (level, splitting) => {
  const { backend, matrix } = level;
  return compiledAdjoint(backend, idealWeights({ ...level, matrix: compiledAdjoint(backend, matrix) }, splitting));
};

/** x += Tᴴ y, where `solve` finds y from T (b − A x). */
function through(level: Level, t: SparseMatrix, solve: Improvement): Improvement {
  const { backend, matrix } = level;
  const [a, there, back] = [matrix, t, compiledAdjoint(backend, t)].map((m) => productWith(backend, m));
  const [r, y, c] = [newVector(level), zeroVector(t.rows, isComplex(t)), zeroVector(t.rows, isComplex(t))];
  return (x, b) => {
    a(r, x, -1, b);
    there(c, r);
    clear(y);
    solve(y, c);
    back(x, y, 1, x);
  };
}

/** Solves the F equations exactly, after the coarse correction or else before it. */
export function exactFineSolve(when: 'pre' | 'post' = 'post'): Smoother {
  return (level, splitting) => {
    requireSmall(level, 'the exact F solve');
    const block = fineBlock(level, splitting, 0);
    const solve = through(level, picker(level, splitting, 0), luSolver(level.backend, block));
    return { [when]: solve, work: block.rows ** 2 + storedEntries(level.matrix) };
  };
}

function factor(m: SparseMatrix, incomplete: boolean): DenseMatrix {
  const l = choleskyInOrder(toDense(m), incomplete);
  if (l) return l;
  const cause = incomplete ? 'its incomplete Cholesky factorisation breaks down' : 'it is not positive definite';
  throw new InputError(`the matrix does not suit this Schur method, since ${cause}; use --method schur-amg or auto`);
}

/**
 * Popa's cases II and III. With A_ff = L Lᴴ, the congruence by Δ = diag(L̄ L⁻¹, 1) puts L̄ L̄ᴴ in its place: its diagonal, or
 * its incomplete Cholesky product. Only the smoother can tell, so it alone runs on Δ A Δᴴ.
 */
export function afterCongruence(replacement: 'diagonal' | 'ichol', smoother: Smoother): Smoother {
  return (level, splitting) => {
    requireSmall(level, 'the Schur congruence');
    const [{ backend }, block] = [level, fineBlock(level, splitting, 0)];
    const inverse = substitute(factor(block, false), identityMatrix(block.rows, isComplex(block)));
    const bar = factor(replacement === 'ichol' ? block : diagonalMatrix(diagonalOf(block)), true);
    const fineRows = [toSparse(bar), toSparse(inverse), picker(level, splitting, 0)].reduce((left, right) =>
      sparseProduct(backend, left, right),
    );
    const delta = interleaved(level, splitting, fineRows, picker(level, splitting, 1));
    const matrix = congruence(backend, level.matrix, compiledAdjoint(backend, delta));
    const inner = smoother({ ...level, matrix, diagonal: diagonalOf(matrix) }, splitting);
    const [pre, post] = [inner.pre, inner.post].map((relax) => relax && through(level, delta, relax));
    return { ...inner, pre, post };
  };
}
