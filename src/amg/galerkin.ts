/**
 * The next level's matrix R A P, a row at a time and without a stored intermediate. Entries that are rounding errors
 * are dropped. A diagonal entry that is one marks a null vector which a single unknown holds, as when a floating
 * component has shrunk to a point; it is replaced by its scale, which leaves that unknown at rest.
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { loop, variable, when } from '../kernel/control.js';
import { int, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { accumulator } from '../sparse/accumulator.js';
import { NULL_PIVOT } from '../sparse/lu.js';
import { storedEntries } from '../sparse/matrix.js';
import { productFlops } from '../sparse/products.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { above, eachEntry, either, larger, serialKernel } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import { allocateVector } from '../sparse/vector-space.js';
import type { Level, Parts, Transfer } from './parts.js';
import { ROUND_OFF } from './round-off.js';

/** A guess at the most by which a row lengthens: seven points become 27. */
const ROW_GROWTH = 4.5;

const scalesKernel = memoize((backend: Backend, complex: boolean) =>
  serialKernel(
    'coarse_scales',
    backend,
    { p: eachEntry(complex), rows: int, columns: int, fine: entries(false), coarse: entries(false) },
    ({ p, rows, columns, fine, coarse }) => {
      loop(0, rows, (i) => p(i, (weight, j) => coarse.set(j, coarse.at(j).add(fine.at(i).scale(weight.abs2())))));
      loop(0, columns, (j) => when(above(coarse.at(j).re, 0).not(), () => coarse.set(j, Cx.one)));
    },
  ),
);

const tripleKernel = memoize((backend: Backend, complex: boolean) => {
  const [matrix, sums] = [eachEntry(complex), accumulator(backend, complex)];
  return rowBuilder(
    'galerkin_product',
    backend,
    complex,
    {
      r: matrix,
      a: matrix,
      p: matrix,
      fine: sums,
      coarse: sums,
      scales: entries(false),
      diagonal: entries(complex),
      drop: real,
      shift: real,
    },
    (i, row, { r, a, p, fine, coarse, scales, diagonal, drop, shift }) => {
      const [ra, rap] = [fine(), coarse()];
      r(i, (left, k) => a(k, (middle, l) => ra.add(l, left.mul(middle))));
      rap.add(i, Cx.zero);
      ra.drain((left, l) => when(above(left.abs2(), 0), () => p(l, (right, j) => rap.add(j, left.mul(right)))));

      const [scale, small] = [scales.at(i).re, variable(Real.of(0))];
      rap.drain((value, j) =>
        either(
          j.equals(i),
          () => {
            small.set(value.abs2().mul(drop.square()));
            const isNull = value.abs2().lessThan(scale.mul(NULL_PIVOT).square());
            const shifted = value.re.add(value.re.lessThan(0).select(shift.neg(), shift).mul(scale));
            diagonal.set(i, new Cx(isNull.select(scale, shifted), value.im));
            row.append(j, diagonal.at(i));
          },
          () => {
            const noise = scale.mul(ROUND_OFF ** 2).mul(scales.at(j).re);
            when(above(value.abs2(), larger(noise, small.get())), () => row.append(j, value));
          },
        ),
      );
    },
  );
});

export function galerkinProduct(
  { backend, matrix: a, scales: fine }: Level,
  { restriction: r, interpolation: p }: Transfer,
  { dropTol: drop = 0, coarseShift: shift = 0 }: Pick<Parts, 'dropTol' | 'coarseShift'>,
): Pick<Level, 'matrix' | 'diagonal' | 'scales'> {
  const [complex, { rows, columns }] = [isComplex(a), p];
  const [scales, diagonal] = [allocateVector(backend, columns, false).re, allocateVector(backend, columns, complex)];
  scalesKernel(backend, complex)({ p, rows, columns, fine: { re: fine }, coarse: { re: scales } });
  const shape = { rows: columns, columns, entries: Math.min(1.5, (ROW_GROWTH * columns) / rows) * storedEntries(a) };
  const matrix = tripleKernel(backend, complex)(shape, {
    r,
    a,
    p,
    fine: rows,
    coarse: columns,
    scales: { re: scales },
    diagonal,
    drop,
    shift,
  });
  countWork((productFlops(a, complex) * (storedEntries(r) + storedEntries(p))) / rows);
  return { matrix, diagonal, scales };
}
