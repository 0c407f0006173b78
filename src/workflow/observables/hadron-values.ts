/**
 * What the hadron observables take and give. S(x) = D⁻¹(x; source) is the propagator of the up quark, which has +μ; the
 * down quark has −μ. Time counts from the source, and every correlator is the mean over a configuration's sources.
 */
import type { MesonCorrelators, Momenta, NucleonCorrelators } from '../../observables/hadrons.js';

export type SourceKind = 'point' | 'gaussian' | 'wall' | 'noise';

export interface SourceParameters {
  readonly source: SourceKind;
  /** The coordinates of each source, with time last. */
  readonly positions: readonly (readonly number[])[];
  readonly randomOrigin?: true;
  readonly sink: 'point' | 'gaussian';
  /** Only with a Gaussian source or sink. */
  readonly gaussianSteps?: number;
  readonly gaussianAlpha?: number;
  readonly gaussianLinkSteps?: number;
  /** Only with a wall source. */
  readonly gaugeTol?: number;
  readonly gaugeSweeps?: number;
  readonly propagators?: string;
}

export interface MomentumParameters {
  readonly momenta: Momenta;
  /** Of the quark fields. Without a twisted mass it is the physical one. */
  readonly basis: 'physical' | 'twisted';
}

export interface NucleonParameters extends SourceParameters, MomentumParameters {
  readonly twistAngle: number;
}

export type PionValue = Pick<MesonCorrelators, 'pion'>;
export type MesonsValue = MesonCorrelators;

export interface NucleonValue {
  readonly nucleon: NucleonCorrelators;
}
