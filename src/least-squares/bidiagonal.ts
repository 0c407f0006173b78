/**
 * The methods on the Golub-Kahan recurrence β u ← A v − α u, α v ← Aᴴ u − β v, which is one pass over A.
 * Paige and Saunders, "LSQR: an algorithm for sparse linear equations and sparse least squares", minimises ‖r‖;
 * Fong and Saunders, "LSMR: an iterative algorithm for sparse least-squares problems", minimises ‖Aᴴr‖.
 */
import type { Vector } from '../dense/arrays.js';
import { assign } from '../dense/arrays.js';
import { complex, ONE } from '../dense/complex.js';
import { addScaled, copy } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import type { Advance, Engine, Iteration, Task } from './iteration.js';
import type { System } from './system.js';
import { lengthIn } from './system.js';

const inverse = (x: number): number => (x > 0 ? 1 / x : 0);

/** u and v are kept at the lengths β and α, which saves a pass over each. */
class Bidiagonalisation {
  alpha = 0;
  beta = 0;
  readonly v: Vector;
  private readonly u: Vector;
  private readonly s: Vector;

  constructor(private readonly system: System) {
    [this.u, this.v, this.s] = [system.range.create(), system.domain.create(), system.domain.create()];
  }

  start(r: Vector, s: Vector): void {
    assign(this.u, r);
    this.beta = lengthIn(this.system.range, r);
    this.alpha = Math.sqrt(this.system.domain.combine(this.v, [complex(inverse(this.beta))], [s]));
  }

  step(): void {
    const { system, u, v, s, alpha } = this;
    const beta = Math.sqrt(system.roundTrip(u, s, v, inverse(alpha), u, -alpha * inverse(this.beta)));
    this.alpha = Math.sqrt(system.domain.combine(v, [complex(inverse(beta)), complex(-beta * inverse(alpha))], [s, v]));
    this.beta = beta;
    system.observeGain(Math.hypot(alpha, beta));
    countWork((system.complex ? 2 : 1) * (4 * system.rows + 10 * system.columns));
  }
}

/** From a recurrence's own ‖r‖ and ‖Aᴴr‖. A NaN ends the run too. */
export function oneStep({ norm }: System, { target, tol }: Task, residual: number, normalResidual: number): Advance {
  const goesOn = residual > target && normalResidual > Math.max(tol, Number.EPSILON) * norm * residual;
  return { steps: 1, event: goesOn ? undefined : 'solved' };
}

export function lsqrIteration(system: System, task: Task): Required<Omit<Iteration, 'publish'>> {
  const [{ domain }, process, w] = [system, new Bidiagonalisation(system), system.domain.create()];
  let [phiBar, rhoBar] = [0, 0];
  return {
    sweep: 1,
    sweepsPerCheck: Infinity,
    observesNorm: true,
    resume(r, s) {
      process.start(r, s);
      [phiBar, rhoBar] = [process.beta, process.alpha];
      copy(domain, w, process.v, inverse(process.alpha));
    },
    advance() {
      process.step();
      const { alpha, beta } = process;
      const scale = inverse(Math.hypot(rhoBar, beta));
      const [c, s] = [rhoBar * scale, beta * scale];
      addScaled(domain, task.x, complex(c * phiBar * scale), w);
      domain.combine(w, [complex(inverse(alpha)), complex(-s * alpha * scale)], [process.v, w]);
      [phiBar, rhoBar] = [s * phiBar, -c * alpha];
      return oneStep(system, task, phiBar, phiBar * Math.abs(rhoBar));
    },
  };
}

/** At most `limit` steps of LSQR on A x = b from x = 0. Returns whether it finished. */
export function runLsqr(system: System, task: Task, limit: number): boolean {
  const [iteration, s] = [lsqrIteration(system, task), system.domain.create()];
  system.operator.applyAdjoint(s, task.b);
  iteration.resume(task.b, s);
  for (let step = 0; step < limit; step++) if (iteration.advance(1).event) return true;
  return false;
}

export const lsqr: Engine = (system) => (task) => lsqrIteration(system, task);

/** The scalars of LSMR, named as in the paper. Those from `betaDD` on only estimate ‖r‖. */
type LsmrState = Record<'alphaBar' | 'zetaBar' | 'zeta' | 'rho' | 'rhoBar' | 'cBar' | 'sBar', number> &
  Record<'betaDD' | 'betaD' | 'rhoD' | 'tauTilde' | 'thetaTilde', number>;

function lsmrState(alpha: number, beta: number): LsmrState {
  const rotations = { alphaBar: alpha, zetaBar: alpha * beta, zeta: 0, rho: 1, rhoBar: 1, cBar: 1, sBar: 0 };
  return { ...rotations, betaDD: beta, betaD: 0, rhoD: 1, tauTilde: 0, thetaTilde: 0 };
}

export const lsmr: Engine = (system) => (task) => {
  const { domain } = system;
  const [process, h, hBar] = [new Bidiagonalisation(system), domain.create(), domain.create()];
  let old = lsmrState(0, 0);
  return {
    sweep: 1,
    sweepsPerCheck: Infinity,
    observesNorm: true,
    resume(r, s) {
      process.start(r, s);
      old = lsmrState(process.alpha, process.beta);
      copy(domain, h, process.v, inverse(process.alpha));
    },
    advance() {
      process.step();
      const { alpha, beta } = process;
      const rho = Math.hypot(old.alphaBar, beta);
      if (rho === 0) return { steps: 1, event: 'solved' };
      const [c, s] = [old.alphaBar / rho, beta / rho];
      const [theta, thetaBar] = [s * alpha, old.sBar * rho];
      const rhoBar = Math.hypot(old.cBar * rho, theta);
      const [cBar, sBar] = [(old.cBar * rho) / rhoBar, theta / rhoBar];
      const [zeta, zetaBar] = [cBar * old.zetaBar, -sBar * old.zetaBar];
      domain.combine(hBar, [ONE, complex((-thetaBar * rho) / (old.rho * old.rhoBar))], [h, hBar]);
      addScaled(domain, task.x, complex(zeta / (rho * rhoBar)), hBar);
      domain.combine(h, [complex(inverse(alpha)), complex(-theta / rho)], [process.v, h]);

      const rhoTilde = Math.hypot(old.rhoD, thetaBar);
      const [cTilde, sTilde] = [old.rhoD / rhoTilde, thetaBar / rhoTilde];
      const [thetaTilde, rhoD] = [sTilde * rhoBar, cTilde * rhoBar];
      const [betaD, betaDD] = [cTilde * c * old.betaDD - sTilde * old.betaD, -s * old.betaDD];
      const tauTilde = (old.zeta - old.thetaTilde * old.tauTilde) / rhoTilde;
      old = { alphaBar: c * alpha, zetaBar, zeta, rho, rhoBar, cBar, sBar, betaDD, betaD, rhoD, tauTilde, thetaTilde };
      return oneStep(
        system,
        task,
        Math.hypot(betaD - (zeta - thetaTilde * tauTilde) / rhoD, betaDD),
        Math.abs(zetaBar),
      );
    },
  };
};
