/**
 * The hopping term (Hψ)(x) = Σ_μ [(1 − γ_μ) W_μ(x) ψ(x+μ) + (1 + γ_μ) W_μ(x−μ)† ψ(x−μ)].
 * The operator's links W = −½ U carry the factor and the boundary signs, so that D is its site term plus H.
 * Since 1 ± γ_μ = [1; ±s_μ†] [1, ±s_μ] has half rank, only half a spinor is multiplied by the link. H† flips the signs.
 */
import { memoize } from '../collections.js';
import type { GaugeField, Links } from '../gauge/gauge-field.js';
import { emptyGaugeField, groupOf, linksOn } from '../gauge/gauge-field.js';
import { loop, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { real } from '../kernel/parameters.js';
import type { Flag } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { Spinor } from './spin.js';
import { chiralBlock, chiralities, spinorsOn } from './spin.js';

export type Boundary = 'antiperiodic' | 'periodic';

export interface Hop {
  readonly w: Links;
  readonly psi: (y: Site) => Spinor;
  readonly adjoint?: boolean;
  /** Set where every step stays inside a block, which saves reordering the lanes. */
  readonly sameLane?: boolean;
}

/** One of the 2d terms of (Hψ)(x). */
function hopFrom(x: Site, direction: number, { w, psi, adjoint = false, sameLane = false }: Hop): Spinor {
  const [mu, forward] = [direction >> 1, direction % 2 === 0];
  const s = chiralBlock(x.dimension, mu).scale(forward === adjoint ? 1 : -1);
  const project = (y: Site): Matrix => {
    const [upper, lower] = chiralities(psi(y));
    return upper.addProduct(s, lower);
  };
  const transport = (link: Matrix, half: Matrix): Matrix => half.mul(link.transpose());
  const neighbour = sameLane ? x.neighbour(direction).inStoredOrder() : x.neighbour(direction);
  const half = forward
    ? transport(w.at(x, mu), neighbour.evaluate(project))
    : neighbour.evaluate((y) => transport(w.at(y, mu).adjoint(), project(y)));
  return Matrix.stack([half, s.adjoint().mul(half)]);
}

/** `start` plus those terms of (Hψ)(x) whose direction is `included` when the kernel runs. */
export function addSomeHops(start: Spinor, x: Site, hop: Hop, included: (direction: number) => Flag): Spinor {
  const total = variable(start);
  for (let direction = 0; direction < 2 * x.dimension; direction++) {
    when(included(direction), () => total.update((sofar) => sofar.add(hopFrom(x, direction, hop))));
  }
  return total.get();
}

const hoppingKernel = memoize((layout: Layout, adjoint: boolean) =>
  siteKernel('hopping', layout, { out: spinorsOn(layout), w: linksOn(layout), psi: spinorsOn(layout) }, (x, { out, w, psi }) => {
    const hop = { w, psi: (y: Site): Spinor => psi.at(y), adjoint };
    let total = hopFrom(x, 0, hop);
    for (let direction = 1; direction < 2 * x.dimension; direction++) total = total.add(hopFrom(x, direction, hop));
    out.set(x, total);
  }),
);

/** Per output site, by the usual count: 1320 for SU(3) in four dimensions. */
export function hoppingFlops(layout: Layout): number {
  const [d, n] = [layout.lattice.dimension, groupOf(layout).colours];
  return 2 * d * (d * n + (d / 2) * n * (8 * n - 2)) + (2 * d - 1) * 2 * d * n;
}

/** out = Hψ or H†ψ on the region of `out`, which must not overlap ψ. */
export function applyHopping(out: Field, w: GaugeField, psi: Field, adjoint: boolean): void {
  const { layout, region } = out;
  hoppingKernel(layout, adjoint)(region, { out, w, psi });
  countWork(hoppingFlops(layout) * layout.cellCount(region) * layout.lanes);
}

const hoppingLinksKernel = memoize((layout: Layout) => {
  const signature = { w: linksOn(layout), u: linksOn(layout), lastSliceStart: real, sign: real };
  return siteKernel('hopping_links', layout, signature, (x, { w, u, lastSliceStart, sign }) => {
    const time = x.dimension - 1;
    loop(0, time, (mu) => w.set(x, u.at(x, mu).scale(-0.5), mu));
    w.set(x, u.at(x, time).scale(x.index().toReal().lessThan(lastSliceStart).select(1, sign).mul(-0.5)), time);
  });
});

export function hoppingLinks(u: GaugeField, boundary: Boundary): GaugeField {
  const { volume, timeExtent } = u.layout.lattice;
  const w = emptyGaugeField(u.layout);
  const sign = boundary === 'periodic' ? 1 : -1;
  hoppingLinksKernel(u.layout)('all', { w, u, lastSliceStart: volume - volume / timeExtent, sign });
  return w;
}
