/** All that HMC knows of a term in the action. */
import { sum } from '../collections.js';
import type { AlgebraField } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Seed } from '../random/seed.js';

export interface ActionTerm {
  /**
   * Draws the term's own auxiliary fields, if it has any, and forgets all that came before.
   * In transit the links are no sample of the ensemble, so an approximate action need not hold on them.
   */
  refresh?(u: GaugeField, seed: Seed, isInTransit?: boolean): void;
  /** Announces the next call, so that a term on another thread can begin. */
  anticipate?(what: 'energy' | 'force', u: GaugeField): void;
  energy(u: GaugeField): number;
  /** Adds step × F to `momenta` and returns ‖F‖², where F_a = −∂S/∂ω_a and U varies as exp(ω_a T_a) U. */
  addForce(momenta: AlgebraField, u: GaugeField, step: number): number;
  /** Figures for the history, since the last refresh. */
  report?(): Record<string, number>;
}

/** All that an accept step needs. */
export type EnergyTerm = Omit<ActionTerm, 'addForce'>;

export function totalEnergy(terms: readonly EnergyTerm[], u: GaugeField): number {
  for (const term of terms) term.anticipate?.('energy', u);
  return sum(terms.map((term) => term.energy(u)));
}

/** Returns each term's ‖F‖². */
export function addForces(terms: readonly ActionTerm[], momenta: AlgebraField, u: GaugeField, step: number): number[] {
  for (const term of terms) term.anticipate?.('force', u);
  return terms.map((term) => term.addForce(momenta, u, step));
}
