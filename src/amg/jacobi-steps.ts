/**
 * Jacobi steps on the columns of an interpolation, P ← (1 − ω D⁻¹ A) P. They smooth the tentative interpolation of
 * aggregation. With the C rows held, they approach the ideal weights −A_ff⁻¹ A_fc, whose largest entries make the
 * interpolatory sets of Brannick and Falgout, "Compatible relaxation and coarsening in algebraic multigrid", (4.7)-(4.9).
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { when } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { forEachEntry, storedEntries } from '../sparse/matrix.js';
import { selection, sparseProduct } from '../sparse/matrix-products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { rowBuilder } from '../sparse/row-builder.js';
import type { Pattern } from '../sparse/serial.js';
import { eachEntry, intArray, patternOf } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Level, Splitting } from './parts.js';
import { magnitudes, pointsMarked } from './parts.js';

const stepKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'jacobi_on_columns',
    backend,
    complex,
    {
      a: eachEntry(complex),
      p: eachEntry(complex),
      diagonal: entries(complex),
      held: intArray,
      omega: real,
      most: int,
      share: real,
    },
    (i, row, { a, p, diagonal, held, omega, most, share }) => {
      p(i, (weight, j) => row.add(j, weight));
      when(held.isSet(i).not(), () => {
        const factor = diagonal.at(i).reciprocal().scale(omega.neg());
        a(i, (entry, k) => {
          const scaled = entry.mul(factor);
          p(k, (weight, j) => row.add(j, scaled.mul(weight)));
        });
      });
      row.keepLargest(most);
      row.keepAbove(share.square());
    },
  ),
);

interface Step {
  readonly omega: number;
  /** 1 for the rows that stay as they are. */
  readonly held?: Int32Array;
  /** Each row keeps at most so many entries, and only those above this share of its largest. */
  readonly most?: number;
  readonly share?: number;
}

export function jacobiStep({ backend, matrix: a, diagonal }: Level, p: SparseMatrix, step: Step): SparseMatrix {
  const { omega, held = new Int32Array(a.rows), most = p.columns, share = 0 } = step;
  const shape = { rows: p.rows, columns: p.columns, entries: storedEntries(a) + 4 * storedEntries(p) };
  return stepKernel(backend, isComplex(a))(shape, { a, p, diagonal, held, omega, most, share });
}

export interface SetOptions {
  readonly steps?: number | undefined;
  readonly maxEntries?: number | undefined;
  readonly theta?: number | undefined;
}

/** Between the steps a row may hold this many times its final entries. */
const SLACK = 3;

export function nearlyIdealSets({ steps = 3, maxEntries = 4, theta = 0.25 }: SetOptions = {}): (
  level: Level,
  splitting: Splitting,
) => Pattern {
  return (level, splitting) => {
    const [{ backend, matrix }, { coarse: held }] = [level, splitting];
    const [sizes, diagonal, sums] = [magnitudes(matrix), magnitudes(level.diagonal), new Float64Array(matrix.rows)];
    forEachEntry(matrix, (i, j, k) => (sums[i] += held[i] || held[j] ? 0 : sizes[k] / diagonal[i]));
    const omega = 1 / sums.reduce((most, sum) => Math.max(most, sum), 1);

    const injection = selection(pointsMarked(splitting, 1), matrix.rows, isComplex(matrix));
    let weights = sparseProduct(backend, compiledAdjoint(backend, injection), injection);
    for (let step = 1; step < steps; step++)
      weights = jacobiStep(level, weights, { omega, held, most: SLACK * maxEntries });
    return patternOf(jacobiStep(level, weights, { omega, held, most: maxEntries, share: theta }));
  };
}
