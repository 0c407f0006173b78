/**
 * Gauss-Jordan inversion of a small matrix in a local array, one matrix per lane. It does not pivot, as lanes cannot
 * branch apart: the diagonal blocks of a Dirac operator are dominated by their mass term. A zero pivot shows as a
 * determinant that is not finite.
 */
import { Cx } from './complex.js';
import { accumulate, loop, when } from './control.js';
import type { Records } from './memory.js';
import type { Int } from './values.js';
import { log, Real } from './values.js';

/** Replaces the n × n matrix `a`, stored row by row, with its inverse, and returns ln |det a|. */
export function invertInPlace(a: Records<Cx>, n: number): Real {
  const at = (row: Int, column: Int): Int => row.mul(n).add(column);
  return accumulate(0, n, Real.of(0), (logDeterminant, k) => {
    const pivot = a.get(at(k, k));
    const reciprocal = pivot.reciprocal();
    a.set(at(k, k), Cx.one);
    loop(0, n, (j) => a.update(at(k, j), (entry) => entry.mul(reciprocal)));
    loop(0, n, (i) =>
      when(i.equals(k).not(), () => {
        const factor = a.get(at(i, k)).neg();
        a.set(at(i, k), Cx.zero);
        loop(0, n, (j) => a.update(at(i, j), (entry) => entry.addProduct(factor, a.get(at(k, j)))));
      }),
    );
    return logDeterminant.add(log(pivot.abs2()).mul(0.5));
  });
}
