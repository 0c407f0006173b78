/**
 * The coarse operator D_c = PᴴDP, a few columns at a time. The site block takes D's site term and the hops inside a
 * block; the forward block along μ takes the hops through the block's forward face. As the hopping term is γ₅-Hermitian
 * and P commutes with γ₅, the backward blocks follow from those: M(x, −μ) = γ₅ M(x−μ, +μ)† γ₅.
 */
import { batches, memoize } from '../collections.js';
import type { Fields } from '../dirac/stencil.js';
import type { RealArray } from '../kernel/backend.js';
import { loop, variable, when } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import { loadPacked, PACKED_UNIT, packedArray, storePacked } from '../kernel/packed.js';
import { int, ints } from '../kernel/parameters.js';
import { targetForRuns } from '../kernel/planar.js';
import type { Flag, Int } from '../kernel/values.js';
import { batchKernel, fieldOrigins } from '../lattice/batch.js';
import { blockKernel } from '../lattice/blocks.js';
import { Field } from '../lattice/field.js';
import { gatherParts } from '../lattice/gathering.js';
import { ghostsOf } from '../lattice/ghosts.js';
import { arrived, haloOn, startExchange } from '../lattice/halo.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import { blocksOf, CoarseOperator, forEntries, hopsOf, vectorsOf } from './coarse-operator.js';
import type { LevelFormulas, LevelOperator } from './level-formulas.js';
import { formulasOf, haloFor } from './level-formulas.js';
import type { Prolongator } from './prolongator.js';
import { transferOf } from './prolongator.js';

/** Stands for the site block in place of a direction. It is a backward one, which is never projected. */
const SITE_BLOCK = 1;

/** Pᴴ times the part of D that makes one kind of block, on a batch of fine fields. */
const projectKernel = memoize((level: LevelFormulas, vectors: number) =>
  blockKernel(
    'galerkin',
    level.layout,
    {
      transfer: transferOf(level, vectors),
      d: level.operator,
      fine: fieldOrigins,
      halo: haloOn(level.layout),
      direction: int,
    },
    (block, { transfer, d, fine, halo, direction }) => {
      const isSiteBlock = direction.equals(SITE_BLOCK);
      const included = (x: Site, k: number): Flag => {
        const inside = isSiteBlock.and(block.isExit(x, k).not());
        return k % 2 === 0 ? inside.or(direction.equals(k)) : inside;
      };
      const imageAt = (x: Site, column: Int): Matrix => {
        const [start, origin] = [variable(level.chiral.zero), fine(column)];
        when(isSiteBlock, () => start.set(d.siteTerm(x, level.vectorAt(origin, x.cell))));
        return d.addHops(start.get(), x, { origin, halo, column }, (k) => included(x, k));
      };
      transfer.restrict(block, (add) =>
        block.forSites((x) => when(isSiteBlock.or(block.isExit(x, direction)), () => add(x, (k) => imageAt(x, k)))),
      );
    },
    level.chiral.target,
  ),
);

const storeKernel = memoize((layout: Layout, n: number) =>
  batchKernel(
    'galerkin_columns',
    layout,
    { a: blocksOf(n), m: hopsOf(n), columns: vectorsOf(n), first: int, direction: int },
    (x, k, { a, m, columns, first, direction }) => {
      const [j, column] = [first.add(k), columns(k, x).load()];
      when(direction.equals(SITE_BLOCK), () => a(x).next(j).store(column));
      when(direction.equals(SITE_BLOCK).not(), () => storePacked(m(x, direction).plus(j.mul(n)), column));
    },
    targetForRuns(layout.backend, layout.precision, n),
  ),
);

const backwardKernel = memoize((layout: Layout, n: number) =>
  siteKernel('backward_blocks', layout, { m: hopsOf(n), halo: ints }, (x, { m, halo }) =>
    loop(0, x.dimension, (mu) => {
      const [y, backward] = [x.backward(mu), m(x, mu.mul(2).add(1))];
      const forward = y.locate(m(y, mu.mul(2)), (ghost) => halo.plus(ghost.mul(n * n)));
      forEntries(n, (i, j) => {
        const sameChirality = i.div(n / 2).equals(j.div(n / 2));
        const entry = loadPacked(forward.plus(i.mul(n).add(j)), Matrix.zero(1)).adjoint();
        storePacked(
          backward.plus(j.mul(n).add(i)),
          entry.scale(
            sameChirality
              .toReal()
              .sub(0.5)
              .mul(2 * PACKED_UNIT),
          ),
        );
      });
    }),
  ),
);

/** For each ghost, its forward block along the axis that leads to it. */
function forwardBlocksOfGhosts(layout: Layout, n: number, m: Int32Array): Int32Array {
  if (!layout.lattice.partition.isSplit) return m;
  const [{ cells, directions }, size] = [ghostsOf(layout, 'faces'), n * n];
  const words = ({ buffer, byteOffset, length }: RealArray): Int32Array => new Int32Array(buffer, byteOffset, length);
  const fill = (out: RealArray): void =>
    cells.forEach((cell, ghost) => {
      const block = 2 * (cell * layout.lattice.dimension + (directions[ghost] >> 1));
      words(out).set(m.subarray(block * size, (block + 1) * size), ghost * size);
    });
  return words(
    arrived(startExchange(layout, { reach: 'faces', region: 'all', columns: 1, elements: size, fill })).data,
  );
}

/** `work` are fine fields, which are overwritten. Their number is that of the columns taken at a time. */
export function galerkin(d: LevelOperator, p: Prolongator, work: Fields): CoarseOperator {
  const [layout, n, directions] = [p.coarseLayout, 2 * p.vectors, 2 * d.layout.lattice.dimension];
  const [a, m] = [new Field(layout, 2 * n * n), packedArray(layout.backend, layout.cells * directions * n * n)];
  const allColumns = work.map(() => new Field(layout, 2 * n));
  for (const unknowns of batches(0, n, work.length)) {
    const [fine, columns] = [work.slice(0, unknowns.length), allColumns.slice(0, unknowns.length)];
    p.columns(fine, unknowns[0]);
    const halo = haloFor(d, fine);
    for (let direction = 0; direction < directions; direction++) {
      if (direction % 2 === 1 && direction !== SITE_BLOCK) continue;
      projectKernel(formulasOf(d), p.vectors)({}, { transfer: { p, coarse: columns }, d, fine, halo, direction });
      gatherParts(d.layout, columns);
      storeKernel(layout, n)(columns, { a, m, columns, first: unknowns[0], direction });
    }
  }
  backwardKernel(layout, n)('all', { m, halo: forwardBlocksOfGhosts(layout, n, m) });
  return new CoarseOperator(n, a, m);
}
