/** The small QR factorisations inside set-up kernels, by modified Gram-Schmidt. */
import { Cx } from '../kernel/complex.js';
import { loop } from '../kernel/control.js';
import type { Int } from '../kernel/values.js';
import { sqrt } from '../kernel/values.js';
import { numberVariable } from '../sparse/serial.js';
import type { Entries } from '../sparse/traced.js';
import { inverseOrZero } from '../sparse/traced.js';

/** A column that keeps less than this share of its squared length depends on the earlier ones, and becomes zero. */
const DEPENDENT = 1e-24;

/**
 * Turns the columns of `q`, which lie one after the other, into Q, and writes the upper triangle of R row by row into `r`.
 */
export function factorQr(q: Entries, rows: Int, columns: Int, r: Entries): void {
  const column = (j: Int): Entries => q.plus(j.mul(rows));
  const overlap = (u: Entries, v: Entries): Cx => {
    const total = numberVariable(q.isComplex);
    loop(0, rows, (i) => total.update((sum) => sum.addProduct(u.at(i).conj(), v.at(i))));
    return total.get();
  };
  loop(0, columns, (j) => {
    const v = column(j);
    const before = overlap(v, v).re;
    loop(0, j, (k) => {
      const component = overlap(column(k), v);
      r.set(k.mul(columns).add(j), component);
      loop(0, rows, (i) => v.set(i, v.at(i).sub(component.mul(column(k).at(i)))));
    });
    const after = overlap(v, v).re;
    const length = after.greaterThan(before.mul(DEPENDENT)).select(sqrt(after), 0);
    r.set(j.mul(columns).add(j), new Cx(length));
    const inverse = inverseOrZero(length);
    loop(0, rows, (i) => v.set(i, v.at(i).scale(inverse)));
  });
}
