/**
 * Hybrid Monte Carlo: Duane, Kennedy, Pendleton and Roweth, "Hybrid Monte Carlo".
 * Tested: the trajectory is reversible, the force is the energy's derivative, and ⟨exp(−ΔH)⟩ = 1.
 */
import { memoize, sum } from '../collections.js';
import { MINUS_ONE, ONE } from '../dense/complex.js';
import { RunError } from '../errors.js';
import type { AlgebraField } from '../gauge/algebra.js';
import { algebraField, kineticEnergy } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { emptyGaugeField, reunitarise } from '../gauge/gauge-field.js';
import { fieldSpace } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { fillNoise } from '../lattice/site-random.js';
import type { Seed } from '../random/seed.js';
import type { ActionTerm } from './action-term.js';
import { totalEnergy } from './action-term.js';
import type { Trajectory } from './integrator.js';
import { integrate } from './integrator.js';
import { acceptOrReject } from './metropolis.js';

export interface TrajectoryResult {
  readonly acceptance: number;
  readonly deltaH: number;
  /** Each term's `force`, as the root mean square over links and kicks, and its own report. */
  readonly terms: Map<ActionTerm, Record<string, number>>;
  /** How far a link is from its start after the way back, as a root mean square, if that was asked for. */
  readonly reversibility?: number;
}

export interface TrajectoryOptions {
  /** For the first trajectories from a cold or hot start, whose ΔH grows with the volume. */
  readonly alwaysAccept?: boolean;
  readonly checkReversibility?: boolean;
}

const momentaOn = memoize((layout: Layout) => algebraField(layout));
const returningOn = memoize((layout: Layout) => emptyGaugeField(layout));

const linkCount = ({ layout: { lattice } }: GaugeField): number => lattice.volume * lattice.dimension;

function distanceAfterReturn(start: GaugeField, end: GaugeField, momenta: AlgebraField, forth: Trajectory): number {
  const u = returningOn(end.layout);
  u.data.set(end.data);
  integrate(u, momenta, { ...forth, tau: -forth.tau });
  return Math.sqrt(fieldSpace(u.layout, u.components, 'all').combine(u, [ONE, MINUS_ONE], [u, start]) / linkCount(u));
}

function requireFinite(value: number, what: string): number {
  if (Number.isFinite(value)) return value;
  throw new RunError(`the trajectory blew up, with ${what} of ${value}; raise --steps`);
}

export function hmcTrajectory(
  u: GaugeField,
  trajectory: Trajectory,
  seed: Seed,
  { alwaysAccept = false, checkReversibility = false }: TrajectoryOptions = {},
): TrajectoryResult {
  const [momenta, terms] = [momentaOn(u.layout), trajectory.scales.flatMap((scale) => scale.terms)];
  const hamiltonian = (): number => kineticEnergy(momenta) + totalEnergy(terms, u);
  const forces2 = new Map(terms.map((term) => [term, [] as number[]]));
  let result: Omit<TrajectoryResult, 'acceptance'> = { deltaH: NaN, terms: new Map() };

  const accepted = acceptOrReject(u, seed, (start) => {
    fillNoise(momenta, 'normal', seed.for('momenta'));
    terms.forEach((term, k) => term.refresh?.(u, seed.for('term', k)));
    const before = hamiltonian();
    integrate(u, momenta, trajectory, (term, force2) => forces2.get(term)?.push(requireFinite(force2, 'a force')));
    reunitarise(u);
    const deltaH = requireFinite(hamiltonian() - before, 'a ΔH');
    const reports = [...forces2].map(([term, squares]): [ActionTerm, Record<string, number>] => [
      term,
      { force: Math.sqrt(sum(squares) / (squares.length * linkCount(u))), ...term.report?.() },
    ]);
    result = {
      deltaH,
      terms: new Map(reports),
      ...(checkReversibility && { reversibility: distanceAfterReturn(start, u, momenta, trajectory) }),
    };
    return alwaysAccept ? 0 : deltaH;
  });
  return { acceptance: Number(accepted), ...result };
}
