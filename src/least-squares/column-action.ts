/**
 * The column-action engine, with s = Aᴴr: x_q += ω s_q / ‖A_q‖². The oblique step also moves the previous unknown p,
 * so that s_p stays zero: with c = A_pᴴA_q / ‖A_p‖² and δ = s_q / (‖A_q‖² − |c|² ‖A_p‖²), x_q += δ and x_p −= c δ.
 * Wang, Li, Bao and Lv, "Gauss-Seidel method with oblique direction".
 * It keeps r current, or in the Gram form s. Either way a step subtracts a conjugated row, of Aᴴ or of AᴴA.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { assign, isComplex, zeroVector } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real, reals } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { addScaled } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { denseProduct } from '../sparse/dense-product.js';
import type { Matrix } from '../sparse/matrix.js';
import { productFlops, squaredRowNorms } from '../sparse/products.js';
import { allRows, crossProduct } from '../sparse/row-blocks.js';
import type { Entries, Storage } from '../sparse/traced.js';
import { entries, inverseOrZero, once, rowsOf, storageOf, targetFor } from '../sparse/traced.js';
import { adjointAdder, greedySteps } from './greedy.js';
import type { Engine } from './iteration.js';
import type { IndexStream } from './selectors.js';
import { inBatches, indexStream } from './selectors.js';
import { isGreedy } from './settings.js';
import type { System } from './system.js';

/** Columns count as parallel where less than this share of ‖A_q‖² is left. */
const PARALLEL = 1e-10;
const NONE = -1;

/** Returns the last column that is not zero, and the number of overlaps that were not in the cache. */
const stepsKernel = memoize((backend: Backend, storage: Storage, gram: boolean, oblique: boolean) => {
  const vector = entries(storage.complex);
  const pairs = { previous: int, overlaps: vector, partners: ints, zeros: vector };
  return kernel(
    'column_steps',
    targetFor(backend, storage.kind),
    { a: rowsOf(storage), x: vector, kept: vector, norms2: reals(), list: ints, count: int, omega: real, ...pairs },
    (_, { a, x, kept, norms2, list, count, omega, previous, overlaps, partners, zeros }) => {
      const gradient = (j: Int, v: Entries): Cx => (gram ? v.at(j) : a.times(j, v));
      const move = (j: Int, delta: Cx): void => {
        x.set(j, x.at(j).add(delta));
        a.addAdjoint(j, delta.neg(), kept);
      };
      const [last, misses] = [intVariable(previous), intVariable(0)];
      const overlap = (p: Int, q: Int): Cx => {
        when(partners.plus(q).int().equals(p).not(), () => {
          a.addAdjoint(q, Cx.one, zeros);
          overlaps.set(q, gradient(p, zeros));
          a.visit(q, (_, place) => zeros.write(place, Cx.zero));
          partners.plus(q).storeInt(p);
          misses.set(misses.get().add(1));
        });
        return overlaps.at(q);
      };
      loop(0, count, (k) => {
        const q = list.plus(k).int();
        const [norm2, slope] = [norms2.plus(q).broadcast(), gradient(q, kept).scale(omega)];
        if (!oblique) return move(q, slope.scale(inverseOrZero(norm2)));
        when(norm2.greaterThan(0).anyLane(), () => {
          const [p, divisor] = [last.get(), variable(norm2)];
          when(p.equals(NONE).not(), () => {
            const [product, inverse] = [overlap(p, q), norms2.plus(p).broadcast().reciprocal()];
            const rest = norm2.sub(product.abs2().mul(inverse));
            when(rest.greaterThan(norm2.mul(PARALLEL)).anyLane(), () => {
              divisor.set(rest);
              move(p, product.mul(slope).scale(inverse.div(rest).neg()));
            });
          });
          move(q, slope.scale(divisor.get().reciprocal()));
          last.set(q);
        });
      });
      return once(last.get().toReal(), misses.get().toReal());
    },
  );
});

const MAX_DRAWS = 100;

/** After an oblique step the last two columns have no gradient. */
function avoidingLastTwo(next: IndexStream): IndexStream {
  let [last, before] = [NONE, NONE];
  return () => {
    let j = next();
    for (let draws = 1; (j === last || j === before) && draws < MAX_DRAWS; draws++) j = next();
    [last, before] = [j, last];
    return j;
  };
}

function gramMatrix(system: System): Matrix {
  const [{ backend, matrix }, adjoint] = [system, system.adjoint()];
  if (matrix.kind === 'dense' && adjoint.kind === 'dense') return denseProduct(backend, adjoint, matrix);
  return crossProduct(backend, allRows(adjoint), allRows(adjoint), true, system.range.create());
}

const greedyColumns: Engine = (system, settings) => {
  const [{ backend, matrix }, adjoint] = [system, system.adjoint()];
  const [add, addAdjoint] = [adjointAdder(backend, matrix), adjointAdder(backend, adjoint)];
  const start = greedySteps(
    system,
    { unknowns: system.rows, norms2: squaredRowNorms(backend, adjoint), add, addAdjoint },
    settings,
  );
  return ({ x, random }) => {
    const run = start(random);
    return {
      sweep: system.columns,
      advance: run.advance,
      resume: (_, s) => assign(run.s, s),
      publish: () => run.collect((deltas) => addScaled(system.domain, x, ONE, deltas)),
    };
  };
};

export const columnAction: Engine = (system, settings) => {
  const { selection = 'cyclic', relaxation: omega = 1, gram = false, oblique = false } = settings;
  if (isGreedy(selection)) return greedyColumns(system, settings);
  const { backend, columns } = system;
  const [a, norms2] = [gram ? gramMatrix(system) : system.adjoint(), squaredRowNorms(backend, system.adjoint())];
  const [run, flops] = [stepsKernel(backend, storageOf(a), gram, oblique), productFlops(a, isComplex(a)) / columns];
  const vector = (length: number): Vector => zeroVector(length, system.complex);
  const pairs = { overlaps: vector(columns), partners: new Int32Array(columns).fill(NONE), zeros: vector(a.columns) };
  return ({ x, random }) => {
    const stream = indexStream(oblique && columns <= 2 ? 'cyclic' : selection, columns, random, () => norms2);
    const [next, kept] = [inBatches(oblique && columns > 2 ? avoidingLastTwo(stream) : stream), vector(a.columns)];
    let last = NONE;
    const take = (list: Int32Array, previous: number): void => {
      const sums = run(1, { a, x, kept, norms2, list, count: list.length, omega, previous, ...pairs });
      last = sums[0];
      countWork(flops * (list.length * (1 + Number(!gram) + Number(oblique)) + sums[1]));
    };
    return {
      sweep: columns,
      advance(limit) {
        const list = next(limit);
        take(list, last);
        return { steps: list.length };
      },
      resume(r, s) {
        assign(kept, gram ? s : r);
        // The oblique step relies on s_p = 0, which the fresh residual meets only up to the drift of the old one.
        if (last !== NONE) take(Int32Array.of(last), NONE);
      },
    };
  };
};
