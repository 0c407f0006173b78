/**
 * The methods on the Golub-Kahan recurrence, with their scalars named as in the papers.
 * Paige and Saunders, "LSQR: an algorithm for sparse linear equations and sparse least squares", minimises ‖r‖;
 * Fong and Saunders, "LSMR: an iterative algorithm for sparse least-squares problems", minimises ‖Aᴴr‖.
 */
import type { Real } from '../kernel/values.js';
import { inverseOrZero, magnitude } from '../sparse/traced.js';
import { golubKahan, hypot } from './golub-kahan.js';
import type { Engine, Task } from './iteration.js';
import type { System } from './system.js';

/** The rotation that takes (a, b) to (length, 0). */
function rotation(a: Real, b: Real): Record<'length' | 'inverse' | 'c' | 's', Real> {
  const length = hypot(a, b);
  const inverse = inverseOrZero(length);
  return { length, inverse, c: a.mul(inverse), s: b.mul(inverse) };
}

export const lsqrIteration = golubKahan({
  name: 'lsqr',
  directions: 1,
  start: (alpha, beta) => ({ phiBar: beta, rhoBar: alpha }),
  step(old, alpha, beta) {
    const { inverse, c, s } = rotation(old.rhoBar, beta);
    const [phiBar, rhoBar] = [s.mul(old.phiBar), c.mul(alpha).neg()];
    const [onX, onW] = [c.mul(old.phiBar).mul(inverse), s.mul(alpha).mul(inverse)];
    return {
      next: { phiBar, rhoBar },
      residual: phiBar,
      normalResidual: phiBar.mul(magnitude(rhoBar)),
      update: ([x, w], v) => [x.add(w.scale(onX)), v.sub(w.scale(onW))],
    };
  },
});

/** At most `limit` steps of LSQR on A x = b from x = 0. Returns whether it finished. */
export function runLsqr(system: System, task: Task, limit: number): boolean {
  const [iteration, s] = [lsqrIteration(system, task), system.domain.create()];
  system.operator.applyAdjoint(s, task.b);
  iteration.resume(task.b, s);
  for (let left = Math.ceil(limit); left > 0;) {
    const { steps, event } = iteration.advance(left);
    if (event) return true;
    left -= steps;
  }
  return false;
}

const lsmrIteration = golubKahan({
  name: 'lsmr',
  directions: 2,
  start: (alpha, beta) => ({
    ...{ alphaBar: alpha, zetaBar: alpha * beta, zeta: 0, inverseRhos: 1, cBar: 1, sBar: 0 },
    // These only estimate ‖r‖.
    ...{ betaDD: beta, betaD: 0, rhoD: 1, tauTilde: 0, thetaTilde: 0 },
  }),
  step(old, alpha, beta) {
    const { length: rho, inverse, c, s } = rotation(old.alphaBar, beta);
    const [theta, thetaBar] = [s.mul(alpha), old.sBar.mul(rho)];
    const bar = rotation(old.cBar.mul(rho), theta);
    const [zeta, zetaBar] = [bar.c.mul(old.zetaBar), bar.s.mul(old.zetaBar).neg()];
    const inverseRhos = inverse.mul(bar.inverse);
    const [onHBar, onX, onH] = [thetaBar.mul(rho).mul(old.inverseRhos), zeta.mul(inverseRhos), theta.mul(inverse)];

    const tilde = rotation(old.rhoD, thetaBar);
    const [thetaTilde, rhoD] = [tilde.s.mul(bar.length), tilde.c.mul(bar.length)];
    const [betaD, betaDD] = [tilde.c.mul(c).mul(old.betaDD).sub(tilde.s.mul(old.betaD)), s.mul(old.betaDD).neg()];
    const tauTilde = old.zeta.sub(old.thetaTilde.mul(old.tauTilde)).mul(tilde.inverse);
    return {
      next: {
        ...{ alphaBar: c.mul(alpha), zetaBar, zeta, inverseRhos, cBar: bar.c, sBar: bar.s },
        ...{ betaDD, betaD, rhoD, tauTilde, thetaTilde },
      },
      residual: hypot(betaD.sub(zeta.sub(thetaTilde.mul(tauTilde)).mul(inverseOrZero(rhoD))), betaDD),
      normalResidual: magnitude(zetaBar),
      update([x, h, oldHBar], v) {
        const hBar = h.sub(oldHBar.scale(onHBar));
        return [x.add(hBar.scale(onX)), v.sub(h.scale(onH)), hBar];
      },
    };
  },
});

export const lsqr: Engine = (system) => (task) => lsqrIteration(system, task);
export const lsmr: Engine = (system) => (task) => lsmrIteration(system, task);
