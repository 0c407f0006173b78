/** Entries that are zeros but for rounding. They would count as connections, so no level keeps them. */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import type { Cx } from '../kernel/complex.js';
import { variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import type { Int } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { storedEntries } from '../sparse/matrix.js';
import { rowWeight } from '../sparse/products.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { above, eachEntry } from '../sparse/serial.js';
import type { Entries } from '../sparse/traced.js';
import { entries, targetFor } from '../sparse/traced.js';

/** An entry a_ij up to this share of √(s_i s_j) is a rounding error, where s are the level's scales. */
export const ROUND_OFF = 1e-15;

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
