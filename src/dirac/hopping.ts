/**
 * The hopping term (Hψ)(x) = −½ Σ_μ [(1 − γ_μ) U_μ(x) ψ(x+μ) + (1 + γ_μ) U_μ(x−μ)† ψ(x−μ)], with the boundary signs.
 * Since 1 ± γ_μ = [1; ±s_μ†] [1, ±s_μ] has half rank, only half a spinor is multiplied by the link. H† flips the signs.
 */
import { memoize } from '../collections.js';
import { groupOf } from '../gauge/gauge-field.js';
import { variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Flag } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import type { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { HoppingLinks, HoppingLinksView, LinkStorage } from './hopping-links.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Spinor } from './spin.js';
import { chiralBlock, chiralities, spinorsOn, zeroSpinor } from './spin.js';

export interface Hop {
  readonly u: HoppingLinksView;
  readonly psi: (y: Site) => Spinor;
  readonly adjoint?: boolean;
  /** Set where every step stays inside a block, which never reorders the lanes. */
  readonly sameLane?: boolean;
}

/** `total` plus one of the 2d terms of (Hψ)(x). */
function addHop(total: Spinor, x: Site, direction: number, { u, psi, adjoint = false, sameLane = false }: Hop): Spinor {
  const [mu, forward] = [direction >> 1, direction % 2 === 0];
  const s = chiralBlock(x.dimension, mu).scale(forward === adjoint ? 1 : -1);
  const project = (y: Site): Matrix => {
    const [upper, lower] = chiralities(psi(y));
    return upper.addProduct(s, lower).transpose();
  };
  const neighbour = sameLane ? x.neighbour(direction).inStoredOrder() : x.neighbour(direction);
  let transported: Matrix;
  if (forward) {
    const projected = neighbour.evaluate(project);
    transported = u.link(x, mu, x.next()).mul(projected);
  } else {
    transported = neighbour.evaluate((y) => {
      const projected = project(y);
      return u.link(y, mu, x.next().neighbour(direction)).adjoint().mul(projected);
    });
  }
  const half = transported.transpose();
  return total.addScaled(u.factor(x, direction), Matrix.stack([half, s.adjoint().mul(half)]));
}

/** `start` plus those terms of (Hψ)(x) whose direction is `included` when the kernel runs. */
export function addSomeHops(start: Spinor, x: Site, hop: Hop, included: (direction: number) => Flag): Spinor {
  const total = variable(start);
  for (let direction = 0; direction < 2 * x.dimension; direction++) {
    when(included(direction), () => total.update((sofar) => addHop(sofar, x, direction, hop)));
  }
  return total.get();
}

/** `start` plus (Hψ)(x). */
export function addHops(start: Spinor, x: Site, hop: Hop): Spinor {
  let total = start;
  for (let direction = 0; direction < 2 * x.dimension; direction++) total = addHop(total, x, direction, hop);
  return total;
}

const hoppingKernel = memoize((layout: Layout, storage: LinkStorage, adjoint: boolean) => {
  const signature = { out: spinorsOn(layout), u: hoppingLinksOn(layout, storage), psi: spinorsOn(layout) };
  return siteKernel('hopping', layout, signature, (x, { out, u, psi }) =>
    out.set(x, addHops(zeroSpinor(layout), x, { u, psi: (y) => psi.at(y), adjoint })),
  );
});

/** Per output site, by the usual count: 1320 for SU(3) in four dimensions. */
export function hoppingFlops(layout: Layout): number {
  const [d, n] = [layout.lattice.dimension, groupOf(layout).colours];
  return 2 * d * (d * n + (d / 2) * n * (8 * n - 2)) + (2 * d - 1) * 2 * d * n;
}

/** out = Hψ or H†ψ on the region of `out`, which must not overlap ψ. */
export function applyHopping(out: Field, u: HoppingLinks, psi: Field, adjoint: boolean): void {
  const { layout, region } = out;
  hoppingKernel(layout, u.storage, adjoint)(region, { out, u, psi });
  countWork(hoppingFlops(layout) * layout.cellCount(region) * layout.lanes);
}
