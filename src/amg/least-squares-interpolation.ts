/**
 * Row i of P minimises Σ_v |t_i − Σ_j w_ij v_j|² over the weighted test vectors v. The target t_i is
 * v_i, or v_i − (A v)_i / a_ii with the residual correction: Brezina, Ketelsen, Manteuffel, McCormick, Park and Ruge,
 * "Relaxation-corrected bootstrap algebraic multigrid", eqs. (6) and (7). Where the vectors leave the weights open,
 * they are the nearest to −a_ij / a_ii. A point whose neighbours all interpolate takes those, which are ideal.
 *
 * Their weights, `energy`, give each vector unit A-norm. Those of Kahl, "Adaptive algebraic multigrid for lattice QCD
 * computations", eqs. (4.11) and (4.12), divide a unit vector by vᴴ A v (`rayleigh`) or by ‖A v‖ (`residual`).
 */
import { memoize } from '../collections.js';
import type { DenseMatrix } from '../dense/arrays.js';
import { copyOf, isComplex, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real, sqrt } from '../kernel/values.js';
import { dot, norm2 } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { diagonalMatrix } from '../sparse/matrix.js';
import { productWith } from '../sparse/products.js';
import { rowBuilder, scratchRow } from '../sparse/row-builder.js';
import { eachEntry, neighbours, numberVariable } from '../sparse/serial.js';
import { entries, inverseOrZero } from '../sparse/traced.js';
import { factorQr } from './gram-schmidt.js';
import { newVector } from './hierarchy.js';
import { buildInterpolation, interpolationRow, tracedSplitting } from './interpolation.js';
import type { FIT_WEIGHTS } from './names.js';
import type { Interpolation, Level } from './parts.js';
import { asColumns, energyOn, normalised, spaceOf } from './test-vectors.js';

/** Rows μ·1 below the fit, with μ this share of its norm, select the nearest solution and disturb a unique one by μ². */
const PULL = 1e-8;
/**
 * A null vector has no A-norm to speak of, and gets this share of its squared norm in the diagonal's metric. The fit holds it
 * only nearly, so the coarse matrices are shifted by as much: else their corrections would be huge along it.
 */
export const LEAST_ENERGY = 1e-10;

const fitKernel = memoize((backend: Backend, complex: boolean) => {
  const values = entries(complex);
  return rowBuilder(
    'least_squares_interpolation',
    backend,
    complex,
    {
      a: eachEntry(complex),
      diagonal: values,
      strong: neighbours,
      points: tracedSplitting,
      scratch: scratchRow(backend, complex),
      vectors: values,
      count: int,
      most: int,
      correction: real,
      q: values,
      r: values,
    },
    (i, row, { a, diagonal, strong, points, scratch, vectors, count, most, correction, q, r }) =>
      interpolationRow(i, row, points, () => {
        const [candidates, inverse] = [scratch(), diagonal.at(i).reciprocal()];
        const isCoarse = points.coarse.isSet.bind(points.coarse);
        strong.visit(i, (j) => when(isCoarse(j), () => candidates.include(j)));
        a(i, (entry, j) =>
          when(candidates.has(j), () =>
            candidates.addTo(j, entry.scale(sqrt(sqrt(diagonal.at(j).abs2())).reciprocal())),
          ),
        );
        when(candidates.length.equals(0), () =>
          strong.visit(i, (k) => strong.visit(k, (j) => when(isCoarse(j), () => candidates.add(j, Cx.one)))),
        );
        candidates.keepLargest(most);
        candidates.drain((_, j) => row.include(j));

        const outside = intVariable(-1);
        a(i, (entry, j) => {
          when(row.has(j), () => row.addTo(j, entry.mul(inverse).neg()));
          when(row.has(j).not(), () => outside.set(outside.get().add(1)));
        });
        when(outside.get().equals(0).not(), () => {
          // The columns of the fit, then what the starting weights leave of the target.
          const [size, valuesAt] = [row.length, (j: Int): typeof vectors => vectors.plus(j.mul(count))];
          const [height, width, norm2] = [count.add(size), size.add(1), variable(Real.of(0))];
          const rest = q.plus(size.mul(height));
          const subtract = (factor: Cx, j: Int): void =>
            loop(0, count, (v) => rest.set(v, rest.at(v).sub(factor.mul(valuesAt(j).at(v)))));
          loop(0, height.mul(width), (place) => q.set(place, Cx.zero));
          subtract(Cx.one.neg(), i);
          a(i, (entry, j) => subtract(entry.mul(inverse).scale(correction), j));
          row.map((weight, j, number) => {
            subtract(weight, j);
            loop(0, count, (v) => q.set(number.mul(height).add(v), valuesAt(j).at(v)));
            loop(0, count, (v) => norm2.update((sum) => sum.add(valuesAt(j).at(v).abs2())));
            return weight;
          });
          loop(0, size, (k) => q.set(k.mul(height).add(count).add(k), new Cx(sqrt(norm2.get()).mul(PULL))));
          factorQr(q, height, width, r);

          const change = (k: Int): Int => k.mul(width).add(size);
          loop(0, size, (step) => {
            const k = size.sub(1).sub(step);
            const [upper, sum] = [r.plus(k.mul(width)), numberVariable(complex, r.at(change(k)))];
            loop(k.add(1), size, (l) => sum.update((sofar) => sofar.sub(upper.at(l).mul(r.at(change(l))))));
            r.set(change(k), sum.get().scale(inverseOrZero(upper.at(k).re)));
          });
          row.map((weight, _, number) => weight.add(r.at(change(number))));
        });
      }),
  );
});

export interface FitOptions {
  readonly corrected?: boolean;
  readonly weights?: (typeof FIT_WEIGHTS)[number] | undefined;
  /** A point takes at most so many of its strong C neighbours, or of those two steps away if it has none. */
  readonly maxEntries?: number | undefined;
}

/** The level's vectors as columns, each scaled by the root of its weight. */
export function weightedVectors(level: Level, weights: FitOptions['weights'] = 'energy'): DenseMatrix {
  const [space, a, image] = [spaceOf(level), productWith(level.backend, level.matrix), newVector(level)];
  const [metric, scaled] = [energyOn(level, diagonalMatrix({ re: level.scales })), level.vectors.map((v) => copyOf(v))];
  for (const v of scaled) {
    const [least, length2, image2] = [LEAST_ENERGY * metric(v), norm2(space, v), a(image, v)];
    const energy = Math.max(Math.abs(dot(space, v, image).re), least);
    const squares = { energy, rayleigh: energy ** 2 / length2, residual: Math.max(image2, least ** 2 / length2) };
    normalised(space, v, squares[weights]);
  }
  return asColumns(scaled);
}

export function leastSquaresInterpolation({
  corrected,
  weights,
  maxEntries: most = 4,
}: FitOptions = {}): Interpolation {
  return (level, strong, splitting) => {
    const { backend, matrix: a, diagonal } = level;
    const [complex, count, vectors] = [isComplex(a), level.vectors.length, weightedVectors(level, weights)];
    const [q, r] = [count + most, most + 1].map((height) => zeroVector(height * (most + 1), complex));
    countWork((complex ? 8 : 2) * a.rows * count * most ** 2);
    const fixed = { a, diagonal, strong, scratch: a.rows, vectors, count, most, correction: corrected ? 1 : 0, q, r };
    return buildInterpolation(level, splitting, (shape, points) =>
      fitKernel(backend, complex)(shape, { ...fixed, points }),
    );
  };
}
