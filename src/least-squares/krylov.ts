/**
 * CG and CGLS, which is CG on AᴴA x = Aᴴb carrying r in place of the normal residual (Hestenes and Stiefel, "Methods
 * of conjugate gradients for solving linear systems"), and GMRES from the parts in src/krylov. Here they take one step
 * at a time, and CGLS has vectors of two lengths.
 */
import { assign } from '../dense/arrays.js';
import { complex, ONE } from '../dense/complex.js';
import { HessenbergProblem } from '../dense/hessenberg.js';
import { Arnoldi, plainStep } from '../krylov/arnoldi.js';
import { addCombination, addScaled, dot, norm2 } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import type { Advance, Engine, Task } from './iteration.js';
import type { System } from './system.js';

const DEFAULT_RESTART = 100;
/** A system without a solution sends no event, so it is looked at now and then. */
const CG_STEPS_PER_CHECK = 200;

/** From a recurrence's own ‖r‖ and ‖Aᴴr‖. A NaN ends the run too. */
function oneStep({ norm }: System, { target, tol }: Task, residual: number, normalResidual: number): Advance {
  const goesOn = residual > target && normalResidual > Math.max(tol, Number.EPSILON) * norm * residual;
  return { steps: 1, event: goesOn ? undefined : 'solved' };
}

function conjugateGradients(onNormalEquations: boolean): Engine {
  return (system) => (task) => {
    const { range, domain, operator } = system;
    const [r, image, p] = [range.create(), range.create(), domain.create()];
    const gradient = onNormalEquations ? domain.create() : r;
    let [gradient2, direction2, isRunning] = [0, 0, false];
    return {
      sweep: 1,
      sweepsPerCheck: onNormalEquations ? Infinity : CG_STEPS_PER_CHECK,
      resume(residual, s) {
        if (isRunning) return;
        assign(r, residual);
        assign(p, onNormalEquations ? s : r);
        gradient2 = direction2 = norm2(domain, p);
      },
      advance() {
        operator.apply(image, p);
        const curvature = dot(range, onNormalEquations ? image : p, image).re;
        isRunning = false;
        if (!(curvature > 0)) return { steps: 1, event: onNormalEquations ? 'solved' : 'breakdown' };
        system.observeGain((curvature / direction2) ** (onNormalEquations ? 0.5 : 1));
        addScaled(domain, task.x, complex(gradient2 / curvature), p);
        const residual2 = addScaled(range, r, complex(-gradient2 / curvature), image);
        if (onNormalEquations) operator.applyAdjoint(gradient, r);
        const next2 = onNormalEquations ? norm2(domain, gradient) : residual2;
        direction2 = domain.combine(p, [ONE, complex(next2 / gradient2)], [gradient, p]);
        gradient2 = next2;
        countWork((system.complex ? 2 : 1) * 6 * (system.rows + system.columns));
        const advance = oneStep(system, task, Math.sqrt(residual2), onNormalEquations ? Math.sqrt(next2) : Infinity);
        isRunning = !advance.event;
        return advance;
      },
    };
  };
}

export const [cg, cgls] = [conjugateGradients(false), conjugateGradients(true)];

export const gmres: Engine =
  (system, { restart = DEFAULT_RESTART }) =>
  ({ x, target }) => {
    const { domain: space } = system;
    const step = plainStep({ space, apply: ([out], [v]) => system.operator.apply(out, v) });
    const [process, origin] = [new Arnoldi(space), space.create()];
    let problem = new HessenbergProblem(0);
    return {
      sweep: 1,
      sweepsPerCheck: Infinity,
      resume(r) {
        assign(origin, x);
        problem = new HessenbergProblem(process.start(r)[0].re);
      },
      advance() {
        step([process]);
        countWork((system.complex ? 16 : 4) * process.steps * system.rows);
        const isExhausted = !problem.append(process.columns[process.steps - 1]) || process.exhausted;
        if (problem.residualNorm <= target) return { steps: 1, event: 'solved' };
        return {
          steps: 1,
          event: isExhausted || process.steps >= Math.min(restart, system.rows) ? 'restart' : undefined,
        };
      },
      publish() {
        assign(x, origin);
        addCombination(space, x, problem.solve(), process.basis);
      },
    };
  };
