/**
 * The GMRES family, one run between restarts at a time: x gains the combination of the Arnoldi directions, and of any
 * recycled vectors, that leaves the least residual. With a preconditioner, which acts from the right, it is flexible:
 * Saad, "A flexible inner-outer preconditioned GMRES algorithm". With recycling it is GCRO-DR.
 */
import { pool } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { multiply, ONE, subtract } from '../dense/complex.js';
import { HessenbergProblem } from '../dense/hessenberg.js';
import { Arnoldi, pipelinedStep, plainStep } from './arnoldi.js';
import type { Recycling } from './recycling.js';
import { RecycledSpace } from './recycling.js';
import type { Improve, Method } from './solver.js';
import type { Apply, LinearOperator } from './space.js';
import { addCombination, addMultiple, inSequence } from './space.js';

export interface GmresOptions<V> {
  readonly restart: number;
  /** out ≈ A⁻¹ r. It may change from one call to the next, unless there is recycling or pipelining. */
  readonly preconditioner?: Apply<V> | undefined;
  readonly recycling?: Recycling<V> | undefined;
  readonly pipelined?: boolean;
}

/** Solves A M y = r and adds M y, for the methods whose recurrences need a single operator. */
function onProduct<V>({ space, apply }: LinearOperator<V>, m: Apply<V>, method: Method<V>): Improve<V> {
  const improve = method({ space, apply: inSequence(space, m, apply) });
  const work = pool(() => space.create());
  return (columns) => {
    const y = work(columns.length);
    y.forEach((vector) => space.zero(vector));
    const iterations = improve(columns.map((column, k) => ({ ...column, x: y[k] })));
    m(
      columns.map(({ r }) => r),
      y,
    );
    for (const { x, r } of columns) addMultiple(space, x, ONE, r);
    return iterations;
  };
}

/** Along U, given the residual's components along C: those, less what the directions add there. */
function recycledPart(components: Complex[], columns: Complex[][], y: Complex[]): Complex[] {
  return components.map((start, i) => y.reduce((rest, yj, j) => subtract(rest, multiply(columns[j][i], yj)), start));
}

export function gmres<V>(options: GmresOptions<V>): Method<V> {
  const { restart, preconditioner, recycling, pipelined } = options;
  if (preconditioner && (recycling || pipelined)) {
    return (a) => onProduct(a, preconditioner, gmres({ ...options, preconditioner: undefined }));
  }
  return (a) => {
    const { space } = a;
    const processes = pool(() => new Arnoldi(space));
    const recycled = new RecycledSpace(a, recycling ?? { vectors: 0, updates: 0 });
    const step = pipelined ? pipelinedStep(a, () => recycled.imagesOfC()) : plainStep(a, preconditioner);

    return (columns) => {
      const k = recycled.c.length;
      const runs = processes(columns.length).map((process, c) => {
        const components = process.start(columns[c].r, recycled.c);
        return { ...columns[c], process, components, problem: new HessenbergProblem(components[k].re) };
      });
      const isOpen = ({ process, problem, goal }: (typeof runs)[number]): boolean =>
        !process.exhausted &&
        process.steps < Math.min(restart, goal.iterations) &&
        problem.residualNorm > goal.residualNorm;

      for (let open; (open = runs.filter(isOpen)).length > 0;) {
        step(open.map(({ process }) => process));
        for (const { process, problem } of open) {
          if (!problem.append(process.columns[process.steps - 1].slice(k))) process.exhausted = true;
        }
      }
      for (const { x, process, components, problem } of runs) {
        const y = problem.solve();
        addCombination(space, x, y, preconditioner ? process.companions : process.basis);
        addCombination(space, x, recycledPart(components.slice(0, k), process.columns, y), recycled.u);
      }
      const steps = runs.map(({ process }) => process.steps);
      recycled.learnFrom(runs[steps.indexOf(Math.max(...steps))].process);
      return steps;
    };
  };
}
