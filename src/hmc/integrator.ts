/**
 * Symmetric, symplectic integrators: kicks of the momenta alternate with drifts of the links, a kick first and last. On
 * nested time scales each drift is a whole integration of the next scale: Sexton and Weingarten, "Hamiltonian evolution
 * for the hybrid Monte Carlo algorithm". The coefficients are those of Omelyan, Mryglod and Folk, "Symplectic
 * analytically integrable decomposition algorithms". The force gradient is had by taking the force on displaced links:
 * Yin and Mawhinney, "Improving DWF simulations: the force gradient integrator and the Möbius accelerated DWF solver".
 */
import { memoize } from '../collections.js';
import type { AlgebraField } from '../gauge/algebra.js';
import { algebraField, drift } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { emptyGaugeField } from '../gauge/gauge-field.js';
import type { Layout } from '../lattice/layout.js';
import type { ActionTerm } from './action-term.js';
import { addForces } from './action-term.js';

interface Scheme {
  /** Of the error in the step size. */
  readonly order: number;
  /** Fractions of one step. */
  readonly kicks: readonly number[];
  readonly drifts: readonly number[];
  /** The second kick takes the force on links that it has first moved by this times the step squared. */
  readonly displacement?: number;
}

const LAMBDA = 0.1931833275037836;
const [R1, R2, R3, R4] = [0.08398315262876693, 0.2539785108410595, 0.6822365335719091, -0.03230286765269967];

export type Integrator = 'leapfrog' | 'omf2' | 'omf4' | 'force-gradient';

export const SCHEMES: Record<Integrator, Scheme> = {
  leapfrog: { order: 2, kicks: [0.5, 0.5], drifts: [1] },
  omf2: { order: 2, kicks: [LAMBDA, 1 - 2 * LAMBDA, LAMBDA], drifts: [0.5, 0.5] },
  omf4: {
    order: 4,
    kicks: [R1, R3, 0.5 - R1 - R3, 0.5 - R1 - R3, R3, R1],
    drifts: [R2, R4, 1 - 2 * (R2 + R4), R4, R2],
  },
  'force-gradient': { order: 4, kicks: [1 / 6, 2 / 3, 1 / 6], drifts: [0.5, 0.5], displacement: 1 / 24 },
};

export interface TimeScale {
  readonly integrator: Integrator;
  /** In the trajectory, or in one drift of the scale outside. */
  readonly steps: number;
  readonly terms: readonly ActionTerm[];
}

export interface Trajectory {
  readonly tau: number;
  /** From the outermost on. */
  readonly scales: readonly TimeScale[];
}

const workspace = memoize((layout: Layout) => ({ force: algebraField(layout), displaced: emptyGaugeField(layout) }));

/** `observe` is told ‖F‖² of each kick. */
export function integrate(
  u: GaugeField,
  momenta: AlgebraField,
  { tau, scales }: Trajectory,
  observe: (term: ActionTerm, force2: number) => void = () => undefined,
): void {
  const kick = (terms: readonly ActionTerm[], links: GaugeField, size: number): void =>
    addForces(terms, momenta, links, size).forEach((force2, k) => observe(terms[k], force2));
  const displacedBy = (terms: readonly ActionTerm[], distance: number): GaugeField => {
    const { force, displaced } = workspace(u.layout);
    force.data.fill(0);
    addForces(terms, force, u, 1);
    displaced.data.set(u.data);
    drift(displaced, force, distance);
    return displaced;
  };
  // Kicks wait until the links move, so that those which meet cost one force.
  const owed = scales.map(() => 0);
  const settle = (): void =>
    scales.forEach(({ terms }, depth) => {
      if (owed[depth] !== 0) kick(terms, u, owed[depth]);
      owed[depth] = 0;
    });

  const advance = (depth: number, time: number): void => {
    if (depth === scales.length) {
      settle();
      return drift(u, momenta, time);
    }
    const { integrator, steps, terms } = scales[depth];
    const [{ kicks, drifts, displacement }, size] = [SCHEMES[integrator], time / steps];
    for (let step = 0; step < steps; step++) {
      kicks.forEach((fraction, k) => {
        if (k === 1 && displacement) kick(terms, displacedBy(terms, displacement * size ** 2), fraction * size);
        else owed[depth] += fraction * size;
        if (k < drifts.length) advance(depth + 1, drifts[k] * size);
      });
    }
  };
  advance(0, tau);
  settle();
}
