/** The correlators of one source, by momentum and by the time since the source. contractions.ts has the operators. */
import type { ByGamma } from '../dirac/gamma.js';
import type { Boundary } from '../dirac/hopping-links.js';
import { momentumSums } from '../lattice/momentum-sums.js';
import { mesonChannels, mesonDensities, nucleonDensities } from './contractions.js';
import type { Propagator } from './propagator.js';

/** In units of 2π/L, for each direction of space. The first is zero. */
export type Momenta = readonly (readonly number[])[];

export interface MesonCorrelators {
  /** Σ_x tr S S†, by t. */
  readonly pion: number[];
  /** Σ_x cos(p·x) ⟨O(x) O†(0)⟩ with O = d̄ Γ u, by momentum and t. */
  readonly mesons: ByGamma<number[][]>;
  /** ⟨A_t P†⟩ = Σ_x tr γ_t S S†, by t. */
  readonly axial: number[];
  /** ⟨V_t P†⟩ = Σ_x tr iγ_t γ₅ S S†, by t. */
  readonly vector: number[];
}

/** Σ_x cos(p·x) tr ½(1 ± γ_t) ⟨N(x) N̄(0)⟩ with N = ε_abc (u_aᵀ Cγ₅ d_b) u_c, by momentum and t. */
export interface NucleonCorrelators {
  readonly positive: number[][];
  readonly negative: number[][];
}

export function mesonCorrelators(quark: Propagator, position: readonly number[], momenta: Momenta): MesonCorrelators {
  const sums = momentumSums(mesonDensities(quark), momenta, position);
  const { axial, vector, ...byGamma } = Object.fromEntries(
    mesonChannels(position.length).map((channel, k) => [channel, sums[k]]),
  );
  const mesons = byGamma as ByGamma<number[][]>;
  return { pion: mesons.g5[0], mesons, axial: axial[0], vector: vector[0] };
}

/**
 * The physical quarks are exp(±iωγ₅/2) times those of the twisted action. That leaves the diquark as it is, and turns
 * the 1 of the parity projector into cos ω + iγ₅ sin ω.
 */
export function nucleonCorrelators(
  { up, down }: { up: Propagator; down: Propagator },
  position: readonly number[],
  { momenta, twistAngle, boundary }: { momenta: Momenta; twistAngle: number; boundary: Boundary },
): NucleonCorrelators {
  const [scalar, pseudoscalar, temporal] = momentumSums(nucleonDensities(up, down), momenta, position);
  const [cos, sin] = [Math.cos(twistAngle), Math.sin(twistAngle)];
  const firstWrapped = boundary === 'antiperiodic' ? up[0].layout.lattice.timeExtent - position[3] : Infinity;
  const projected = (parity: number): number[][] =>
    scalar.map((row, p) =>
      row.map(
        (value, t) =>
          (t < firstWrapped ? 0.5 : -0.5) * (cos * value + sin * pseudoscalar[p][t] + parity * temporal[p][t]),
      ),
    );
  return { positive: projected(1), negative: projected(-1) };
}
