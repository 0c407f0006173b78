/**
 * What differs between the kernels of the finest level and those of a coarse one. On the finest a site holds a spinor and
 * the lanes hold different blocks; on a coarse one the lanes run along the site's vector. Smoother, prolongator and
 * Galerkin product are written once, on this.
 */
import { memoize } from '../collections.js';
import type { Hop } from '../dirac/hopping.js';
import { addHops, addSomeHops, spinorHalo } from '../dirac/hopping.js';
import { hoppingLinksOn } from '../dirac/hopping-links.js';
import type { Form } from '../dirac/site-term.js';
import { siteTermOn } from '../dirac/site-term.js';
import { zeroSpinor } from '../dirac/spin.js';
import type { Fields } from '../dirac/stencil.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { variable, when } from '../kernel/control.js';
import type { Target } from '../kernel/kernel.js';
import { Matrix } from '../kernel/matrix.js';
import type { Pointer } from '../kernel/memory.js';
import { PACKED_UNIT } from '../kernel/packed.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, viewed } from '../kernel/parameters.js';
import { Planar, targetForRuns } from '../kernel/planar.js';
import type { Flag, Int } from '../kernel/values.js';
import type { Halo } from '../lattice/halo.js';
import { arrived } from '../lattice/halo.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import type { CoarseOperator, Operand } from './coarse-operator.js';
import { addBlockProduct, addPackedProduct, blocksOf, hopsOf, vectorHalo, vectorOn } from './coarse-operator.js';

export type LevelOperator = WilsonOperator | CoarseOperator;

/** A site's vector in memory. The upper half of the matrix has positive chirality. */
export interface SiteVector {
  /** It may meanwhile fetch the vector number `upcoming` of the same array. */
  load(upcoming?: Int): Matrix;
  store(value: Matrix): void;
}

export interface OperatorView<V> {
  /** `start` plus the hops into x, or those whose direction is `included`. With ψ as a function, they must stay inside the block. */
  addHops(start: Matrix, x: Site, psi: Operand | ((y: Site) => V), included?: (direction: number) => Flag): Matrix;
  siteTerm(x: Site, psi: V): Matrix;
  inverseSiteTerm(x: Site, psi: V): Matrix;
}

/** Lanes, and the shape of a site's vector in them. */
export interface Shaped {
  readonly target: Target;
  readonly zero: Matrix;
}

export interface LevelFormulas<V extends SiteVector = SiteVector> {
  readonly layout: Layout;
  /** The widest lanes, and the widest that keep the chiralities apart. */
  readonly whole: Shaped;
  readonly chiral: Shaped;
  /** Vector number `index` of an array. */
  vectorAt(start: Pointer, index: Int): V;
  /** Takes the operators for which `formulasOf` gives these formulas. */
  readonly operator: Parameter<LevelOperator, OperatorView<V>>;
}

const fineFormulas = memoize((layout: Layout, form: Form, inverseForm: Form): LevelFormulas => {
  const shaped = { target: layout, zero: zeroSpinor(layout) };
  const parts = bundle({
    links: hoppingLinksOn(layout, 'compact'),
    siteTerm: siteTermOn(layout, form),
    inverseSiteTerm: siteTermOn(layout, inverseForm),
  });
  const vectorAt = (start: Pointer, index: Int): SiteVector => {
    const place = (k: Int): Pointer => start.plusVectors(k, shaped.zero.parts().length);
    const at = place(index);
    return { load: (upcoming) => at.load(shaped.zero, upcoming && place(upcoming)), store: (value) => at.store(value) };
  };
  const hopOf = (psi: Operand | ((y: Site) => SiteVector)): Omit<Hop, 'u'> =>
    typeof psi === 'function'
      ? { psi: (y) => psi(y).load(), sameLane: true }
      : { ...psi, psi: (y, upcoming) => vectorAt(psi.origin, y.cell).load(upcoming().cell) };
  return {
    layout,
    whole: shaped,
    chiral: shaped,
    vectorAt,
    operator: viewed(
      derived(parts, (d: WilsonOperator) => d),
      ({ links: u, siteTerm, inverseSiteTerm }): OperatorView<SiteVector> => ({
        addHops(start, x, psi, included) {
          const hop = { u, ...hopOf(psi) };
          return included ? addSomeHops(start, x, hop, included) : addHops(start, x, hop);
        },
        siteTerm: (x, psi) => siteTerm(x, psi.load()),
        inverseSiteTerm: (x, psi) => inverseSiteTerm(x, psi.load()),
      }),
    ),
  };
});

const coarseFormulas = memoize((layout: Layout, n: number): LevelFormulas<Planar> => {
  const shaped = (run: number): Shaped => {
    const target = targetForRuns(layout.backend, layout.precision, run);
    return { target, zero: Matrix.zero(n / target.lanes, 1) };
  };
  const parts = derived(bundle({ m: hopsOf(n), a: blocksOf(n), inverse: blocksOf(n) }), (d: CoarseOperator) => ({
    m: d.hops,
    a: d.siteBlocks,
    inverse: d.inverseSiteBlocks(),
  }));
  return {
    layout,
    whole: shaped(n),
    chiral: shaped(n / 2),
    vectorAt: (start, index) => new Planar(start, n).next(index),
    operator: viewed(parts, ({ m, a, inverse }): OperatorView<Planar> => ({
      addHops(start, x, psi, included) {
        const hops = variable(start.scale(0));
        const at = typeof psi === 'function' ? psi : (y: Site): Planar => vectorOn(y, n, psi);
        for (let k = 0; k < 2 * x.dimension; k++) {
          const add = (): void => hops.update((total) => addPackedProduct(total, m(x, k), at(x.neighbour(k))));
          if (included) when(included(k), add);
          else add();
        }
        return start.addScaled(PACKED_UNIT, hops.get());
      },
      siteTerm: (x, psi) => addBlockProduct(psi.zero(), a(x), psi),
      inverseSiteTerm: (x, psi) => addBlockProduct(psi.zero(), inverse(x), psi),
    })),
  };
});

/** What the hops of `d` need of these fields from other ranks, once it is here. */
export function haloFor(d: LevelOperator, psi: Fields): Halo | undefined {
  return arrived(d instanceof WilsonOperator ? spinorHalo(d.links, psi, false) : vectorHalo(psi));
}

export function formulasOf(d: LevelOperator): LevelFormulas {
  return d instanceof WilsonOperator
    ? fineFormulas(d.layout, d.siteTerm.form, d.inverseSiteTerm.form)
    : coarseFormulas(d.layout, d.n);
}
