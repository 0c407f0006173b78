/**
 * The hopping term (Hψ)(x) = −½ Σ_μ [(1 − γ_μ) U_μ(x) ψ(x+μ) + (1 + γ_μ) U_μ(x−μ)† ψ(x−μ)], with the boundary signs.
 * Since 1 ± γ_μ = [1; ±s_μ†] [1, ±s_μ] has half rank, only half a spinor is multiplied by the link. H† flips the signs.
 * So a rank sends its neighbours half spinors, already multiplied by its own link for their backward hops.
 */
import { memoize, tabulate } from '../collections.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { RealArray } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { variable, when } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { Matrix } from '../kernel/matrix.js';
import { Records } from '../kernel/memory.js';
import { int, ints, reals } from '../kernel/parameters.js';
import { recording } from '../kernel/tracer.js';
import type { Flag, IntLike } from '../kernel/values.js';
import type { Batch } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { fieldsOf } from '../lattice/batch.js';
import type { Field } from '../lattice/field.js';
import { ghostsOf } from '../lattice/ghosts.js';
import type { Halo, HaloView } from '../lattice/halo.js';
import { columnOf, haloOn, overlapping, startExchange } from '../lattice/halo.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel, sitesOf } from '../lattice/site.js';
import type { HoppingLinks, HoppingLinksView, LinkStorage } from './hopping-links.js';
import { hoppingLinksOn } from './hopping-links.js';
import type { Spinor } from './spin.js';
import { chiralBlock, chiralities, spinorsOn, zeroSpinor } from './spin.js';

export interface Hop {
  readonly u: HoppingLinksView;
  /** It is also told where the same hop into the next site will come from, for prefetching. */
  readonly psi: (y: Site, upcoming: () => Site) => Spinor;
  readonly adjoint?: boolean;
  /** Set where every step stays inside a block, which never reorders the lanes. */
  readonly sameLane?: boolean;
  /** On a split lattice: the halo from `spinorHalo`, and which of its fields ψ is. */
  readonly halo?: HaloView | undefined;
  readonly column?: IntLike;
}

const zeroHalf = (psi: Spinor): Matrix => Matrix.zero(psi.columns, psi.rows / 2);

function signedBlock(dimension: number, direction: number, adjoint = false): Matrix {
  return chiralBlock(dimension, direction >> 1).scale((direction % 2 === 0) === adjoint ? 1 : -1);
}

/** What the site y gives to the hop that reaches it in this direction. The link on the `upcoming` site is prefetched. */
function halfSpinor(y: Site, direction: number, { u, psi, adjoint }: Hop, upcoming: () => Site): Matrix {
  const [upper, lower] = chiralities(psi(y, upcoming));
  const projected = upper.addProduct(signedBlock(y.dimension, direction, adjoint), lower).transpose();
  return direction % 2 === 0
    ? projected
    : u
        .link(y, direction >> 1, upcoming())
        .adjoint()
        .mul(projected);
}

/** One of the 2d terms of (Hψ)(x), without its factor ∓½. It has the shape of `like`. */
function hopTerm(like: Spinor, x: Site, direction: number, hop: Hop): Spinor {
  const { u, adjoint, sameLane = false, halo, column = 0 } = hop;
  const [s, zero] = [signedBlock(x.dimension, direction, adjoint), zeroHalf(like)];
  const neighbour = sameLane ? x.neighbour(direction).inStoredOrder() : x.neighbour(direction);
  const given = neighbour.evaluateOr(
    (y) => halfSpinor(y, direction, hop, () => x.next().neighbour(direction)),
    zero,
    halo && ((ghost) => halo(ghost, column, zero.parts().length * recording().lanes)),
  );
  const transported = direction % 2 === 0 ? u.link(x, direction >> 1, x.next()).mul(given) : given;
  const half = transported.transpose();
  return Matrix.stack([half, s.adjoint().mul(half)]);
}

/** `start` plus those terms of (Hψ)(x) whose direction is `included` when the kernel runs. */
export function addSomeHops(start: Spinor, x: Site, hop: Hop, included: (direction: number) => Flag): Spinor {
  const total = variable(start);
  for (let direction = 0; direction < 2 * x.dimension; direction++) {
    when(included(direction), () => {
      const term = hopTerm(start, x, direction, hop);
      total.update((sofar) => sofar.addScaled(hop.u.factor(x, direction), term));
    });
  }
  return total.get();
}

/** `start` plus (Hψ)(x). The terms are added last, colour by colour: a running sum would not fit in the registers beside them. */
export function addHops(start: Spinor, x: Site, hop: Hop): Spinor {
  const terms = tabulate(2 * x.dimension, (direction) => hopTerm(start, x, direction, hop));
  const signs = terms.map((_, direction) => hop.u.factor(x, direction).mul(-2));
  const sumAt = (spin: number, colour: number): Cx =>
    terms.reduce((total, term, k) => total.add(term.at(spin, colour).scale(signs[k])), Cx.zero);
  return start
    .transpose()
    .map((entry, colour, spin) => entry.add(sumAt(spin, colour).scale(-0.5)))
    .transpose();
}

const haloKernel = memoize((layout: Layout, storage: LinkStorage, adjoint: boolean) => {
  const zero = zeroSpinor(layout);
  const signature = {
    ...{ out: reals(), siteOf: sitesOf(layout), ghosts: ints, cells: ints, directions: ints, columns: int },
    ...{ u: hoppingLinksOn(layout, storage), psi: fieldsOf(zero) },
  };
  return kernel(
    'half_spinors',
    layout,
    signature,
    (item, { out, siteOf, ghosts, cells, directions, columns, u, psi }) => {
      const [ghost, k] = [ghosts.plus(item.div(columns)).int(), item.mod(columns)];
      const [y, own, source] = [siteOf(cells.plus(ghost).int()), directions.plus(ghost).int(), psi(k)];
      const halves = new Records(out, zeroHalf(zero));
      for (let direction = 0; direction < 2 * y.dimension; direction++) {
        const hop = { u, psi: (z: Site) => source.at(z), adjoint };
        when(own.equals(direction), () =>
          halves.set(
            ghost.mul(columns).add(k),
            halfSpinor(y, direction, hop, () => y.next()),
          ),
        );
      }
    },
  );
});

/** Starts to exchange what Hψ or H†ψ needs from other ranks, for each of the fields. */
export function spinorHalo(u: HoppingLinks, psi: Batch<Field>, adjoint: boolean): Halo | undefined {
  const [{ layout, region, components }, columns] = [psi[0], psi.length];
  if (!layout.lattice.partition.isSplit) return undefined;
  const { cells, directions } = ghostsOf(layout, 'faces');
  const fill = (out: RealArray, ghosts: Int32Array): void =>
    void haloKernel(layout, u.storage, adjoint)(
      ghosts.length * columns,
      { out, siteOf: layout, ghosts, cells, directions, columns, u, psi },
      20 * components,
    );
  return startExchange(layout, { reach: 'faces', region, columns, elements: (components / 2) * layout.lanes, fill });
}

const hoppingKernel = memoize((layout: Layout, storage: LinkStorage, adjoint: boolean) => {
  const signature = {
    out: spinorsOn(layout),
    u: hoppingLinksOn(layout, storage),
    psi: spinorsOn(layout),
    halo: haloOn(layout),
  };
  return siteKernel('hopping', layout, signature, (x, { out, u, psi, halo }) =>
    out.set(x, addHops(zeroSpinor(layout), x, { u, psi: (y) => psi.at(y), adjoint, halo }), 0, x.next()),
  );
});

/** Per output site, by the usual count: 1320 for SU(3) in four dimensions. */
export function hoppingFlops(layout: Layout): number {
  const [d, n] = [layout.lattice.dimension, groupOf(layout).colours];
  return 2 * d * (d * n + (d / 2) * n * (8 * n - 2)) + (2 * d - 1) * 2 * d * n;
}

/** Each out = Hψ or H†ψ on the region of `outs`, which must not overlap ψ. */
export function applyHopping(outs: Batch<Field>, u: HoppingLinks, psi: Batch<Field>, adjoint: boolean): void {
  const [{ layout, region }, halo] = [outs[0], spinorHalo(u, psi, adjoint)];
  const run = hoppingKernel(layout, u.storage, adjoint);
  overlapping(halo, (zone) =>
    outs.forEach((out, k) => run(region, { out, u, psi: psi[k], halo: columnOf(halo, k) }, zone)),
  );
  countWork(outs.length * hoppingFlops(layout) * layout.siteCount(region));
}
