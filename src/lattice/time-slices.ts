/** Sums over space at fixed time. */
import { memoize } from '../collections.js';
import type { Backend } from '../kernel/backend.js';
import { accumulate } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, reals } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Field } from './field.js';
import { toNatural } from './transfer.js';

const sumRuns = memoize((backend: Backend) =>
  kernel(
    'sum_runs',
    { backend, precision: 'double', lanes: 1 },
    { sums: reals(), values: reals(), length: int },
    (t, { sums, values, length }) => {
      const run = values.plus(t.mul(length));
      sums.plus(t).store(accumulate(0, length, Real.of(0), (total, k) => total.add(run.plus(k).broadcast())));
    },
  ),
);

/** For each time, the sum of a field with one real component. */
export function sumByTimeSlice(density: Field): number[] {
  const { backend, timeExtent, volume } = density.layout.lattice;
  const sums = new Float64Array(timeExtent);
  sumRuns(backend)(timeExtent, { sums, values: toNatural(density), length: volume / timeExtent });
  return [...sums];
}
