/** All that HMC knows of a term in the action. */
import type { GaugeField } from '../gauge/gauge-field.js';
import type { Seed } from '../random/seed.js';
import type { AlgebraField } from './momenta.js';

export interface ActionTerm {
  /** Draws the term's own auxiliary fields, if it has any, before a trajectory. */
  refresh?(u: GaugeField, seed: Seed): void;
  energy(u: GaugeField): number;
  /** Adds step × (−∂S/∂ω_a) to `momenta`, where U varies as exp(ω_a T_a) U. */
  addForce(momenta: AlgebraField, u: GaugeField, step: number): void;
}
