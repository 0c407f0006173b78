/** Complex vectors stored as a vector of real parts, then one of imaginary parts, and so on in turn. */
import { memoize, tabulate } from '../collections.js';
import { complex } from '../dense/complex.js';
import type { Backend, RealArray } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import type { Precision } from '../kernel/form.js';
import type { Target } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import { Records } from '../kernel/memory.js';
import * as parameter from '../kernel/parameters.js';
import type { VectorSpace } from './space.js';
import { MAX_TERMS } from './space.js';

export interface PackedVector {
  readonly data: RealArray;
}

const vector = parameter.derived(
  parameter.viewed(parameter.reals(), (start) => new Records(start, Cx.zero)),
  (v: PackedVector) => v.data,
);

const combineKernel = memoize((backend: Backend, precision: Precision, lanes: number, terms: number) =>
  kernel(
    'combine',
    { backend, precision, lanes },
    { out: vector, a: parameter.list(parameter.complex, terms), x: parameter.list(vector, terms) },
    (i, { out, a, x }) => {
      const result = x.reduce((total, xk, k) => total.addProduct(a[k], xk.get(i)), Cx.zero);
      out.set(i, result);
      return [result.abs2()];
    },
  ),
);

const dotsKernel = memoize((backend: Backend, precision: Precision, lanes: number, terms: number) =>
  kernel('dots', { backend, precision, lanes }, { xs: parameter.list(vector, terms), y: vector }, (i, { xs, y }) =>
    xs.flatMap((x) => x.get(i).conj().mul(y.get(i)).parts()),
  ),
);

/** Where the real part of complex entry k lies. Its imaginary part is `lanes` further on. */
export function packedOffset(k: number, lanes: number): number {
  return 2 * k - (k % lanes);
}

/** `dimension` must be a multiple of the lanes. */
export function packedSpace<V extends PackedVector>(
  { backend, precision, lanes }: Target,
  dimension: number,
  create: () => V,
): VectorSpace<V> {
  const combine = tabulate(MAX_TERMS, (k) => combineKernel(backend, precision, lanes, k + 1));
  const dots = tabulate(MAX_TERMS, (k) => dotsKernel(backend, precision, lanes, k + 1));
  const items = dimension / lanes;
  return {
    dimension,
    epsilon: precision === 'single' ? 2 ** -23 : Number.EPSILON,
    create,
    zero: (out) => void out.data.fill(0),
    basisVector(out, k) {
      out.data.fill(0);
      out.data[packedOffset(k, lanes)] = 1;
    },
    combine: (out, a, x) => combine[x.length - 1](items, { out, a, x })[0],
    dots(xs, y) {
      const sums = dots[xs.length - 1](items, { xs, y });
      return xs.map((_, k) => complex(sums[2 * k], sums[2 * k + 1]));
    },
  };
}
