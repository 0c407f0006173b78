/**
 * Interpolations P = [−Δ⁻¹ A_fc; 1] with a diagonal Δ: Kahl, "Adaptive algebraic multigrid for lattice QCD computations",
 * section 4.1. Where A_ff is diagonal, Δ = A_ff eliminates the F points exactly, which is even-odd reduction. The adaptive
 * Δ makes Δ⁻¹ A_fc u_c = A_ff⁻¹ A_fc u_c for one relaxed vector u.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, isComplex } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { variable, when } from '../kernel/control.js';
import { Real } from '../kernel/values.js';
import { storedEntries } from '../sparse/matrix.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { selection, submatrix } from '../sparse/matrix-products.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { above, eachEntry, numberVariable } from '../sparse/serial.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { entries } from '../sparse/traced.js';
import { newVector } from './hierarchy.js';
import { buildInterpolation, interpolationRow, tracedSplitting } from './interpolation.js';
import type { Interpolation, Level, Splitting, Transfer } from './parts.js';
import { pointsMarked } from './parts.js';

/** Where (A_fc u_c)_i keeps less than this share of its terms' squares, it tells nothing, and Δ_i is a_ii. */
const CANCELLED = 1e-8;
const SOLVE = { sweeps: 200, squaredReduction: 1e-20 };

const reductionKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'reduction_interpolation',
    backend,
    complex,
    { a: eachEntry(complex), diagonal: entries(complex), u: entries(complex), points: tracedSplitting },
    (i, row, { a, diagonal, u, points }) =>
      interpolationRow(i, row, points, () => {
        const [image, terms] = [numberVariable(complex), variable(Real.of(0))];
        const factor = numberVariable(complex, diagonal.at(i).reciprocal().neg());
        a(i, (entry, j) =>
          when(points.coarse.isSet(j), () => {
            row.append(j, entry);
            image.update((sum) => sum.addProduct(entry, u.at(j)));
            terms.update((sum) => sum.add(entry.mul(u.at(j)).abs2()));
          }),
        );
        when(above(image.get().abs2(), terms.get().mul(CANCELLED)), () =>
          factor.set(u.at(i).mul(image.get().reciprocal())),
        );
        row.map((entry) => entry.mul(factor.get()));
      }),
  ),
);

/** It reproduces u. Where that is zero, Δ is the diagonal. */
function reproducing(level: Level, splitting: Splitting, u: Vector): SparseMatrix {
  const { backend, matrix: a, diagonal } = level;
  return buildInterpolation(level, splitting, (shape, points) =>
    reductionKernel(backend, isComplex(a))(shape, { a, diagonal, u, points }),
  );
}

export const adaptiveReduction: Interpolation = (level, _, splitting) => {
  const [sweep, fine] = [gaussSeidelSweep(level.backend, level.matrix), pointsMarked(splitting, 0)];
  const [u, zero] = [copyOf(level.vectors[0]), newVector(level)];
  const goal = SOLVE.squaredReduction * sweep(u, zero, fine);
  for (let k = 0; k < SOLVE.sweeps; k++) if (!(sweep(u, zero, fine) > goal)) break;
  return reproducing(level, splitting, u);
};

/** The transfer whose next matrix is the Schur complement A_cc − A_cf A_ff⁻¹ A_fc. */
export function elimination(level: Level, splitting: Splitting): Transfer {
  const [{ backend, matrix }, fine] = [level, pointsMarked(splitting, 0)];
  if (storedEntries(submatrix(backend, matrix, fine, fine)) > fine.length) {
    throw new InputError(
      'even-odd reduction needs F points that are not coupled to each other, as on a grid of nearest neighbours with even periods; give the right --grid-width, or --even-odd=false',
    );
  }
  return {
    coarse: splitting.coarse,
    interpolation: reproducing(level, splitting, newVector(level)),
    restriction: selection(pointsMarked(splitting, 1), matrix.rows, isComplex(matrix)),
    eliminates: true,
  };
}
