/** Complex vectors stored as a run of real parts, then the run of their imaginary parts, and so on in turn. */
import { memoize, tabulate } from '../collections.js';
import { complex } from '../dense/complex.js';
import type { Backend, RealArray } from '../kernel/backend.js';
import type { Precision } from '../kernel/form.js';
import type { Target } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import * as parameter from '../kernel/parameters.js';
import { Planar, targetForRuns } from '../kernel/planar.js';
import type { Int } from '../kernel/values.js';
import type { VectorSpace } from './space.js';
import { MAX_TERMS } from './space.js';

export interface PackedVector {
  readonly data: RealArray;
}

function runsOf(run: number): parameter.Parameter<PackedVector, (i: Int) => Planar> {
  const vector = parameter.bundle({ data: parameter.reals() });
  return parameter.viewed(
    vector,
    ({ data }) =>
      (i: Int) =>
        new Planar(data, run).next(i),
  );
}

const combineKernel = memoize((backend: Backend, precision: Precision, run: number, terms: number) =>
  kernel(
    'combine',
    targetForRuns(backend, precision, run),
    { out: runsOf(run), a: parameter.list(parameter.complex, terms), x: parameter.list(runsOf(run), terms) },
    (i, { out, a, x }) => {
      const result = x.reduce((total, xk, k) => total.addScaled(a[k], xk(i).load()), out(i).zero());
      out(i).store(result);
      return [result.norm2()];
    },
  ),
);

const dotsKernel = memoize((backend: Backend, precision: Precision, run: number, terms: number) =>
  kernel(
    'dots',
    targetForRuns(backend, precision, run),
    { xs: parameter.list(runsOf(run), terms), y: runsOf(run) },
    (i, { xs, y }) => {
      const right = y(i).load();
      return xs.flatMap((x) => x(i).load().dot(right).parts());
    },
  ),
);

/** `dimension` must be a multiple of the length of a run. */
export function packedSpace<V extends PackedVector>(
  { backend, precision }: Pick<Target, 'backend' | 'precision'>,
  { dimension, run }: { dimension: number; run: number },
  create: () => V,
): VectorSpace<V> {
  const combine = tabulate(MAX_TERMS, (k) => combineKernel(backend, precision, run, k + 1));
  const dots = tabulate(MAX_TERMS, (k) => dotsKernel(backend, precision, run, k + 1));
  const runs = dimension / run;
  return {
    dimension,
    epsilon: precision === 'single' ? 2 ** -23 : Number.EPSILON,
    create,
    zero: (out) => void out.data.fill(0),
    basisVector(out, k) {
      out.data.fill(0);
      out.data[2 * k - (k % run)] = 1;
    },
    combine: (out, a, x) => combine[x.length - 1](runs, { out, a, x })[0],
    dots(xs, y) {
      const sums = dots[xs.length - 1](runs, { xs, y });
      return xs.map((_, k) => complex(sums[2 * k], sums[2 * k + 1]));
    },
  };
}
