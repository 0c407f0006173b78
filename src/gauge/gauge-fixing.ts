/**
 * Landau and Coulomb gauge: a transformation U_μ(x) → g(x) U_μ(x) g(x+μ)† to a local maximum of Σ Re tr U_μ(x), over all
 * directions or the spatial ones. The sum depends on one site's g as Re tr K, with K(x) = Σ_μ [U_μ(x) + U_μ(x−μ)†] of the
 * transformed links, and the part Δ of K in the algebra is the divergence of A. It is driven to zero by overrelaxation
 * on the subgroups, one parity at a time. Mandula and Ogilvie, "Efficient gauge fixing via overrelaxation".
 * Only g is iterated, so the links take one rounding however many sweeps there are.
 */
import { memoize } from '../collections.js';
import { RunError } from '../errors.js';
import { accumulate, loop } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int, real } from '../kernel/parameters.js';
import type { Int, Real } from '../kernel/values.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import { PARITIES } from '../lattice/layout.js';
import type { FieldView, Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { GaugeField, Links } from './gauge-field.js';
import { emptyGaugeField, groupOf, linksOn, matricesOn, matrixField } from './gauge-field.js';
import { algebraPart } from './group.js';
import { overshoot } from './subgroup-moves.js';

export interface GaugeFixing {
  readonly gauge: 'landau' | 'coulomb';
  /** For θ. */
  readonly tolerance?: number | undefined;
  readonly maxSweeps?: number | undefined;
}

export interface FixedGauge {
  readonly u: GaugeField;
  /** g, a colour matrix on each site. */
  readonly transformation: Field;
  /** The mean of Re tr U / N over the directions that were fixed. */
  readonly functional: number;
  /** The mean of tr Δ†Δ / N. */
  readonly theta: number;
  readonly sweeps: number;
}

export const GAUGE_FIXING_DEFAULTS = { tolerance: 1e-14, maxSweeps: 100_000 };

export function unfinishedFixing(theta: number, work: string, tolerance: number): RunError {
  return new RunError(
    `gauge fixing stands at θ = ${theta.toPrecision(2)} after ${work}, short of ${tolerance}; raise --gauge-sweeps or --gauge-tol`,
  );
}

const identityKernel = memoize((layout: Layout) =>
  siteKernel('unit_matrices', layout, { g: matricesOn(layout) }, (x, { g }) =>
    g.set(x, Matrix.identity(groupOf(layout).colours)),
  ),
);

function linkSum(u: Links, g: FieldView<Matrix>, x: Site, axes: Int, colours: number): Matrix {
  const neighbours = accumulate(0, axes, Matrix.zero(colours), (total, mu) =>
    total
      .addProduct(u.at(x, mu), g.at(x.forward(mu)).adjoint())
      .add(x.backward(mu).evaluate((y) => g.at(y).mul(u.at(y, mu)).adjoint())),
  );
  return g.at(x).mul(neighbours);
}

/** Moves g on one parity, and sums Re tr K and tr Δ†Δ as they were before. With ω = 0 it moves nothing. */
const relaxKernel = memoize((layout: Layout) => {
  const group = groupOf(layout);
  const signature = { g: matricesOn(layout), u: linksOn(layout), axes: int, omega: real };
  return siteKernel('relax_gauge', layout, signature, (x, { g, u, axes, omega }): Real[] => {
    const before = linkSum(u, g, x, axes, group.colours);
    let [k, moved] = [before, g.at(x)];
    for (const subgroup of group.subgroups) {
      const q = subgroup.basis.map((unit) => unit.mul(k).trace().re);
      const rotation = overshoot(subgroup, q, omega);
      [k, moved] = [rotation.mul(k), rotation.mul(moved)];
    }
    g.set(x, group.project(moved));
    return [before.trace().re, algebraPart(before).norm2()];
  });
});

const transformKernel = memoize((layout: Layout) => {
  const signature = { out: linksOn(layout), u: linksOn(layout), g: matricesOn(layout) };
  return siteKernel('transform_gauge', layout, signature, (x, { out, u, g }) =>
    loop(0, x.dimension, (mu) =>
      out.set(
        x,
        g
          .at(x)
          .mul(u.at(x, mu))
          .mul(g.at(x.forward(mu)).adjoint()),
        mu,
      ),
    ),
  );
});

/** The best ω is 2/(1 + c/L). Smooth fields would like c a little above 3, and rough ones a little below. */
function relaxationFactor(extents: readonly number[]): number {
  return 2 / (1 + 3 / Math.max(4, ...extents));
}

/** Gauge fixing, a sweep at a time: it yields θ after each, and returns the result. `u` stays as it is. */
export function* gaugeFixingSweeps(u: GaugeField, fixing: GaugeFixing): Generator<number, FixedGauge> {
  const { gauge, tolerance = GAUGE_FIXING_DEFAULTS.tolerance, maxSweeps = GAUGE_FIXING_DEFAULTS.maxSweeps } = fixing;
  const { layout } = u;
  const { dimension, volume, extents } = layout.lattice;
  const axes = gauge === 'landau' ? dimension : dimension - 1;
  const [g, count] = [matrixField(layout), volume * groupOf(layout).colours];
  const sweep = (omega: number): { functional: number; theta: number } => {
    const [even, odd] = PARITIES.map((parity) => [...relaxKernel(layout)(parity, { g, u, axes, omega })]);
    return { functional: (even[0] + odd[0]) / (2 * axes * count), theta: (even[1] + odd[1]) / count };
  };

  identityKernel(layout)('all', { g });
  let [state, sweeps] = [sweep(0), 0];
  while (!(state.theta <= tolerance)) {
    if (sweeps === maxSweeps) throw unfinishedFixing(state.theta, `${sweeps} sweeps`, tolerance);
    state = sweep(relaxationFactor(extents.slice(0, axes)));
    sweeps++;
    // What a sweep sees on its way is only an estimate of where it ends.
    if (state.theta <= tolerance || sweeps === maxSweeps) state = sweep(0);
    yield state.theta;
  }
  const out = emptyGaugeField(layout);
  transformKernel(layout)('all', { out, u, g });
  return { u: out, transformation: g, ...state, sweeps };
}
