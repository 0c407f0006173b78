/**
 * Symmetric, symplectic integrators: kicks of the momenta alternate with drifts of the links, a kick first and last.
 * The coefficients of omf2 and omf4 are those of Omelyan, Mryglod and Folk, "Symplectic analytically integrable
 * decomposition algorithms: classification, derivation, and application to molecular dynamics, quantum and celestial
 * mechanics simulations".
 */
import type { GaugeField } from '../gauge/gauge-field.js';
import type { ActionTerm } from './action-term.js';
import type { AlgebraField } from './momenta.js';
import { drift } from './momenta.js';

const LAMBDA = 0.1931833275037836;
const [R1, R2, R3, R4] = [0.08398315262876693, 0.2539785108410595, 0.6822365335719091, -0.03230286765269967];

/** Fractions of one step. */
const SCHEMES = {
  leapfrog: { kicks: [0.5, 0.5], drifts: [1] },
  omf2: { kicks: [LAMBDA, 1 - 2 * LAMBDA, LAMBDA], drifts: [0.5, 0.5] },
  omf4: { kicks: [R1, R3, 0.5 - R1 - R3, 0.5 - R1 - R3, R3, R1], drifts: [R2, R4, 1 - 2 * (R2 + R4), R4, R2] },
};

export interface Trajectory {
  readonly integrator: keyof typeof SCHEMES;
  readonly tau: number;
  readonly steps: number;
}

export function integrate(
  u: GaugeField,
  momenta: AlgebraField,
  terms: readonly ActionTerm[],
  trajectory: Trajectory,
): void {
  const { kicks, drifts } = SCHEMES[trajectory.integrator];
  const stepSize = trajectory.tau / trajectory.steps;
  const kick = (fraction: number): void => terms.forEach((term) => term.addForce(momenta, u, fraction * stepSize));
  kick(kicks[0]);
  for (let step = 1; step <= trajectory.steps; step++) {
    drifts.forEach((fraction, k) => {
      drift(u, momenta, fraction * stepSize);
      const joinsNextStep = k === drifts.length - 1 && step < trajectory.steps;
      kick(kicks[k + 1] + (joinsNextStep ? kicks[0] : 0));
    });
  }
}
