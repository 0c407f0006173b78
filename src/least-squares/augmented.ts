/**
 * Kaczmarz on [[αI, A], [Aᴴ, 0]] (z/α, x) = (b, 0), which is consistent for every b, and is never built:
 *   row i:     ρ = ω (b_i − z_i − a_i x) / (α² + ‖a_i‖²),  z_i += α² ρ,  x += ρ a_iᴴ
 *   column j:  z −= ω' A_j (A_jᴴ z) / ‖A_j‖²
 * Wang, Wen and Liu, "On augmented Kaczmarz algorithm for the solution of inconsistent linear systems". With α = 0
 * and the columns first, it is the extended method of Popa, "Algebraic multigrid smoothing property of Kaczmarz's
 * relaxation for general rectangular linear systems", (4.4) and (4.20). A step is one row or one column.
 */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { assign, clear, copyOf, segment, zeroVector } from '../dense/arrays.js';
import { complex, MINUS_ONE, ONE } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { loop, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, real, reals } from '../kernel/parameters.js';
import { addScaled } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { squaredRowNorms } from '../sparse/products.js';
import type { Storage } from '../sparse/traced.js';
import { entries, rowsOf, storageOf, targetFor } from '../sparse/traced.js';
import { adjointAdder, greedySteps } from './greedy.js';
import type { Engine, Iteration, Task } from './iteration.js';
import { inBatches, indexStream } from './selectors.js';
import type { Settings } from './settings.js';
import { isGreedy } from './settings.js';
import type { System } from './system.js';

/** The best α is near σ_min/√2, which is unknown. This share of a typical row's length scales with A as that does. */
const ALPHA_PER_ROW_LENGTH = 0.25;

const stepsKernel = memoize((backend: Backend, storage: Storage) => {
  const [matrix, vector] = [rowsOf(storage), entries(storage.complex)];
  const steps = { factors: reals(), list: ints, count: int, rows: int, alpha2: real };
  return kernel(
    'augmented_steps',
    targetFor(backend, storage.kind),
    { a: matrix, adjoint: matrix, x: vector, z: vector, b: vector, ...steps },
    (_, { a, adjoint, x, z, b, factors, list, count, rows, alpha2 }) =>
      loop(0, count, (k) => {
        const i = list.plus(k).int();
        const factor = factors.plus(i).broadcast();
        when(i.lessThan(rows), () => {
          const rho = b.at(i).sub(z.at(i)).sub(a.times(i, x)).scale(factor);
          z.set(i, z.at(i).add(rho.scale(alpha2)));
          a.addAdjoint(i, rho, x);
        });
        when(i.lessThan(rows).not(), () => {
          const j = i.sub(rows);
          adjoint.addAdjoint(j, adjoint.times(j, z).scale(factor.neg()), z);
        });
      }),
  );
});

/** The m + n equations, the rows of A first. */
export class AugmentedSystem {
  readonly alpha: number;
  readonly norms2: Float64Array;
  private readonly factors: Float64Array;

  constructor(
    private readonly system: System,
    { alpha, relaxation = 1, columnRelaxation = 1 }: Settings,
  ) {
    const { backend, rows, columns } = system;
    const ofRows = squaredRowNorms(backend, system.matrix);
    this.alpha = alpha ?? (ALPHA_PER_ROW_LENGTH * Math.sqrt(ofRows.reduce((sum, x) => sum + x) / rows) || 1);
    this.norms2 = new Float64Array(rows + columns);
    this.norms2.set(ofRows.map((x) => x + this.alpha ** 2));
    this.norms2.set(squaredRowNorms(backend, system.adjoint()), rows);
    this.factors = this.norms2.map((x, i) => (x > 0 ? (i < rows ? relaxation : columnRelaxation) / x : 0));
  }

  take(list: Int32Array, x: Vector, z: Vector, b: Vector): void {
    const [{ backend, matrix: a, rows, columns, operator }, { factors }] = [this.system, this];
    let rowSteps = 0;
    for (let k = 0; k < list.length; k++) rowSteps += Number(list[k] < rows);
    countWork(2 * operator.flops * (rowSteps / rows + (list.length - rowSteps) / columns));
    const args = { a, adjoint: this.system.adjoint(), x, z, b, factors, list, count: list.length, rows };
    stepsKernel(backend, storageOf(a))(1, { ...args, alpha2: this.alpha ** 2 });
  }

  iteration({ x, b }: Task, z: Vector, next: () => number): Iteration {
    const batch = inBatches(next);
    return {
      sweep: this.norms2.length,
      advance: (limit) => {
        const list = batch(limit);
        this.take(list, x, z, b);
        return { steps: list.length };
      },
    };
  }
}

function greedyAugmented(
  system: System,
  { alpha, norms2 }: AugmentedSystem,
  settings: Settings,
): (task: Task, z: Vector) => Iteration {
  const { backend, rows, range, domain } = system;
  const [addProduct, addAdjoint] = [adjointAdder(backend, system.adjoint()), adjointAdder(backend, system.matrix)];
  const [top, bottom] = [
    (v: Vector): Vector => segment(v, 0, rows),
    (v: Vector): Vector => segment(v, rows, norms2.length),
  ];
  const add = (out: Vector, v: Vector): void => {
    addScaled(range, top(out), complex(alpha), top(v));
    addProduct(top(out), bottom(v));
    addAdjoint(bottom(out), top(v));
  };
  const start = greedySteps(system, { unknowns: norms2.length, norms2, add, addAdjoint: add }, settings);
  return ({ x, random }, z) => {
    const [run, change] = [start(random), zeroVector(norms2.length, system.complex)];
    return {
      sweep: norms2.length,
      advance: run.advance,
      resume(r) {
        range.combine(top(run.s), [ONE, MINUS_ONE], [r, z]);
        system.operator.applyAdjoint(bottom(change), z);
        domain.combine(bottom(run.s), [complex(-1 / alpha)], [bottom(change)]);
      },
      publish() {
        clear(change);
        run.collect((deltas) => add(change, deltas));
        addScaled(range, z, complex(alpha), top(change));
        addScaled(domain, x, ONE, bottom(change));
      },
    };
  };
}

export const augmented: Engine = (system, settings) => {
  const [equations, { selection = 'cyclic', residualStart = 'b' }] = [new AugmentedSystem(system, settings), settings];
  const { norms2 } = equations;
  const greedy = isGreedy(selection) && greedyAugmented(system, equations, settings);
  return (task) => {
    const z = system.range.create();
    if (residualStart === 'b') assign(z, task.b);
    if (greedy) return greedy(task, z);
    return equations.iteration(
      task,
      z,
      indexStream(selection, norms2.length, task.random, () => norms2),
    );
  };
};

export const extended: Engine = (system, settings) => {
  const [{ rows, columns }, { selection = 'cyclic', interleaved = false }] = [system, settings];
  const equations = new AugmentedSystem(system, { ...settings, alpha: 0 });
  const [columnSteps, period] = interleaved ? [1, 2] : [columns, columns + rows];
  return (task) => {
    const nextRow = indexStream(selection, rows, task.random, () => equations.norms2.subarray(0, rows));
    const nextColumn = indexStream(selection, columns, task.random, () => equations.norms2.subarray(rows));
    let step = 0;
    return equations.iteration(task, copyOf(task.b), () =>
      step++ % period < columnSteps ? rows + nextColumn() : nextRow(),
    );
  };
};
