/** All that HMC knows of a term in the action. */
import type { AlgebraField } from '../gauge/algebra.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Seed } from '../random/seed.js';

export interface ActionTerm {
  /** Draws the term's own auxiliary fields, if it has any, and forgets all that came before. */
  refresh?(u: GaugeField, seed: Seed): void;
  energy(u: GaugeField): number;
  /** Adds step × F to `momenta` and returns ‖F‖², where F_a = −∂S/∂ω_a and U varies as exp(ω_a T_a) U. */
  addForce(momenta: AlgebraField, u: GaugeField, step: number): number;
  /** Figures for the history, since the last refresh. */
  report?(): Record<string, number>;
}
