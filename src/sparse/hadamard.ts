/**
 * The fast transform with H₂ₙ = [[Hₙ, Hₙ], [Hₙ, −Hₙ]], unnormalised, in place, for a power of two of rows. The
 * two-sided form of a Hermitian matrix transforms only the blocks on and above the diagonal. Dereziński, Needell,
 * Rebrova and Yang, "Randomized Kaczmarz methods with beyond-Krylov convergence", algorithms 4 and 2, bottom up.
 */
import { memoize } from '../collections.js';
import type { DenseMatrix } from '../dense/arrays.js';
import { partsOf } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, real } from '../kernel/parameters.js';
import type { Cx } from '../kernel/complex.js';
import type { Int } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { along, entries, targetFor } from './traced.js';

const LEVEL = { a: entries(false), columns: int, half: int };

const butterfly = (x: Cx, y: Cx): Cx[] => [x.add(y), x.sub(y)];

/** The upper row of a pair, in blocks of twice `half` rows. */
const upperRow = (pair: Int, half: Int): Int => pair.add(pair.div(half).mul(half));

const rowsKernel = memoize((backend: Backend) =>
  kernel('hadamard', targetFor(backend, 'dense'), LEVEL, (pair, { a, columns, half }) => {
    const upper = a.plus(upperRow(pair, half).mul(columns));
    const rows = [upper, upper.plus(half.mul(columns))];
    along(columns, (place) =>
      butterfly(rows[0].read(place), rows[1].read(place)).forEach((x, k) => rows[k].write(place, x)),
    );
  }),
);

/** Fills the lower left quarter of each diagonal block from the upper right. */
const mirrorKernel = memoize((backend: Backend) =>
  kernel(
    'hadamard_mirror',
    targetFor(backend, 'sparse'),
    { ...LEVEL, sign: real },
    (pair, { a, columns, half, sign }) => {
      const [i, first] = [upperRow(pair, half).add(half), pair.div(half).mul(half).mul(2)];
      loop(first, first.add(half), (j) => a.set(i.mul(columns).add(j), a.at(j.mul(columns).add(i)).scale(sign)));
    },
  ),
);

const bothSidesKernel = memoize((backend: Backend) =>
  kernel('hadamard_both_sides', targetFor(backend, 'dense'), LEVEL, (pair, { a, columns, half }) =>
    loop(pair.div(half), columns.div(half).div(2), (block) => {
      const corner = a.plus(upperRow(pair, half).mul(columns).add(block.mul(half).mul(2)));
      const corners = [corner, corner.plus(half.mul(columns))].flatMap((left) => [left, left.plus(half)]);
      along(half, (place) => {
        const [p, q, r, s] = corners.map((start) => start.read(place));
        const [upper, lower] = [butterfly(p, q), butterfly(r, s)];
        for (const k of [0, 1]) butterfly(upper[k], lower[k]).forEach((x, row) => corners[2 * row + k].write(place, x));
      });
    }),
  ),
);

/** A ← H A. */
export function hadamardTransform(backend: Backend, matrix: DenseMatrix): void {
  const { rows, columns } = matrix;
  for (const re of partsOf(matrix)) {
    countWork(rows * columns * Math.log2(rows));
    for (let half = 1; half < rows; half *= 2)
      rowsKernel(backend)(rows / 2, { a: { re }, columns, half }, 8 + 4 * columns);
  }
}

/** A ← H A H, for a Hermitian A. */
export function hermitianHadamardTransform(backend: Backend, matrix: DenseMatrix): void {
  const { columns } = matrix;
  partsOf(matrix).forEach((re, part) => {
    countWork(columns ** 2 * (2 + Math.log2(columns)));
    for (let half = 1; half < columns; half *= 2) {
      mirrorKernel(backend)(columns / 2, { a: { re }, columns, half, sign: part === 0 ? 1 : -1 }, 8 * half);
      bothSidesKernel(backend)(columns / 2, { a: { re }, columns, half }, 4 * columns);
    }
  });
}
