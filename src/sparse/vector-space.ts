/** Plain vectors of one length, for the solvers of src/krylov. A real space ignores imaginary coefficients. */
import { lazy, memoize, tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { clear } from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { kernel } from '../kernel/kernel.js';
import * as parameter from '../kernel/parameters.js';
import { Int } from '../kernel/values.js';
import type { VectorSpace } from '../krylov/space.js';
import { MAX_TERMS } from '../krylov/space.js';
import type { Place } from './traced.js';
import { along, entries, minimum, once, targetFor, Total } from './traced.js';

/** The entries that make one item of a kernel on vectors. */
const RUN = 1024;

function runsIn(length: number): number {
  return Math.ceil(length / RUN);
}

/** The weight of one run in a kernel that reads or writes this many arrays. */
function runWeight(arrays: number): number {
  return RUN * arrays;
}

/** Visits one run of a vector. */
function alongRun(run: Int, length: Int, visit: (place: Place) => void): void {
  const first = run.mul(RUN);
  along(minimum(length.sub(first), Int.of(RUN)), ({ index, wide }) => visit({ index: first.add(index), wide }));
}

const combineKernel = memoize((backend: Backend, complexValued: boolean, terms: number) => {
  const [vector, { int, list }] = [entries(complexValued), parameter];
  return kernel(
    'combine_plain',
    targetFor(backend, 'dense'),
    { length: int, out: vector, a: list(parameter.complex, terms), x: list(vector, terms) },
    (run, { length, out, a, x }) => {
      const norm2 = new Total(false);
      const factors = complexValued ? a : a.map(({ re }) => new Cx(re));
      alongRun(run, length, (place) => {
        const sum = x.reduce((total, xk, k) => total.addProduct(factors[k], xk.read(place)), Cx.zero);
        out.write(place, sum);
        norm2.add(place, sum, sum.conj());
      });
      return once(norm2.get().re);
    },
  );
});

const dotsKernel = memoize((backend: Backend, complexValued: boolean, terms: number) =>
  kernel(
    'dots_plain',
    targetFor(backend, 'dense'),
    { length: parameter.int, xs: parameter.list(entries(complexValued), terms), y: entries(complexValued) },
    (run, { length, xs, y }) => {
      const totals = xs.map(() => new Total(complexValued));
      alongRun(run, length, (place) => {
        const right = y.read(place);
        xs.forEach((x, k) => totals[k].add(place, x.read(place).conj(), right));
      });
      return once(...totals.flatMap((total) => total.get().parts()));
    },
  ),
);

/** Zeroed, and aligned for kernels. They accept any other vector too. */
export function allocateVector(backend: Backend, length: number, complexValued: boolean): Vector {
  const part = (): Float64Array => backend.allocate('double', length) as Float64Array;
  return { re: part(), im: complexValued ? part() : undefined };
}

export function vectorSpace(backend: Backend, length: number, complexValued: boolean): VectorSpace<Vector> {
  const combine = tabulate(MAX_TERMS, (k) => lazy(() => combineKernel(backend, complexValued, k + 1)));
  const dots = tabulate(MAX_TERMS, (k) => lazy(() => dotsKernel(backend, complexValued, k + 1)));
  const [runs, parts] = [runsIn(length), complexValued ? 2 : 1];
  return {
    dimension: length,
    epsilon: Number.EPSILON,
    create: () => allocateVector(backend, length, complexValued),
    zero: clear,
    basisVector(out, k) {
      clear(out);
      out.re[k] = 1;
    },
    combine: (out, a, x) => combine[x.length - 1]()(runs, { length, out, a, x }, runWeight(parts * (x.length + 1)))[0],
    dots(xs, y) {
      const sums = dots[xs.length - 1]()(runs, { length, xs, y }, runWeight(parts * (xs.length + 1)));
      return xs.map((_, k) => complex(sums[2 * k], sums[2 * k + 1]));
    },
  };
}
