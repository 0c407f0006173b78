/**
 * Interpolation from the matrix row of each F point i. Its connections to points k outside the interpolatory set C_i
 * are collapsed onto that set, in such a way that a smooth vector x is kept:
 *   w_ij = −(a_ij + Σ_k a_ik x_k a_kj / Σ_l a_kl x_l) / (a_ii + Σ_m a_im x_m / x_i),   j, l ∈ C_i.
 * The points m are the weak neighbours, and the k whose denominator vanishes.
 *   classical     x = 1; k runs over the strong F neighbours. Ruge and Stüben, "Algebraic multigrid".
 *   extended+i    x = 1; l may be i too, only negative a_kl count, and C_i reaches through each strong F neighbour
 *                 that shares no C point with i. De Sterck, Falgout, Nolting and Yang, "Distance-two interpolation for
 *                 parallel algebraic multigrid".
 *   adaptive      x is a relaxed vector; k runs over all other neighbours. Brannick and others, "An energy-based AMG
 *                 coarsening strategy", eq. (5).
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { bundle, int } from '../kernel/parameters.js';
import type { Flag } from '../kernel/values.js';
import { Int, Real } from '../kernel/values.js';
import { storedEntries } from '../sparse/matrix.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import type { Row, Shape } from '../sparse/row-builder.js';
import { rowBuilder, scratchRow } from '../sparse/row-builder.js';
import type { Ints, Pattern } from '../sparse/serial.js';
import {
  above,
  allocateInts,
  eachEntry,
  either,
  intArray,
  neighbours,
  numberVariable,
  serialKernel,
} from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Interpolation, Level, Splitting } from './parts.js';

/** A sum whose square is below this share of its terms' has cancelled. */
const CANCELLED = 1e-16;
const UNDERFLOW = 1e-290;

export const tracedSplitting = bundle({ coarse: intArray, numbers: intArray });

/** The row of P for point i. `weigh` fills that of an F point, with the C points' numbers on this level as columns. */
export function interpolationRow(
  i: Int,
  row: Row,
  { coarse, numbers }: Record<'coarse' | 'numbers', Ints>,
  weigh: () => void,
): void {
  either(coarse.isSet(i), () => row.append(i, Cx.one), weigh);
  row.renumber((j) => numbers.at(j));
}

/** Gives each C point its number on the next level, and returns their count. */
const numberingKernel = memoize((backend: Backend) =>
  serialKernel('coarse_numbers', backend, { coarse: intArray, numbers: intArray, n: int }, ({ coarse, numbers, n }) => {
    const count = intVariable(0);
    loop(0, n, (i) => {
      numbers.set(i, count.get());
      count.set(count.get().add(coarse.at(i)));
    });
    return [count.get().toReal()];
  }),
);

/** Runs a kernel made of `interpolationRow`. */
export function buildInterpolation(
  { backend, matrix }: Level,
  { coarse }: Splitting,
  build: (shape: Shape, points: Record<'coarse' | 'numbers', Int32Array>) => SparseMatrix,
): SparseMatrix {
  const shape = { rows: matrix.rows, columns: matrix.rows, entries: 0.6 * storedEntries(matrix) };
  const numbers = allocateInts(backend, matrix.rows);
  const [columns] = numberingKernel(backend)({ coarse, numbers, n: matrix.rows });
  return { ...build(shape, { coarse, numbers }), columns };
}

interface Rule {
  /** C_i holds the strong C neighbours, and with 2 also those of each strong F neighbour that shares none. */
  readonly reach: 1 | 2;
  /** Which neighbours outside C_i are spread over it. */
  readonly spread: 'strong' | 'all';
  readonly plusI: boolean;
  readonly adaptive: boolean;
}

const isNegative = (entry: Cx, diagonal: Cx): Flag => above(entry.mul(diagonal.conj()).re.neg(), 0);

/** The C columns of the matrix and of the strong graph: a small part of each row, and the one that its neighbours read. */
const towardsCoarseKernels = memoize((backend: Backend, complex: boolean) => ({
  /** Marks the rows that will be read: those of the F points on which other F points depend. */
  mark: serialKernel(
    'spread_points',
    backend,
    { graph: neighbours, coarse: intArray, isRead: intArray, n: int },
    ({ graph, coarse, isRead, n }) =>
      loop(0, n, (i) =>
        when(coarse.isSet(i).not(), () => graph.visit(i, (k) => isRead.set(k, Int.of(1).sub(coarse.at(k))))),
      ),
  ),
  entries: rowBuilder(
    'entries_towards_coarse',
    backend,
    complex,
    { a: eachEntry(complex), diagonal: entries(complex), coarse: intArray, isRead: intArray, negativeOnly: int },
    (k, row, { a, diagonal, coarse, isRead, negativeOnly }) =>
      when(isRead.isSet(k), () =>
        a(k, (entry, l) =>
          when(coarse.isSet(l).and(negativeOnly.equals(0).or(isNegative(entry, diagonal.at(k)))), () =>
            row.append(l, entry),
          ),
        ),
      ),
  ),
  graph: rowBuilder(
    'strong_towards_coarse',
    backend,
    'pattern',
    { strong: neighbours, coarse: intArray, isRead: intArray },
    (k, row, { strong, coarse, isRead }) =>
      when(isRead.isSet(k), () => strong.visit(k, (l) => when(coarse.isSet(l), () => row.append(l)))),
  ),
}));

const collapseKernel = memoize(
  (backend: Backend, complex: boolean, hermitian: boolean, { reach, spread, plusI, adaptive }: Rule) =>
    rowBuilder(
      'collapsed_interpolation',
      backend,
      complex,
      {
        a: eachEntry(complex),
        diagonal: entries(complex),
        smooth: entries(complex),
        strong: neighbours,
        towardsCoarse: eachEntry(complex),
        strongCoarse: neighbours,
        points: tracedSplitting,
        strongFor: intArray,
        scratch: scratchRow(backend, complex),
        most: int,
      },
      (i, row, { a, diagonal, smooth, strong, towardsCoarse, strongCoarse, points, strongFor, scratch, most }) =>
        interpolationRow(i, row, points, () => {
          const x = (j: Int): Cx => (adaptive ? smooth.at(j) : Cx.one);
          strong.visit(i, (j) => {
            when(points.coarse.isSet(j), () => row.include(j));
            strongFor.set(j, i.add(1));
          });
          const reachThrough = (k: Int): void => {
            const shared = intVariable(0);
            strongCoarse.visit(k, (l) => when(strongFor.at(l).equals(i.add(1)), () => shared.set(Int.of(1))));
            when(shared.get().equals(0), () => strongCoarse.visit(k, (l) => row.include(l)));
          };
          if (reach === 2) strong.visit(i, (k) => when(points.coarse.isSet(k).not(), () => reachThrough(k)));

          const pivot = numberVariable(complex);
          const lump = (entry: Cx, m: Int): void => {
            const add = (ratio: Cx): void => pivot.update((sum) => sum.addProduct(entry, ratio));
            if (adaptive) when(above(x(i).abs2(), UNDERFLOW), () => add(x(m).mul(x(i).reciprocal())));
            else add(Cx.one);
          };
          const collapse = (entry: Cx, k: Int): void => {
            const [shared, denominator, size] = [scratch(), numberVariable(complex), variable(Real.of(0))];
            const share = (value: Cx, l: Int): void => {
              shared.append(l, value);
              denominator.update((sum) => sum.addProduct(value, x(l)));
              size.update((sum) => sum.add(value.mul(x(l)).abs2()));
            };
            const shareBack = (value: Cx): void => when(isNegative(value, diagonal.at(k)), () => share(value, i));
            towardsCoarse(k, (value, l) => when(row.has(l), () => share(value, l)));
            if (plusI && hermitian) shareBack(entry.conj());
            else if (plusI) a(k, (value, l) => when(l.equals(i), () => shareBack(value)));
            const distribute = (): void => {
              const factor = entry.mul(x(k)).mul(denominator.get().reciprocal());
              shared.visit((value, l) =>
                either(
                  l.equals(i),
                  () => pivot.update((sum) => sum.addProduct(factor, value)),
                  () => row.addTo(l, factor.mul(value)),
                ),
              );
            };
            either(above(denominator.get().abs2(), size.get().mul(CANCELLED).add(UNDERFLOW)), distribute, () =>
              lump(entry, k),
            );
          };
          a(i, (entry, k) => {
            const isOther = k.equals(i).not();
            const isSpread = spread === 'all' ? isOther : isOther.and(strongFor.at(k).equals(i.add(1)));
            either(
              row.has(k),
              () => row.addTo(k, entry),
              () =>
                either(
                  isSpread,
                  () => collapse(entry, k),
                  () => lump(entry, k),
                ),
            );
          });

          when(above(pivot.get().abs2(), diagonal.at(i).abs2().mul(CANCELLED)).not(), () => pivot.set(diagonal.at(i)));
          const factor = numberVariable(complex, pivot.get().reciprocal().neg());
          if (reach === 2 && !adaptive)
            when(most.lessThan(row.length), () => factor.set(truncate(row, most, complex).mul(factor.get())));
          row.map((value) => value.mul(factor.get()));
        }),
    ),
);

/** Keeps the largest weights, and returns the factor that restores their sum. */
function truncate(row: Row, most: Int, complex: boolean): Cx {
  const total = (): Cx => {
    const sum = numberVariable(complex);
    row.visit((value) => sum.update((sofar) => sofar.add(value)));
    return sum.get();
  };
  const before = total();
  row.keepLargest(most);
  const [after, factor] = [total(), numberVariable(complex, Cx.one)];
  when(above(after.abs2(), before.abs2().mul(CANCELLED)), () => factor.set(before.mul(after.reciprocal())));
  return factor.get();
}

function collapsed(rule: Rule, most = 0): Interpolation {
  return (level, strong, splitting) => {
    const { backend, matrix: a, diagonal, vectors } = level;
    const smooth = rule.adaptive ? vectors[0] : diagonal;
    const [{ coarse }, filters] = [splitting, towardsCoarseKernels(backend, isComplex(a))];
    return buildInterpolation(level, splitting, (shape, points) => {
      const [strongFor, isRead] = [allocateInts(backend, a.rows), allocateInts(backend, a.rows)];
      if (rule.spread === 'all') isRead.fill(1);
      else filters.mark({ graph: strong, coarse, isRead, n: a.rows });
      const towardsCoarse = filters.entries(shape, { a, diagonal, coarse, isRead, negativeOnly: rule.plusI ? 1 : 0 });
      const strongCoarse = rule.reach === 2 ? filters.graph(shape, { strong, coarse, isRead }) : strong;
      const graphs = { strong, towardsCoarse, strongCoarse, points, strongFor };
      const weigh = collapseKernel(backend, isComplex(a), rule.plusI && level.hermitian, rule);
      return weigh(shape, { ...graphs, a, diagonal, smooth, scratch: a.rows, most });
    });
  };
}

export function classicalInterpolation(): Interpolation {
  return collapsed({ reach: 1, spread: 'strong', plusI: false, adaptive: false });
}

/** Each row is cut to its `maxEntries` largest weights, and keeps its sum. */
export function extendedInterpolation(maxEntries = 6): Interpolation {
  return collapsed({ reach: 2, spread: 'strong', plusI: true, adaptive: false }, maxEntries);
}

/** Extended+i weights on given sets, with no regard to strength: Brannick and Falgout's eq. (4.10). */
export function extendedOnSets(sets: (level: Level, splitting: Splitting) => Pattern): Interpolation {
  const weigh = collapsed({ reach: 1, spread: 'all', plusI: true, adaptive: false });
  return (level, _, splitting) => weigh(level, sets(level, splitting), splitting);
}

/** Keeps the level's first vector. The extended form is extended+i, uncut, for the matrix scaled by that vector. */
export function adaptiveInterpolation(extended = false): Interpolation {
  if (extended) return collapsed({ reach: 2, spread: 'strong', plusI: true, adaptive: true });
  return collapsed({ reach: 1, spread: 'all', plusI: false, adaptive: true });
}

const onePointKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'one_point_interpolation',
    backend,
    complex,
    { a: eachEntry(complex), strong: neighbours, points: tracedSplitting, strongFor: intArray, size: int },
    (i, row, { a, strong, points, strongFor, size }) =>
      interpolationRow(i, row, points, () => {
        // Within a node, the strongest entry names the node, and the unknown of the same kind there is taken.
        const [best, largest] = [intVariable(i), variable(Real.of(0))];
        strong.visit(i, (j) =>
          when(points.coarse.isSet(j), () => {
            strongFor.set(j.div(size), i.add(1));
            best.set(j);
          }),
        );
        a(i, (entry, j) =>
          when(strongFor.at(j.div(size)).equals(i.add(1)).and(above(entry.abs2(), largest.get())), () => {
            best.set(j.sub(j.mod(size)).add(i.mod(size)));
            largest.set(entry.abs2());
          }),
        );
        when(best.get().equals(i).not(), () => row.append(best.get(), Cx.one));
      }),
  ),
);

/** Weight 1 from the strongest C neighbour. */
export function onePointInterpolation(): Interpolation {
  return (level, strong, splitting) => {
    const { backend, matrix: a, blockSize: size } = level;
    return buildInterpolation(level, splitting, (shape, points) =>
      onePointKernel(backend, isComplex(a))(shape, {
        a,
        strong,
        points,
        strongFor: allocateInts(backend, a.rows),
        size,
      }),
    );
  };
}
