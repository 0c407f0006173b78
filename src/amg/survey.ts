/** What a matrix is like, found in one pass over it: all that the presets' demands and the automatic choice look at. */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real, sqrt } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { forEachEntry, storedEntries } from '../sparse/matrix.js';
import { rowWeight } from '../sparse/products.js';
import { reversed } from '../sparse/reverse.js';
import type { Pattern } from '../sparse/row-builder.js';
import { above, eachEntry, larger, numberVariable, rowBuilder, serialKernel } from '../sparse/row-builder.js';
import type { Entries } from '../sparse/traced.js';
import { entries, inverseOrZero, magnitude, targetFor } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import { ROUND_OFF } from './galerkin.js';
import type { Level } from './parts.js';

function isWellFormed({ rows, columns, rowStart, columnIndex }: Pattern): boolean {
  if (!(rowStart instanceof Int32Array && columnIndex instanceof Int32Array)) return false;
  if (rowStart.length !== rows + 1 || rowStart[0] !== 0 || rowStart[rows] > columnIndex.length) return false;
  // A sign bit marks a row that runs backwards, or a column out of range.
  let signs = 0;
  for (let i = 0; i < rows; i++) signs |= rowStart[i + 1] - rowStart[i];
  for (let k = 0, end = rowStart[rows]; k < end; k++) signs |= columnIndex[k] | (columns - 1 - columnIndex[k]);
  return signs >= 0;
}

export function requirePattern(a: Pattern & Partial<SparseMatrix>, what: string): void {
  const holdsAll = (part: unknown): boolean =>
    part === undefined || (part instanceof Float64Array && part.length >= a.rowStart[a.rows]);
  if (isWellFormed(a) && holdsAll(a.re) && holdsAll(a.im)) return;
  throw new InputError(`${what} is not in compressed rows, or has a column out of range; build it with sparseMatrix`);
}

const isRoundOff = (entry: Cx, i: Int, j: Int, scales: Entries): Real =>
  entry
    .abs2()
    .greaterThan(
      scales
        .at(i)
        .re.mul(ROUND_OFF ** 2)
        .mul(scales.at(j).re),
    )
    .select(0, 1);

const roundOffKernels = memoize((backend: Backend, complex: boolean) => {
  const signature = { a: eachEntry(complex), scales: entries(false) };
  return {
    count: kernel('count_round_off', targetFor(backend, 'sparse'), signature, (i, { a, scales }) => {
      const count = variable(Real.of(0));
      a(i, (entry, j) => count.update((sum) => sum.add(isRoundOff(entry, i, j, scales))));
      return [count.get()];
    }),
    drop: rowBuilder('drop_round_off', backend, complex, signature, (i, row, { a, scales }) =>
      a(i, (entry, j) => when(above(isRoundOff(entry, i, j, scales), 0).not(), () => row.append(j, entry))),
    ),
  };
});

/** The matrix itself, unless it stores zeros or their rounding errors. */
export function withoutRoundOff(backend: Backend, a: SparseMatrix, sizes: Float64Array): SparseMatrix {
  const [{ count, drop }, args] = [roundOffKernels(backend, isComplex(a)), { a, scales: { re: sizes } }];
  if (count(a.rows, args, rowWeight(a))[0] === 0) return a;
  return drop({ rows: a.rows, columns: a.columns, entries: storedEntries(a) }, args);
}

/** Sums within this share of their terms count as zero. */
const NEGLIGIBLE = 1e-12;
const CLEARLY_NEGATIVE = 1e-3;
/** Multiplying by this and dropping the whole part scatters consecutive numbers over (0, 1). */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** With B the off-diagonal part scaled to a unit diagonal, compares B z with Bᴴ z for one irregular z. */
const surveyKernel = memoize((backend: Backend, complex: boolean) =>
  serialKernel(
    'survey',
    backend,
    {
      a: eachEntry(complex),
      n: int,
      diagonal: entries(complex),
      roots: entries(false),
      z: entries(false),
      skew: entries(complex),
    },
    ({ a, n, diagonal, roots, z, skew }) => {
      const tallies = Array.from({ length: 6 }, () => variable(Real.of(0)));
      const [skew2, image2, wrongSign, allSigns, negativeSums, nonzeroSums] = tallies.map(
        (tally) => (x: Real) => tally.set(tally.get().add(x)),
      );
      loop(0, n, (i) => {
        const turns = i.mul(i).mod(1_000_003).add(1).toReal().mul(GOLDEN_RATIO);
        roots.set(i, new Cx(inverseOrZero(sqrt(sqrt(diagonal.at(i).abs2())))));
        z.set(i, new Cx(turns.sub(turns.toInt().toReal()).sub(0.5)));
      });
      loop(0, n, (i) => {
        const [image, rowSum, root] = [numberVariable(complex), numberVariable(complex), roots.at(i).re];
        const phase = diagonal.at(i).conj().scale(root.square());
        a(i, (entry, j) => {
          const scaled = entry.scale(root.mul(roots.at(j).re).mul(j.equals(i).not().toReal()));
          const size = complex ? sqrt(scaled.abs2()) : magnitude(scaled.re);
          rowSum.update((sum) => sum.add(entry));
          image.update((sum) => sum.add(scaled.scale(z.at(j).re)));
          skew.set(j, skew.at(j).sub(scaled.conj().scale(z.at(i).re)));
          allSigns(size);
          wrongSign(larger(scaled.mul(phase).re.add(size), 0).mul(0.5));
        });
        skew.set(i, skew.at(i).add(image.get()));
        image2(image.get().abs2());
        const relative = rowSum.get().mul(phase).scale(root.square());
        negativeSums(relative.re.lessThan(-CLEARLY_NEGATIVE).select(1, 0));
        nonzeroSums(
          relative
            .abs2()
            .greaterThan(NEGLIGIBLE ** 2)
            .select(1, 0),
        );
      });
      loop(0, n, (i) => skew2(skew.at(i).abs2()));
      return tallies.map((tally) => tally.get());
    },
  ),
);

export interface Survey {
  /** The first row without a diagonal entry, counted from 1. */
  readonly zeroDiagonal: number | undefined;
  readonly diagonal: 'positive' | 'negative' | 'mixed' | 'complex';
  /** The largest diagonal entry over the smallest, in magnitude. */
  readonly diagonalRange: number;
  /** ‖A − Aᴴ‖ over the norm of the off-diagonal part: 0 if Hermitian, and near √2 if triangular. */
  readonly asymmetry: number;
  readonly hermitian: boolean;
  /** The share of the off-diagonal weight that is not of the sign opposite to the diagonal's. */
  readonly wrongSignShare: number;
  /** The share of rows whose sum has the sign opposite to the diagonal's. */
  readonly negativeSumShare: number;
  /** Whether the constant vector is a null vector. */
  readonly annihilatesConstants: boolean;
}

/** @internal */
export function surveyOf({ backend, matrix: a, diagonal, scales }: Level): Survey {
  const [n, complex] = [a.rows, isComplex(a)];
  const [roots, z, skew] = [false, false, complex].map((kind) => allocateVector(backend, n, kind));
  const tally = surveyKernel(backend, complex);
  const [skew2, image2, wrongSign, allSigns, negativeSums, nonzeroSums] = tally({ a, n, diagonal, roots, z, skew });
  let [least, most, positives, imaginary] = [Infinity, 0, 0, false];
  for (let i = 0; i < n; i++) {
    least = Math.min(least, scales[i]);
    most = Math.max(most, scales[i]);
    if (diagonal.re[i] > 0) positives++;
    if (diagonal.im && Math.abs(diagonal.im[i]) > NEGLIGIBLE * scales[i]) imaginary = true;
  }
  const asymmetry = skew2 > 0 ? Math.sqrt(skew2 / image2) : 0;
  return {
    zeroDiagonal: least === 0 ? scales.indexOf(0) + 1 : undefined,
    diagonal: imaginary ? 'complex' : positives === n ? 'positive' : positives === 0 ? 'negative' : 'mixed',
    diagonalRange: most / least,
    asymmetry,
    hermitian: asymmetry < 100 * NEGLIGIBLE && !imaginary && least > 0,
    wrongSignShare: allSigns > 0 ? wrongSign / allSigns : 0,
    negativeSumShare: negativeSums / n,
    annihilatesConstants: nonzeroSums === 0 && least > 0,
  };
}

/** Refuses what no method can solve. Rows are counted from 1, as in a file. */
export function requireSolvable(a: SparseMatrix): void {
  const { rows, columns, rowStart, re, im } = a;
  if (rows !== columns) {
    throw new InputError(
      `the matrix is ${rows} × ${columns}, not square; use quarkgrid lsq for a least-squares solution`,
    );
  }
  if (rows === 0) throw new InputError('the matrix has no rows; check that it is the right one');
  requirePattern(a, 'the matrix');
  for (let i = 0; i < rows; i++) {
    let size = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) size += Math.abs(re[k]) + (im ? Math.abs(im[k]) : 0);
    if (size === 0) {
      throw new InputError(
        `row ${i + 1} of the matrix (counted from 1) is empty; remove that unknown, or use quarkgrid lsq`,
      );
    }
    if (!Number.isFinite(size))
      throw new InputError(`row ${i + 1} of the matrix holds NaN or infinity; mend that entry`);
    if (size > 1e75 || size < 1e-75) {
      throw new InputError(
        `row ${i + 1} of the matrix has the size ${size.toPrecision(2)}, whose powers leave the range of numbers; scale it into 1e-75 to 1e75`,
      );
    }
  }
}

const LARGEST_BLOCK = 64;

/**
 * The size of the smallest diagonal blocks outside which no two unknowns depend on each other, or else 1. For an upwind
 * discontinuous Galerkin matrix, those are the elements.
 * @internal
 */
export function upwindBlockSize({ backend, matrix: a }: Level): number {
  const transposed = reversed(backend, a);
  const sizes = new Set(Array.from({ length: LARGEST_BLOCK }, (_, k) => k + 1).filter((size) => a.rows % size === 0));
  const dependsOn = new Int32Array(a.rows);
  let marked = -1;
  forEachEntry(a, (i, j) => {
    for (let k = transposed.rowStart[i]; marked < i && k < transposed.rowStart[i + 1]; k++)
      dependsOn[transposed.columnIndex[k]] = i + 1;
    marked = i;
    if (j >= i || dependsOn[j] !== i + 1) return;
    for (const size of sizes) if (Math.floor(i / size) !== Math.floor(j / size)) sizes.delete(size);
  });
  return [...sizes].at(0) ?? 1;
}
