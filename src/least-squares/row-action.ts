/**
 * The row-action engine: the sweeps of src/sparse in any order. For A x − B |x| = b the residual of a row gains the
 * term b_i |x|: Xie, Qi and Han, "Randomized iterative methods for generalized absolute value equations", (12).
 */
import { lazy, memoize } from '../collections.js';
import { assign } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { accumulate } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Vector } from '../dense/arrays.js';
import type { Matrix } from '../sparse/matrix.js';
import { productFlops, squaredRowNorms } from '../sparse/products.js';
import { gaussSeidelSweep, inverseNorm2, kaczmarzSweep } from '../sparse/sweeps.js';
import { entries, once, rowsOf, targetFor } from '../sparse/traced.js';
import { adjointAdder, greedySteps } from './greedy.js';
import type { Engine } from './iteration.js';
import { inBatches, indexStream } from './selectors.js';
import type { Settings } from './settings.js';
import { isGreedy } from './settings.js';
import type { System } from './system.js';

type Steps = (x: Vector, b: Vector, list: Int32Array, relaxation: number) => number;

/** The steps over which ‖r‖ is estimated, for each unknown. Very tall systems are solved long before a sweep ends. */
const [WINDOW_PER_UNKNOWN, MIN_WINDOW] = [2, 64];

function inOrder(system: System, { selection = 'cyclic', relaxation = 1 }: Settings, steps: Steps): ReturnType<Engine> {
  const { rows, columns } = system;
  const norms2 = lazy(() => squaredRowNorms(system.backend, system.matrix));
  const window = Math.max(MIN_WINDOW, WINDOW_PER_UNKNOWN * columns);
  return ({ x, b, random }) => {
    const next = inBatches(indexStream(selection, rows, random, norms2));
    let [taken, sum] = [0, 0];
    return {
      sweep: rows,
      advance(limit) {
        const list = next(window < rows ? Math.min(limit, window - taken) : limit);
        sum += steps(x, b, list, relaxation);
        taken += list.length;
        if (window >= rows || taken < window) return { steps: list.length };
        const estimate = Math.sqrt((sum * rows) / window);
        [taken, sum] = [0, 0];
        return { steps: list.length, estimate };
      },
    };
  };
}

const absoluteKernel = memoize((backend: Backend, kind: Matrix['kind']) => {
  const [rows, vector] = [rowsOf({ kind, complex: false }), entries(false)];
  return kernel(
    'kaczmarz_absolute',
    targetFor(backend, kind),
    { a: rows, absolute: rows, x: vector, b: vector, inverses: vector, list: ints, count: int, omega: real },
    (_, { a, absolute, x, b, inverses, list, count, omega }) =>
      once(
        accumulate(0, count, Real.of(0), (sum, k) => {
          const i = list.plus(k).int();
          const residual = b.at(i).add(absolute.timesMagnitudes(i, x)).sub(a.times(i, x));
          a.addAdjoint(i, residual.scale(omega.mul(inverseNorm2(a, i, inverses))), x);
          return sum.add(residual.abs2());
        }),
      ),
  );
});

function absoluteSteps({ backend, matrix: a }: System, absolute: Matrix): Steps {
  const [run, inverses] = [absoluteKernel(backend, a.kind), { re: new Float64Array(a.rows) }];
  const flops = (2 * productFlops(a, false) + productFlops(absolute, false)) / a.rows;
  return (x, b, list, omega) => {
    countWork(flops * list.length);
    return run(1, { a, absolute, x, b, inverses, list, count: list.length, omega })[0];
  };
}

const greedyRows: Engine = (system, settings) => {
  const { backend, matrix } = system;
  const [add, addAdjoint] = [adjointAdder(backend, system.adjoint()), adjointAdder(backend, matrix)];
  const start = greedySteps(
    system,
    { unknowns: system.columns, norms2: squaredRowNorms(backend, matrix), add, addAdjoint },
    settings,
  );
  return ({ x, random }) => {
    const run = start(random);
    return {
      sweep: Math.min(system.rows, system.columns),
      advance: run.advance,
      resume: (r) => assign(run.s, r),
      publish: () => run.collect((deltas) => addAdjoint(x, deltas)),
    };
  };
};

export const rowAction: Engine = (system, settings, absolute) => {
  if (isGreedy(settings.selection ?? 'cyclic')) return greedyRows(system, settings);
  return inOrder(
    system,
    settings,
    absolute ? absoluteSteps(system, absolute) : kaczmarzSweep(system.backend, system.matrix),
  );
};

export const gaussSeidel: Engine = (system, settings) =>
  inOrder(system, settings, gaussSeidelSweep(system.backend, system.matrix));
