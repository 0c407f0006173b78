/**
 * Neighbours judged by how well they fit the weighted test vectors: Kahl, "Adaptive algebraic multigrid for lattice QCD
 * computations", section 4.2.2. The algebraic distance from j to i is d_ij = min_w Σ_v |v_i − w v_j|² (definition 4.22).
 * A greedy set starts with the nearest C point, and gains whichever lowers the misfit most (algorithm 3).
 */
import { memoize } from '../collections.js';
import { isComplex, zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import { storedEntries } from '../sparse/matrix.js';
import { rowBuilder, scratchRow } from '../sparse/row-builder.js';
import type { Pattern } from '../sparse/serial.js';
import { above, eachEntry, intArray, larger, neighbours, patternOf } from '../sparse/serial.js';
import type { Entries } from '../sparse/traced.js';
import { entries, innerProduct, inverseOrZero } from '../sparse/traced.js';
import type { FitOptions } from './least-squares-interpolation.js';
import { weightedVectors } from './least-squares-interpolation.js';
import type { Level, Splitting, Strength } from './parts.js';

/** By how much a fit with x lowers the misfit ‖target‖². */
function gainOf(x: Entries, target: Entries, count: Int): Real {
  return innerProduct(x, target, count)
    .abs2()
    .mul(inverseOrZero(innerProduct(x, x, count).re));
}

const distanceKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'algebraic_distance',
    backend,
    'pattern',
    { a: neighbours, vectors: entries(complex), count: int, theta: real },
    (i, row, { a, vectors, count, theta }) => {
      const [own, largest] = [vectors.plus(i.mul(count)), variable(Real.of(0))];
      const norm2 = innerProduct(own, own, count).re;
      const distance = (j: Int): Real => norm2.sub(gainOf(vectors.plus(j.mul(count)), own, count));
      const others = (visit: (j: Int) => void): void => a.visit(i, (j) => when(j.equals(i).not(), () => visit(j)));
      const least = variable(norm2);
      others((j) => {
        largest.set(larger(distance(j), largest.get()));
        least.set(larger(distance(j).neg(), least.get().neg()).neg());
      });
      const bound = larger(largest.get().mul(theta), least.get());
      others((j) => when(above(distance(j), bound).not(), () => row.append(j)));
    },
  ),
);

/** j is strong if d_ij ≤ θ max_k d_ik. The nearest neighbour always is. */
export function algebraicDistance(theta = 0.75, weights: FitOptions['weights'] = 'rayleigh'): Strength {
  return (level) => {
    const { backend, matrix: a, vectors } = level;
    if (vectors.length < 2) {
      throw new InputError(
        'algebraic distance needs single unknowns and at least two test vectors; leave --block-size out, and raise --test-vectors',
      );
    }
    const args = { a, vectors: weightedVectors(level, weights), count: vectors.length, theta };
    const shape = { rows: a.rows, columns: a.rows, entries: storedEntries(a) };
    return patternOf(distanceKernel(backend, isComplex(a))(shape, args));
  };
}

/** Of the C points within two steps, so many are tried: direct neighbours, then those with the most paths. */
const MOST_CANDIDATES = 24;
/** A candidate that keeps less than this share of its squared length depends on those chosen. */
const DEPENDENT = 1e-20;

const greedyKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'greedy_sets',
    backend,
    'pattern',
    {
      a: eachEntry(complex),
      diagonal: entries(complex),
      strong: neighbours,
      coarse: intArray,
      scratch: scratchRow(backend, false),
      vectors: entries(complex),
      q: entries(complex),
      count: int,
      tried: int,
      most: int,
      correction: real,
      tolerance: real,
    },
    (i, row, { a, diagonal, strong, coarse, scratch, vectors, q, count, tried, most, correction, tolerance }) =>
      when(coarse.isSet(i).not(), () => {
        const candidates = scratch();
        strong.visit(i, (k) => {
          when(coarse.isSet(k), () => candidates.add(k, new Cx(1000)));
          strong.visit(k, (j) => when(coarse.isSet(j), () => candidates.add(j, Cx.one)));
        });
        candidates.keepLargest(tried);
        // The target, then the candidates. Each loses its components along those that have been chosen.
        const [rest, valuesAt] = [q, (j: Int): Entries => vectors.plus(j.mul(count))];
        const column = (place: Int): Entries => q.plus(place.add(1).mul(count));
        const norm2 = (x: Entries): Real => innerProduct(x, x, count).re;
        const subtract = (x: Entries, factor: Cx, y: Entries): void =>
          loop(0, count, (v) => x.set(v, x.at(v).sub(factor.mul(y.at(v)))));
        const load = (x: Entries, j: Int): void => loop(0, count, (v) => x.set(v, valuesAt(j).at(v)));
        load(rest, i);
        a(i, (entry, j) => subtract(rest, entry.mul(diagonal.at(i).reciprocal()).scale(correction), valuesAt(j)));
        candidates.visit((_, j, place) => load(column(place), j));
        const goal = norm2(rest).mul(tolerance.square());

        loop(0, most, () => {
          const [best, point, gain] = [intVariable(0), intVariable(0), variable(Real.of(0))];
          candidates.visit((_, j, place) => {
            const own = gainOf(column(place), rest, count);
            when(above(own, gain.get()).and(above(norm2(column(place)), norm2(valuesAt(j)).mul(DEPENDENT))), () => {
              best.set(place);
              point.set(j);
              gain.set(own);
            });
          });
          when(above(gain.get(), 0).and(above(norm2(rest), goal)), () => {
            const chosen = column(best.get());
            const inverse = inverseOrZero(norm2(chosen));
            const project = (x: Entries): void => subtract(x, innerProduct(chosen, x, count).scale(inverse), chosen);
            row.append(point.get());
            project(rest);
            candidates.visit((_, __, place) => when(place.equals(best.get()).not(), () => project(column(place))));
            loop(0, count, (v) => chosen.set(v, Cx.zero));
          });
        });
        candidates.drain(() => undefined);
      }),
  ),
);

/** For each F point at most `maxEntries` C points, and fewer once the fit misses by less than `tolerance` of the target. */
export function greedySets(
  level: Level,
  strong: Pattern,
  { coarse }: Splitting,
  { corrected, weights, maxEntries: most = 4, tolerance = 1e-3 }: FitOptions & { tolerance?: number | undefined },
): Pattern {
  const [{ backend, matrix: a, diagonal }, count] = [level, level.vectors.length];
  const [tried, correction] = [Math.max(MOST_CANDIDATES, most), corrected ? 1 : 0];
  const [vectors, q] = [weightedVectors(level, weights), zeroVector((tried + 1) * count, isComplex(a))];
  const args = { a, diagonal, strong, coarse, scratch: a.rows, vectors, q, count, tried, most, correction, tolerance };
  return patternOf(
    greedyKernel(backend, isComplex(a))({ rows: a.rows, columns: a.rows, entries: most * a.rows }, args),
  );
}
