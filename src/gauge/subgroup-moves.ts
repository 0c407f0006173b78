/**
 * Local updates as moves U → R U with R in a subgroup that is a sphere: U(1) itself, or an SU(2) inside SU(3)
 * (Cabibbo and Marinari, "A new method for updating SU(N) matrices in computer simulations of gauge theories").
 * With R = rest + Σ r_k e_k the link's weight is exp(q·r), where q_k = (β/N) Re tr e_k U A.
 */
import { repeatWhile, variable } from '../kernel/control.js';
import type { Matrix } from '../kernel/matrix.js';
import type { IntLike } from '../kernel/values.js';
import { cos, exp, Real, sqrt } from '../kernel/values.js';
import { phase } from '../lattice/site-random.js';
import type { Subgroup } from './group.js';
import { linearCombination } from './group.js';

export interface MoveInput {
  readonly subgroup: Subgroup;
  readonly q: Real[];
  /** Four uniform numbers for each draw number. */
  readonly random: (draw: IntLike) => Real[];
  /** The size of a Metropolis proposal. */
  readonly stepSize: Real;
}

export type Move = (input: MoveInput) => Matrix;

function element({ basis, rest }: Subgroup, r: Real[]): Matrix {
  return rest.add(linearCombination(r, basis));
}

function length(v: Real[]): Real {
  return sqrt(Real.sum(v.map((component) => component.square())));
}

/** The element of greatest weight, or the identity where all weigh the same. */
function mostLikely(subgroup: Subgroup, q: Real[]): Matrix {
  const size = length(q);
  const [inverse, defined] = [size.reciprocal(), size.greaterThan(0)];
  return element(
    subgroup,
    q.map((qk, k) => defined.select(qk.mul(inverse), k === 0 ? 1 : 0)),
  );
}

/**
 * Draws 1 − r₀, for r on the unit sphere in p = 2 or 4 dimensions with density exp(κ r₀). It accepts about two tries
 * in three or more, at any κ ≥ 0. Wood, "Simulation of the von Mises Fisher distribution".
 */
function drawVersine(p: number, kappa: Real, random: MoveInput['random']): Real {
  const b = Real.of(p - 1).div(
    kappa.mul(2).add(
      sqrt(
        kappa
          .square()
          .mul(4)
          .add((p - 1) ** 2),
      ),
    ),
  );
  const peak = b.mul(2).div(b.add(1));
  const result = variable(Real.of(0));
  const pending = variable(Real.of(1));
  repeatWhile((round) => {
    const [u, v, threshold] = random(round.add(1));
    const uniformCoordinate = cos(v.mul(2 * Math.PI)).mul(p === 4 ? sqrt(u) : 1);
    const z = uniformCoordinate.add(1).mul(0.5);
    const versine = b.mul(z).mul(2).div(b.sub(1).mul(z).add(1));
    const ratio = peak
      .add(versine)
      .sub(peak.mul(versine))
      .div(peak.mul(Real.of(2).sub(peak)));
    const acceptance = exp(kappa.mul(peak.sub(versine))).mul(p === 4 ? ratio.square().mul(ratio) : ratio);

    const open = pending.get().greaterThan(0);
    const rejected = open.and(acceptance.lessThan(threshold));
    result.update((kept) => open.select(versine, kept));
    pending.set(rejected.select(1, 0));
    return rejected.anyLane();
  });
  return result.get();
}

/** A uniform unit vector with one or three components. */
function drawDirection(components: number, [u, v]: Real[]): Real[] {
  if (components === 1) return [u.lessThan(0.5).select(1, -1)];
  const height = u.mul(2).sub(1);
  return [
    ...phase(v)
      .scale(sqrt(Real.of(1).sub(height.square())))
      .parts(),
    height,
  ];
}

const heatbath: Move = ({ subgroup, q, random }) => {
  const versine = drawVersine(q.length, length(q), random);
  const sine2 = versine.mul(Real.of(2).sub(versine));
  const sine = sqrt(sine2.greaterThan(0).select(sine2, 0));
  const r = [Real.of(1).sub(versine), ...drawDirection(q.length - 1, random(0)).map((n) => n.mul(sine))];
  return element(subgroup, r).mul(mostLikely(subgroup, q));
};

/** Reflects the link about the most likely one, which keeps the action. */
const overrelaxation: Move = ({ subgroup, q }) => {
  const centre = mostLikely(subgroup, q);
  return centre.mul(centre);
};

/** Goes from the identity about ω times as far as to the most likely element. For 0 < ω < 2 the weight never falls. */
export function overshoot(subgroup: Subgroup, q: Real[], omega: Real): Matrix {
  const beyond = q.map((qk, k) => qk.mul(omega).add(k === 0 ? length(q).mul(Real.of(1).sub(omega)) : 0));
  return mostLikely(subgroup, beyond);
}

/** Proposes an element near the identity, as likely as its inverse. */
const metropolis: Move = ({ subgroup, q, random, stepSize }) => {
  const [threshold, ...uniforms] = random(0);
  const unscaled = [Real.of(1), ...uniforms.slice(0, q.length - 1).map((u) => u.mul(2).sub(1).mul(stepSize))];
  const inverse = length(unscaled).reciprocal();
  const r = unscaled.map((component) => component.mul(inverse));
  const accepted = threshold.lessThan(exp(Real.sum(r.map((rk, k) => rk.mul(q[k]))).sub(q[0])));
  return element(
    subgroup,
    r.map((rk, k) => accepted.select(rk, k === 0 ? 1 : 0)),
  );
};

export const MOVES = { heatbath, overrelaxation, metropolis };
