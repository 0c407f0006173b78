/**
 * Aggressive coarsening and its interpolation: Stüben, "An introduction to algebraic multigrid". The C points are split
 * again, on the graph that joins those with two strong paths of at most two steps between them. On five or seven points
 * that halves the grid in each direction, where one splitting would keep a chessboard with a fuller matrix than the first.
 * Many F points then have no C neighbour, so P is filled in passes. A row comes from the strong neighbours j that have one:
 *   P_i = −α Σ_j a_ij P_j / a_ii,   α = Σ_(k ≠ i) a_ik / Σ_j a_ij.
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { when } from '../kernel/control.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { storedEntries } from '../sparse/matrix.js';
import { rowBuilder } from '../sparse/row-builder.js';
import type { Pattern } from '../sparse/serial.js';
import { above, allocateInts, eachEntry, either, intArray, neighbours, numberVariable } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import { rugeStuebenCoarsening } from './coarsening.js';
import { buildInterpolation, interpolationRow, tracedSplitting } from './interpolation.js';
import type { Coarsening, Interpolation } from './parts.js';
import { pointsMarked } from './parts.js';

/** `numbers` counts the C points from 1. */
const doublePathsKernel = memoize((backend: Backend) =>
  rowBuilder(
    'double_paths',
    backend,
    false,
    { strong: neighbours, kept: intArray, numbers: intArray },
    (c, row, { strong, kept, numbers }) => {
      const i = kept.at(c);
      const count: Parameters<typeof strong.visit>[1] = (k) =>
        when(numbers.isSet(k).and(k.equals(i).not()), () => row.add(numbers.at(k).sub(1), Cx.one));
      strong.visit(i, (j, place) =>
        either(
          numbers.isSet(j),
          () => count(j, place),
          () => strong.visit(j, count),
        ),
      );
      row.keep((paths) => above(paths.re, 1));
    },
  ),
);

export function aggressiveCoarsening(): Coarsening {
  const split = rugeStuebenCoarsening(1);
  return (level, strong) => {
    const { backend } = level;
    const first = split(level, strong);
    const [kept, numbers] = [pointsMarked(first, 1), allocateInts(backend, strong.rows)];
    for (let c = 0; c < kept.length; c++) numbers[kept[c]] = c + 1;
    const shape = { rows: kept.length, columns: kept.length, entries: strong.rowStart[strong.rows] };
    const paths = doublePathsKernel(backend)(shape, { strong, kept, numbers });
    const [{ coarse }, { rowStart }] = [split(level, paths), paths];
    // A point that no other can stand for stays.
    for (let c = 0; c < kept.length; c++) if (rowStart[c + 1] > rowStart[c]) first.coarse[kept[c]] = coarse[c];
    return first;
  };
}

const passKernels = memoize((backend: Backend, complex: boolean) => ({
  first: rowBuilder('injection', backend, complex, { points: tracedSplitting }, (i, row, { points }) =>
    interpolationRow(i, row, points, () => undefined),
  ),
  next: rowBuilder(
    'interpolation_pass',
    backend,
    complex,
    {
      a: eachEntry(complex),
      diagonal: entries(complex),
      strong: neighbours,
      p: eachEntry(complex),
      filled: neighbours,
      strongFor: intArray,
    },
    (i, row, { a, diagonal, strong, p, filled, strongFor }) => {
      p(i, (weight, c) => row.append(c, weight));
      when(filled.count(i).equals(0), () => {
        const [all, used] = [numberVariable(complex, diagonal.at(i).neg()), numberVariable(complex)];
        strong.visit(i, (j) => strongFor.set(j, i.add(1)));
        a(i, (entry, j) => {
          all.update((sum) => sum.add(entry));
          when(strongFor.at(j).equals(i.add(1)).and(filled.count(j).equals(0).not()), () => {
            used.update((sum) => sum.add(entry));
            p(j, (weight, c) => row.add(c, entry.mul(weight)));
          });
        });
        const factor = numberVariable(complex, diagonal.at(i).reciprocal().neg());
        when(above(used.get().abs2(), 0), () => factor.update((f) => f.mul(all.get()).mul(used.get().reciprocal())));
        row.map((weight) => weight.mul(factor.get()));
      });
    },
  ),
}));

/** After aggressive coarsening no point is further from a C point. The limit keeps the cost linear after any other. */
const MOST_PASSES = 6;

function hasOpenRows({ rows, rowStart }: SparseMatrix, strong: Pattern): boolean {
  for (let i = 0; i < rows; i++) {
    if (rowStart[i + 1] === rowStart[i] && strong.rowStart[i + 1] > strong.rowStart[i]) return true;
  }
  return false;
}

export function multipassInterpolation(): Interpolation {
  return (level, strong, splitting) => {
    const { backend, matrix: a, diagonal } = level;
    const { first, next } = passKernels(backend, isComplex(a));
    const strongFor = allocateInts(backend, a.rows);
    let p = buildInterpolation(level, splitting, (shape, points) => first({ ...shape, entries: a.rows }, { points }));
    for (let pass = 0, before = 0; pass < MOST_PASSES && storedEntries(p) > before && hasOpenRows(p, strong); pass++) {
      before = storedEntries(p);
      const shape = { rows: p.rows, columns: p.columns, entries: 0.6 * storedEntries(a) };
      p = next(shape, { a, diagonal, strong, p, filled: p, strongFor });
    }
    return p;
  };
}
