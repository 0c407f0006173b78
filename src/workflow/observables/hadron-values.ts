/**
 * What the hadron observables give. S(x) = D⁻¹(x; source) is the propagator of the up quark, which has +μ; the down
 * quark has −μ. Time counts from the source, and every correlator is the mean over a configuration's sources.
 */
import type { ByGamma } from '../../dirac/gamma.js';

export type SourceKind = 'point' | 'gaussian' | 'wall' | 'noise';

export interface SourceParameters {
  readonly source: SourceKind;
  /** The coordinates of each source, with time last. */
  readonly positions: readonly (readonly number[])[];
  readonly sink: 'point' | 'gaussian';
}

export interface MomentumParameters {
  /** In units of 2π/L, for each direction of space. The first is zero. */
  readonly momenta: readonly (readonly number[])[];
  /** Of the quark fields. Without a twisted mass it is the physical one. */
  readonly basis: 'physical' | 'twisted';
}

export interface PionValue {
  /** Σ_x tr S S†, by t. */
  readonly pion: number[];
}

export interface MesonsValue extends PionValue {
  /** Σ_x cos(p·x) ⟨O(x) O†(0)⟩ with O = d̄ Γ u, by momentum and t. */
  readonly mesons: ByGamma<number[][]>;
  /** ⟨A_t P†⟩ = Σ_x tr γ_t S S†, by t. */
  readonly axial: number[];
  /** ⟨V_t P†⟩ = Σ_x tr iγ_t γ₅ S S†, by t. */
  readonly vector: number[];
}

export interface NucleonValue {
  /** Σ_x cos(p·x) tr ½(1 ± γ_t) ⟨N(x) N̄(0)⟩ with N = ε_abc (u_aᵀ Cγ₅ d_b) u_c, by momentum and t. */
  readonly nucleon: { readonly positive: number[][]; readonly negative: number[][] };
}
