/** What a matrix is like, found in one pass over it: all that the presets' demands and the automatic choice look at. */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import { Real, sqrt } from '../kernel/values.js';
import { forEachEntry } from '../sparse/matrix.js';
import { reversed } from '../sparse/reverse.js';
import { eachEntry, larger, numberVariable, serialKernel } from '../sparse/serial.js';
import { entries, inverseOrZero, magnitude } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import type { Level } from './parts.js';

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
