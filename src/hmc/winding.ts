/**
 * Proposes to change the charge of a U(1) field by ±1, which small steps cannot do at large β: Albandea, Hernández, Ramos
 * and Romero-López, "Topological sampling through windings". Here the winding is spread over the whole lattice, where it
 * costs a gauge action of about 2π²β/V. Pseudofermions would veto so large a change, so it is made in stages, with fresh
 * ones at each, and accepted by the work done: Nilmeier, Crooks, Minh and Chodera, "Nonequilibrium candidate Monte Carlo
 * is an efficient tool for equilibrium simulation". It is exact for any number of stages.
 */
import { drift } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { reunitarise } from '../gauge/gauge-field.js';
import { unitWinding } from '../gauge/topology.js';
import type { Seed } from '../random/seed.js';
import type { EnergyTerm } from './action-term.js';
import { totalEnergy } from './action-term.js';
import { acceptOrReject } from './metropolis.js';

export function tryWinding(u: GaugeField, terms: readonly EnergyTerm[], stages: number, seed: Seed): boolean {
  const sign = seed.for('sign').stream()() < 0.5 ? 1 : -1;
  return acceptOrReject(u, seed, () => {
    let work = 0;
    for (let stage = 0; stage < stages; stage++) {
      terms.forEach((term, k) => term.refresh?.(u, seed.for('term', k, stage), true));
      work -= totalEnergy(terms, u);
      drift(u, unitWinding(u.layout), sign / stages);
      reunitarise(u);
      work += totalEnergy(terms, u);
    }
    return work;
  });
}
