/**
 * The aggregation prolongator P: N test vectors, cut into one aggregate per block and chirality and orthonormalised in
 * each. So PᴴP = 1, to the 16 bits in which P is stored, and γ₅P = Pγ₅. Frommer, Kahl, Krieg, Leder and Rottmann, "An
 * adaptive aggregation based domain decomposition multilevel method for the lattice Wilson Dirac operator".
 * A coarse site holds 2N complex numbers, those of positive chirality first, as a `Planar` vector.
 */
import { memoize } from '../collections.js';
import { chiralities } from '../dirac/spin.js';
import type { Fields } from '../dirac/stencil.js';
import { Cx } from '../kernel/complex.js';
import { accumulate, loop, repeatWhile, variable } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Pointer } from '../kernel/memory.js';
import { loadPacked, PACKED_UNIT, packedArray, storePacked } from '../kernel/packed.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, int, ints, localArray, viewed } from '../kernel/parameters.js';
import { Planar } from '../kernel/planar.js';
import type { Int } from '../kernel/values.js';
import { sqrt } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { batchKernel, fieldOrigins } from '../lattice/batch.js';
import type { Block } from '../lattice/blocks.js';
import { blockKernel, coarseCellsOf } from '../lattice/blocks.js';
import { gatherParts } from '../lattice/gathering.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import type { LevelFormulas } from './level-formulas.js';

const halfOf = ({ chiral }: LevelFormulas): Matrix => chiralities(chiral.zero)[0];

/** P lies site by site, so that a batch reads each site's part once. The formula gets the entries of coarse unknown j. */
function entriesOf(level: LevelFormulas, vectors: number): Parameter<Int32Array, (x: Site, j: Int) => Pointer> {
  return viewed(
    ints,
    (start) => (x, j) => start.plusVectors(x.cell.mul(2 * vectors).add(j), halfOf(level).flat().length),
  );
}

/** A vector that keeps less of its squared length than this is far from orthogonal in single precision, and takes a second pass. */
const CANCELLATION = 0.01;

const spanKernel = memoize((level: LevelFormulas, vectors: number) => {
  const half = halfOf(level);
  const signature = { out: entriesOf(level, vectors), tests: fieldOrigins, volume: int, local: localArray(half) };
  return blockKernel(
    'span_aggregates',
    level.layout,
    signature,
    (block, { out, tests, volume, local }, chirality) => {
      const at = (j: Int, site: Int): Int => j.mul(volume).add(site);
      const dot = (i: Int, j: Int): Cx =>
        block.total(
          accumulate(0, volume, Cx.zero, (total, n) => total.add(local.get(at(i, n)).dot(local.get(at(j, n))))),
        );
      loop(0, vectors, (j) => {
        block.forSites((x, n) => {
          const [upper, lower] = chiralities(level.vectorAt(tests(j), x.cell).load());
          local.set(at(j, n), upper.scale(chirality.equals(0).toReal()).addScaled(chirality.toReal(), lower));
        });
        repeatWhile((pass) => {
          const before = dot(j, j).re;
          loop(0, j, (i) => {
            const overlap = dot(i, j).neg();
            loop(0, volume, (n) => local.update(at(j, n), (v) => v.addScaled(overlap, local.get(at(i, n)))));
          });
          const after = dot(j, j).re;
          const factor = sqrt(after.add(1e-36)).reciprocal();
          loop(0, volume, (n) => local.update(at(j, n), (v) => v.scale(factor)));
          return pass.equals(0).and(after.lessThan(before.mul(CANCELLATION)).anyLane());
        });
        block.forSites((x, n) => storePacked(out(x, chirality.mul(vectors).add(j)), local.get(at(j, n))));
      });
    },
    level.chiral.target,
  );
});

/** The two ways between a batch of coarse fields and the sites of one block cell. */
export interface Transfer {
  /** `visit` goes over the sites, and hands over the value of each column wherever those are not zero. */
  restrict(block: Block, visit: (add: (x: Site, value: (column: Int) => Matrix) => void) => void): void;
  prolong(block: Block, store: (x: Site, column: Int, value: Matrix) => void): void;
}

export function transferOf(
  level: LevelFormulas,
  vectors: number,
): Parameter<{ p: Prolongator; coarse: Fields }, Transfer> {
  const [half, n] = [halfOf(level), 2 * vectors];
  const parts = derived(
    bundle({
      entries: entriesOf(level, vectors),
      cells: ints,
      coarse: fieldOrigins,
      count: int,
      local: localArray(Cx.zero),
      halves: localArray(half),
    }),
    ({ p, coarse }: { p: Prolongator; coarse: Fields }) => ({
      entries: p.data,
      cells: p.coarseCells,
      coarse,
      count: coarse.length,
      local: n * coarse.length,
      halves: 2 * coarse.length,
    }),
  );
  return viewed(parts, ({ entries, cells, coarse, count, local, halves }) => {
    const forUnknowns = (
      block: Block,
      body: (site: ReturnType<Block['coarseSite']>, j: Int, slot: Int) => void,
    ): void =>
      loop(0, count, (k) => {
        const site = block.coarseSite(cells, new Planar(coarse(k), n));
        loop(0, n, (j) => body(site, j, j.mul(count).add(k)));
      });
    return {
      restrict(block, visit) {
        loop(0, count.mul(n), (slot) => local.set(slot, Cx.zero));
        visit((x, value) => {
          loop(0, count, (k) => chiralities(value(k)).forEach((psi, c) => halves.set(count.mul(c).add(k), psi)));
          loop(0, n, (j) => {
            const [column, first] = [loadPacked(entries(x, j), half, entries(x.next(), j)), j.div(vectors).mul(count)];
            loop(0, count, (k) =>
              local.update(j.mul(count).add(k), (total) => total.add(column.dot(halves.get(first.add(k))))),
            );
          });
        });
        forUnknowns(block, (site, j, slot) => site.set(j, block.total(local.get(slot)).scale(PACKED_UNIT)));
      },
      prolong(block, store) {
        forUnknowns(block, (site, j, slot) => local.set(slot, site.get(j).scale(PACKED_UNIT)));
        const partOf = (x: Site, k: Int, c: number): Matrix => {
          const total = variable(half);
          loop(c * vectors, (c + 1) * vectors, (j) =>
            total.update((sofar) =>
              sofar.addScaled(local.get(j.mul(count).add(k)), loadPacked(entries(x, j), half, entries(x.next(), j))),
            ),
          );
          return total.get();
        };
        block.forSites((x) => loop(0, count, (k) => store(x, k, Matrix.stack([partOf(x, k, 0), partOf(x, k, 1)]))));
      },
    };
  });
}

const transferKernel = memoize((level: LevelFormulas, vectors: number, way: 'restrict' | 'prolong') =>
  blockKernel(
    way,
    level.layout,
    { transfer: transferOf(level, vectors), fine: fieldOrigins },
    (block, { transfer, fine }) => {
      if (way === 'prolong') transfer.prolong(block, (x, k, value) => level.vectorAt(fine(k), x.cell).store(value));
      else
        transfer.restrict(block, (add) => block.forSites((x) => add(x, (k) => level.vectorAt(fine(k), x.cell).load())));
    },
    level.chiral.target,
  ),
);

const columnsKernel = memoize((level: LevelFormulas, vectors: number) =>
  batchKernel(
    'prolongator_columns',
    level.layout,
    { out: fieldOrigins, entries: entriesOf(level, vectors), first: int },
    (x, k, { out, entries, first }) => {
      const j = first.add(k);
      const [column, isUpper] = [loadPacked(entries(x, j), halfOf(level)), j.lessThan(vectors)];
      const halves = [isUpper, isUpper.not()].map((isOwn) => column.scale(isOwn.toReal().mul(PACKED_UNIT)));
      level.vectorAt(out(k), x.cell).store(Matrix.stack(halves));
    },
    level.chiral.target,
  ),
);

export class Prolongator {
  readonly data: Int32Array;
  readonly coarseCells: Int32Array;

  /** The aggregates are the blocks of the level's layout. */
  constructor(
    readonly level: LevelFormulas,
    readonly vectors: number,
    readonly coarseLayout: Layout,
  ) {
    const { layout, chiral } = level;
    this.data = packedArray(layout.backend, vectors * layout.cells * chiral.zero.flat().length * chiral.target.lanes);
    this.coarseCells = coarseCellsOf(layout, coarseLayout);
  }

  /** Makes P span the test vectors. */
  span(tests: Fields): void {
    const { volume } = this.level.layout.tiling.block;
    spanKernel(this.level, this.vectors)({ tasks: 2 }, { out: this.data, tests, volume, local: this.vectors * volume });
  }

  /** Field k becomes P times the coarse field that is 1 in unknown `first` + k of every site. */
  columns(out: Fields, first: number): void {
    columnsKernel(this.level, this.vectors)(out, { out, entries: this.data, first });
  }

  private transfer(way: 'restrict' | 'prolong', fine: Fields, coarse: Fields): void {
    transferKernel(this.level, this.vectors, way)({}, { transfer: { p: this, coarse }, fine });
    countWork(8 * this.data.length * this.level.layout.lattice.partition.boxes.volume * fine.length);
  }

  /** coarse = Pᴴ fine. */
  restrict(coarse: Fields, fine: Fields): void {
    this.transfer('restrict', fine, coarse);
    gatherParts(this.level.layout, coarse);
  }

  /** fine = P coarse. */
  prolong(fine: Fields, coarse: Fields): void {
    this.transfer('prolong', fine, coarse);
  }
}
