/**
 * A sparse sum inside a kernel, for rows in which most terms fall on a column that has come before. Values lie in a full
 * array, and the list of their columns grows without a branch, which the processor could not predict.
 */
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop } from '../kernel/control.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, viewed } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { allocateInts, intArray } from './serial.js';
import { entries } from './traced.js';
import { allocateVector } from './vector-space.js';

export interface Accumulator {
  add(j: Int, value: Cx): void;
  /** Visits the sums in the order in which their columns first came, and clears them. */
  drain(visit: (sum: Cx, j: Int) => void): void;
}

/** The caller gives the number of columns. The formula must drain what it has begun. */
export function accumulator(backend: Backend, complex: boolean): Parameter<number, () => Accumulator> {
  const memory = derived(bundle({ seen: intArray, list: intArray, sums: entries(complex) }), (columns: number) => ({
    seen: allocateInts(backend, columns),
    list: new Int32Array(columns + 1),
    sums: allocateVector(backend, columns, complex),
  }));
  return viewed(memory, ({ seen, list, sums }) => () => {
    const length = intVariable(0);
    return {
      add(j, value) {
        list.set(length.get(), j);
        length.set(length.get().add(1).sub(seen.at(j)));
        seen.set(j, 1);
        sums.set(j, sums.at(j).add(value));
      },
      drain: (visit) =>
        loop(0, length.get(), (k) => {
          const j = list.at(k);
          const sum = sums.at(j);
          seen.set(j, 0);
          sums.set(j, Cx.zero);
          visit(sum, j);
        }),
    };
  });
}
