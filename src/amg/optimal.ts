/**
 * Brannick, Cao, Kahl, Falgout and Hu, "Optimal interpolation and compatible relaxation in classical algebraic
 * multigrid". The best interpolation for a smoother spans the n_c lowest eigenvectors V of A v = λ M̃ v, and the symmetric
 * two-grid factor is then 1 − λ_(n_c + 1). Its classical form is P = V V_c⁻¹. Everything here is dense, and cubic in n.
 */

import type { DenseMatrix } from '../dense/arrays.js';
import { copyOf, denseCopy, denseTranspose, entryOf, rowOf, segment, shaped } from '../dense/arrays.js';
import { divide, negate } from '../dense/complex.js';
import type { Eigensystem } from '../dense/hermitian-eigen.js';
import { pencilEigen } from '../dense/pencil.js';
import { addMultiple } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import type { Matrix, SparseMatrix } from '../sparse/matrix.js';
import { diagonalMatrix, forEachEntry, toDense, toSparse, upTo } from '../sparse/matrix.js';
import { congruence } from '../sparse/matrix-products.js';
import { inverseDiagonal } from '../sparse/sweeps.js';
import { requireSmall } from './ideal.js';
import type { Coarsening, Interpolation, Level, Splitting } from './parts.js';
import { pointsMarked } from './parts.js';
import type { SweepOptions } from './smoothers.js';
import { rowOrder } from './smoothers.js';

const EIGEN_LIMIT = 1250;

/** M̃ = Mᴴ D⁻¹ M for Gauss-Seidel in this order, where M is the part of A that a sweep has already renewed. @internal */
export function symmetrisedSmoother({ backend, matrix }: Level, order = upTo(matrix.rows)): SparseMatrix {
  const turn = new Int32Array(matrix.rows);
  order.forEach((i, k) => (turn[i] = k));
  const m = { ...matrix, ...copyOf(matrix) };
  forEachEntry(m, (i, j, k) => {
    if (turn[j] <= turn[i]) return;
    m.re[k] = 0;
    if (m.im) m.im[k] = 0;
  });
  return congruence(backend, diagonalMatrix(inverseDiagonal(matrix)), m);
}

function eigensystem(level: Level, order?: Int32Array): Eigensystem {
  requireSmall(level, 'optimal interpolation', EIGEN_LIMIT);
  const system = pencilEigen(toDense(level.matrix), toDense(symmetrisedSmoother(level, order)));
  if (system) return system;
  throw new InputError(
    'optimal interpolation needs a positive diagonal; multiply the system by −1, or use --method auto',
  );
}

/** The choice of points and the interpolation share one decomposition. */
const naturalSystems = new WeakMap<SparseMatrix, Eigensystem>();

function smootherEigensystem(level: Level, splitting?: Splitting, options: SweepOptions = {}): Eigensystem {
  const order = splitting ? rowOrder(options, splitting, options.preDirection ?? 'forward') : 'forward';
  if (order !== 'forward') return eigensystem(level, order === 'backward' ? upTo(level.matrix.rows).reverse() : order);
  const system = naturalSystems.get(level.matrix) ?? eigensystem(level);
  naturalSystems.set(level.matrix, system);
  return system;
}

/** The first `count` eigenvectors, as columns. */
export function lowestModes(level: Level, count: number, splitting?: Splitting, options?: SweepOptions): DenseMatrix {
  const { vectors } = smootherEigensystem(level, splitting, options);
  return denseTranspose(shaped(count, vectors.rows, segment(denseTranspose(vectors), 0, count * vectors.rows)));
}

/** The two-grid factor that no interpolation with this many C points can beat. */
export function optimalFactor(level: Level, splitting: Splitting, options?: SweepOptions): number {
  return 1 - smootherEigensystem(level, splitting, options).values[pointsMarked(splitting, 1).length];
}

/** Combines the columns so that row i becomes the unit vector j: an update of rank one. */
function exchange(w: DenseMatrix, i: number, j: number): void {
  const change = copyOf(rowOf(w, i));
  const pivot = entryOf(change, j);
  change.re[j] -= 1;
  for (let k = 0; k < w.rows; k++)
    addMultiple(rowOf(w, k), negate(divide(entryOf(w, k * w.columns + j), pivot)), change);
}

function largestOf(
  w: DenseMatrix,
  first: number,
  end: number,
  stride: number,
  isOpen: (place: number) => boolean = () => true,
): [number, number] {
  let [best, size] = [first, -1];
  for (let place = first; place < end; place += stride) {
    const candidate = w.re[place] ** 2 + (w.im ? w.im[place] ** 2 : 0);
    if (candidate > size && isOpen(place)) [best, size] = [place, candidate];
  }
  return [best, Math.sqrt(size)];
}

/** Elimination on the columns, with each pivot from the allowed rows. Returns the row that each column has come to stand for. */
function eliminate(w: DenseMatrix, isAllowed: (row: number) => boolean, failure: string): Int32Array {
  const rows = new Int32Array(w.columns);
  const scales = Float64Array.from(rows, (_, j) => largestOf(w, j, w.re.length, w.columns)[1]);
  for (let j = 0; j < w.columns; j++) {
    const [place, size] = largestOf(w, j, w.re.length, w.columns, (at) => isAllowed(Math.floor(at / w.columns)));
    if (!(size > 1e-10 * scales[j])) throw new InputError(failure);
    exchange(w, (rows[j] = Math.floor(place / w.columns)), j);
  }
  return rows;
}

const DOMINANT = 1 + 1e-8;
const SWAPS_PER_COLUMN = 20;

/** The rows of a tall matrix whose square submatrix has locally the largest volume: algorithm 1 of the paper. */
export function maxvol(tall: Matrix): Int32Array {
  const w = denseCopy(toDense(tall));
  const rows = eliminate(w, () => true, 'maxvol needs independent columns; remove those that depend on the others');
  for (let swap = 0; swap < SWAPS_PER_COLUMN * w.columns; swap++) {
    const [place, size] = largestOf(w, 0, w.re.length, 1);
    if (size <= DOMINANT) break;
    exchange(w, (rows[place % w.columns] = Math.floor(place / w.columns)), place % w.columns);
  }
  return rows.sort();
}

/** Keeps this share of the points. */
export function maxvolCoarsening(share = 0.25): Coarsening {
  return (level) => {
    const coarse = new Int32Array(level.matrix.rows);
    for (const i of maxvol(lowestModes(level, Math.max(1, Math.round(share * coarse.length))))) coarse[i] = 1;
    return { coarse };
  };
}

/** For Gauss-Seidel in the order that `options` give. */
export function optimalInterpolation(options: SweepOptions = {}): Interpolation {
  return (level, _, splitting) => {
    const w = lowestModes(level, pointsMarked(splitting, 1).length, splitting, options);
    const failure = 'the lowest eigenvectors are not independent on these C points; use --coarsening maxvol';
    const rows = eliminate(w, (i) => splitting.coarse[i] === 1, failure);
    const [p, sorted] = [toSparse(w), rows.toSorted()];
    const numbers = rows.map((i) => sorted.indexOf(i));
    return { ...p, columnIndex: p.columnIndex.map((j) => numbers[j]) };
  };
}
