/**
 * Hybrid Monte Carlo: Duane, Kennedy, Pendleton and Roweth, "Hybrid Monte Carlo".
 * Tested: the trajectory is reversible, the force is the energy's derivative, and ⟨exp(−ΔH)⟩ = 1.
 */
import { memoize, sum } from '../collections.js';
import { RunError } from '../errors.js';
import { emptyGaugeField, reunitarise } from '../gauge/gauge-field.js';
import type { Update } from '../gauge/local-update.js';
import type { Layout } from '../lattice/layout.js';
import { fillNoise } from '../lattice/site-random.js';
import type { ActionTerm } from './action-term.js';
import type { Trajectory } from './integrator.js';
import { integrate } from './integrator.js';
import { algebraField, kineticEnergy } from './momenta.js';

const workspace = memoize((layout: Layout) => ({ momenta: algebraField(layout), start: emptyGaugeField(layout) }));

/** `alwaysAccept` is for the first trajectories from a cold or hot start, whose ΔH grows with the volume. */
export function hmcUpdate(terms: readonly ActionTerm[], trajectory: Trajectory, alwaysAccept = false): Update {
  return (u, seed) => {
    const { momenta, start } = workspace(u.layout);
    const hamiltonian = (): number => kineticEnergy(momenta) + sum(terms.map((term) => term.energy(u)));
    start.data.set(u.data);
    fillNoise(momenta, 'normal', seed.for('momenta'));
    terms.forEach((term, k) => term.refresh?.(u, seed.for('term', k)));

    const before = hamiltonian();
    integrate(u, momenta, terms, trajectory);
    reunitarise(u);
    const deltaH = hamiltonian() - before;
    if (!Number.isFinite(deltaH)) throw new RunError('the HMC trajectory blew up; raise --steps or lower --tau');

    const accepted = alwaysAccept || seed.for('accept').stream()() < Math.exp(-deltaH);
    if (!accepted) u.data.set(start.data);
    return { acceptance: Number(accepted), deltaH };
  };
}
