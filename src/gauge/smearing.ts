/**
 * Link smearing, with C the sum of the n staples from x to x + μ:
 *   APE    U → P[(1 − α) U + (α/n) C]    Albanese et al., "Glueball masses and string tension in lattice QCD"
 *   stout  U → exp(ρ [C U†]) U           Morningstar and Peardon, "Analytic smearing of SU(3) link variables in lattice QCD"
 * P[M] is the unitary factor M (M†M)^(−1/2), for SU(3) divided by the cube root of its determinant; unlike Gram-Schmidt
 * it is gauge covariant. [·] is the part in the algebra, so a stout step is an Euler step of the Wilson flow.
 */
import { memoize } from '../collections.js';
import { Cx } from '../kernel/complex.js';
import { loop, repeatWhile, variable } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int, real } from '../kernel/parameters.js';
import { cos, sin, sqrt } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import { siteKernel } from '../lattice/site.js';
import { flowStepper } from './flow.js';
import type { GaugeField } from './gauge-field.js';
import { alternatingGaugeFields, groupOf, linksOn } from './gauge-field.js';
import { halfAngle } from './group.js';
import { stapleSum } from './plaquettes.js';

export interface LinkSmearing {
  readonly method: 'ape' | 'stout';
  readonly steps: number;
  /** α or ρ. */
  readonly weight: number;
  /** Spatial smearing neither reads nor changes the time links. */
  readonly links: 'all' | 'spatial';
}

/** det M × the transposed inverse, for one colour or three. */
function cofactors(m: Matrix): Matrix {
  if (m.rows === 1) return Matrix.identity(1);
  const at = (i: number, j: number): Cx => m.at(i % 3, j % 3);
  return m.map((_, i, j) =>
    at(i + 1, j + 1)
      .mul(at(i + 2, j + 2))
      .addProduct(at(i + 1, j + 2).neg(), at(i + 2, j + 1)),
  );
}

function determinant(m: Matrix, minors = cofactors(m)): Cx {
  return m.sliceRows(0, 1).mul(minors.sliceRows(0, 1).transpose()).at(0);
}

/** Newton's method squares the error, so a step this short ends at rounding. */
const LAST_STEP = 1e-8;
const SINGULAR = 1e-12;

/** P[M], by Newton's X → (γX + X⁻†/γ)/2 with Higham's scaling γ. Where M is singular and P has no value, `otherwise`. */
function unitaryPart(m: Matrix, otherwise: Matrix): Matrix {
  const [isSingular, others] = [
    determinant(m)
      .abs2()
      .lessThan(SINGULAR ** 2),
    otherwise.parts(),
  ];
  const x = variable(m.withParts(m.parts().map((part, k) => isSingular.select(others[k], part))));
  repeatWhile(() => {
    const old = x.get();
    const minors = cofactors(old);
    const inverse = minors.scale(determinant(old, minors).reciprocal()).map((entry) => entry.conj());
    const gamma = sqrt(sqrt(inverse.norm2().div(old.norm2())));
    const next = old.scale(gamma.mul(0.5)).addScaled(gamma.reciprocal().mul(0.5), inverse);
    x.set(next);
    return next
      .sub(old)
      .norm2()
      .greaterThan(LAST_STEP ** 2)
      .anyLane();
  });
  const unitary = x.get();
  if (m.rows === 1) return unitary;
  const angle = halfAngle(determinant(unitary)).mul(-2 / 3);
  return unitary.scale(new Cx(cos(angle), sin(angle)));
}

const apeKernel = memoize((layout: Layout) => {
  const signature = { out: linksOn(layout), u: linksOn(layout), axes: int, own: real, perStaple: real };
  return siteKernel('ape', layout, signature, (x, { out, u, axes, own, perStaple }) => {
    loop(0, axes, (mu) => {
      const staples = stapleSum(u, x, mu, groupOf(layout).colours, axes).adjoint();
      const link = u.at(x, mu);
      out.set(x, unitaryPart(link.scale(own).addScaled(perStaple, staples), link), mu);
    });
    loop(axes, x.dimension, (mu) => out.set(x, u.at(x, mu), mu));
  });
});

function apeStepper(start: GaugeField, alpha: number, axes: number): () => GaugeField {
  const target = alternatingGaugeFields(start.layout);
  let u = start;
  return () => {
    const out = target();
    apeKernel(u.layout)('all', { out, u, axes, own: 1 - alpha, perStaple: alpha / (2 * (axes - 1)) });
    return (u = out);
  };
}

/** A new field, or `u` itself where there is nothing to do: one spatial direction has no staples. */
export function smearLinks(u: GaugeField, { method, steps, weight, links }: LinkSmearing): GaugeField {
  const axes = u.layout.lattice.dimension - (links === 'spatial' ? 1 : 0);
  if (axes < 2) return u;
  const next =
    method === 'ape'
      ? apeStepper(u, weight, axes)
      : flowStepper(u, { action: 'wilson', scheme: 'euler', step: weight, axes });
  let smeared = u;
  for (let k = 0; k < steps; k++) smeared = next();
  return smeared;
}
