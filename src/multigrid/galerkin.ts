/**
 * The coarse operator D_c = PᴴDP. The site block takes D's site term and the hops inside a block; the forward block
 * along μ takes the hops through the block's forward face. As the hopping term is γ₅-Hermitian and P commutes with γ₅,
 * the backward blocks follow from those: M(x, −μ) = γ₅ M(x−μ, +μ)† γ₅.
 */
import { memoize } from '../collections.js';
import { addSomeHops } from '../dirac/hopping.js';
import { hoppingLinksOn } from '../dirac/hopping-links.js';
import type { Form } from '../dirac/site-term.js';
import { siteTermOn } from '../dirac/site-term.js';
import type { Spinor } from '../dirac/spin.js';
import { chiralities, zeroSpinor } from '../dirac/spin.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { loop, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { int, localArray } from '../kernel/parameters.js';
import type { Flag, Int } from '../kernel/values.js';
import { blockKernel, coarseLayoutOf } from '../lattice/blocks.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import { blocksOf, CoarseOperator, forEntries } from './coarse-operator.js';
import type { Prolongator } from './prolongator.js';
import { chiralDots, columnsOn, planarField } from './prolongator.js';

/** Stands for the site block in place of a direction. It is a backward one, which is never projected. */
const SITE_BLOCK = 1;

/** Fills the two columns that test vector j gives, of the site block or else of the block of one forward direction. */
const projectKernel = memoize((layout: Layout, form: Form, vectors: number) => {
  const n = 2 * vectors;
  const signature = {
    out: planarField(n),
    siteStride: int,
    direction: int,
    column: columnsOn(layout),
    u: hoppingLinksOn(layout, 'compact'),
    a: siteTermOn(layout, form),
    images: localArray(zeroSpinor(layout)),
  };
  return blockKernel(
    'galerkin',
    layout,
    signature,
    (block, { out, siteStride, direction, column, u, a, images }, j) => {
      const isSiteBlock = direction.equals(SITE_BLOCK);
      const forContributingSites = (body: (x: Site, number: Int) => void): void =>
        block.forSites((x, number) => when(isSiteBlock.or(block.isExit(x, direction)), () => body(x, number)));

      loop(0, 2, (chirality) => {
        const psi = (y: Site): Spinor =>
          Matrix.stack(chiralities(column(j).at(y)).map((half, c) => half.scale(chirality.equals(c).toReal())));
        forContributingSites((x, number) => {
          const included = (k: number): Flag => {
            const inside = isSiteBlock.and(block.isExit(x, k).not());
            return k % 2 === 0 ? inside.or(direction.equals(k)) : inside;
          };
          const start = a(x, psi(x)).scale(isSiteBlock.toReal());
          images.set(number.mul(2).add(chirality), addSomeHops(start, x, { u, psi }, included));
        });
      });

      const firstColumn = out.next(direction.sub(direction.mod(2)).mul(n));
      const distances = block.coarseCells().mul(siteStride.toWord());
      loop(0, vectors, (i) => {
        const dots = variable(Matrix.zero(4, 1));
        forContributingSites((x, number) => {
          const left = column(i).at(x);
          const terms = [0, 1].map((chirality) => chiralDots(left, images.get(number.mul(2).add(chirality))));
          dots.update((total) => total.add(Matrix.stack(terms)));
        });
        dots
          .get()
          .flat()
          .forEach((value, k) => {
            firstColumn.next(j.add((k >> 1) * vectors)).setEntry(i.add((k % 2) * vectors), value, distances);
          });
      });
    },
  );
});

const backwardKernel = memoize((layout: Layout, n: number) =>
  siteKernel('backward_blocks', layout, { m: blocksOf(n, 2 * layout.lattice.dimension) }, (x, { m }) =>
    loop(0, x.dimension, (mu) => {
      const [forward, backward] = [m(x.backward(mu), mu.mul(2)), m(x, mu.mul(2).add(1))];
      forEntries(n, (i, j) => {
        const sign = i
          .div(n / 2)
          .equals(j.div(n / 2))
          .toReal()
          .mul(2)
          .sub(1);
        backward.next(j).setEntry(i, forward.next(i).entry(j).conj().scale(sign));
      });
    }),
  ),
);

/** `recycled` gives up its memory to the new operator. */
export function galerkin(d: WilsonOperator, p: Prolongator, recycled?: CoarseOperator): CoarseOperator {
  const { layout, links: u, siteTerm: a } = d;
  const [coarse, n, directions] = [coarseLayoutOf(layout), 2 * p.vectors, 2 * layout.lattice.dimension];
  const siteBlocks = recycled?.siteBlocks ?? new Field(coarse, 2 * n * n);
  const hoppingBlocks = recycled?.hoppingBlocks ?? new Field(coarse, 2 * n * n * directions);
  const project = (out: Field, direction: number): void => {
    const args = {
      out,
      siteStride: out.components,
      direction,
      column: p,
      u,
      a,
      images: 2 * layout.tiling.block.volume,
    };
    projectKernel(layout, a.form, p.vectors)({ tasks: p.vectors }, args);
  };
  project(siteBlocks, SITE_BLOCK);
  for (let direction = 0; direction < directions; direction += 2) project(hoppingBlocks, direction);
  backwardKernel(coarse, n)('all', { m: hoppingBlocks });
  return new CoarseOperator(n, siteBlocks, hoppingBlocks);
}
