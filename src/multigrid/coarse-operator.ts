/**
 * A Dirac operator on a coarse lattice: (Dψ)(x) = A(x) ψ(x) + Σ_directions M(x, direction) ψ(neighbour), with dense
 * n × n blocks. A block is n `Planar` columns, and the lanes run down a column.
 */
import { lazy, memoize } from '../collections.js';
import { Stencil } from '../dirac/stencil.js';
import { Cx } from '../kernel/complex.js';
import { accumulate, loop } from '../kernel/control.js';
import { invertInPlace } from '../kernel/invert.js';
import type { Matrix } from '../kernel/matrix.js';
import type { Parameter } from '../kernel/parameters.js';
import { localArray, real, viewed } from '../kernel/parameters.js';
import { Planar, targetForRuns } from '../kernel/planar.js';
import type { Int, IntLike } from '../kernel/values.js';
import type { VectorSpace } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { Field, fieldSpace } from '../lattice/field.js';
import type { Layout, Region } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOrigin, siteKernel } from '../lattice/site.js';
import { copyInLayout } from '../lattice/transfer.js';

type Columns = Parameter<Field, (x: Site, k?: IntLike) => Planar>;

/** A field of `count` items per site, each of `columns` columns. The formula gets the first column of item k. */
function columnsOf(n: number, columns: number, count: number): Columns {
  return viewed(
    fieldOrigin,
    (origin) =>
      (x, k = 0) =>
        new Planar(origin, n).next(x.cell.mul(count).add(k).mul(columns)),
  );
}

const vectorsOf = (n: number): Columns => columnsOf(n, 1, 1);
export const blocksOf = (n: number, count = 1): Columns => columnsOf(n, n, count);

function addBlockProduct(start: Matrix, block: Planar, psi: Planar): Matrix {
  return accumulate(0, psi.length, start, (total, j) => total.addScaled(psi.entry(j), block.next(j).load()));
}

const hoppingKernel = memoize((layout: Layout, n: number) => {
  const directions = 2 * layout.lattice.dimension;
  return siteKernel(
    'coarse_hopping',
    layout,
    { out: vectorsOf(n), m: blocksOf(n, directions), psi: vectorsOf(n) },
    (x, { out, m, psi }) =>
      out(x).store(
        accumulate(0, directions, out(x).zero(), (total, k) => addBlockProduct(total, m(x, k), psi(x.neighbour(k)))),
      ),
    targetForRuns(layout.backend, layout.precision, n),
  );
});

const siteTermKernel = memoize((layout: Layout, n: number) =>
  siteKernel(
    'coarse_site_term',
    layout,
    { out: vectorsOf(n), a: blocksOf(n), psi: vectorsOf(n), factor: real, phi: vectorsOf(n) },
    (x, { out, a, psi, factor, phi }) => out(x).store(addBlockProduct(phi(x).load().scale(factor), a(x), psi(x))),
    targetForRuns(layout.backend, layout.precision, n),
  ),
);

export function forEntries(n: number, body: (row: Int, column: Int) => void): void {
  loop(0, n, (column) => loop(0, n, (row) => body(row, column)));
}

const invertKernel = memoize((layout: Layout, n: number) =>
  siteKernel(
    'coarse_invert',
    layout,
    { out: blocksOf(n), a: blocksOf(n), work: localArray(Cx.zero) },
    (x, { out, a, work }) => {
      forEntries(n, (i, j) => work.set(i.mul(n).add(j), a(x).next(j).entry(i)));
      invertInPlace(work, n);
      forEntries(n, (i, j) =>
        out(x)
          .next(j)
          .setEntry(i, work.get(i.mul(n).add(j))),
      );
    },
  ),
);

export class CoarseOperator extends Stencil {
  private readonly inverse = lazy(() => {
    const out = new Field(this.layout, this.siteBlocks.components);
    invertKernel(this.layout, this.n)('all', { out, a: this.siteBlocks, work: this.n ** 2 });
    return out;
  });

  /** The blocks are not copied, and must not change while the operator is in use. */
  constructor(
    readonly n: number,
    readonly siteBlocks: Field,
    readonly hoppingBlocks: Field,
  ) {
    super(siteBlocks.layout);
  }

  spaceOn(region: Region): VectorSpace<Field> {
    return fieldSpace(this.layout, 2 * this.n, region, this.n);
  }

  applyHopping(out: Field, psi: Field): void {
    hoppingKernel(this.layout, this.n)(out.region, { out, m: this.hoppingBlocks, psi });
    countWork(4 * this.hoppingBlocks.components * this.layout.cellCount(out.region));
  }

  private applyBlocks(a: Field, fields: { out: Field; psi: Field; factor: number; phi: Field }): void {
    siteTermKernel(this.layout, this.n)(fields.out.region, { a, ...fields });
    countWork(4 * a.components * this.layout.cellCount(fields.out.region));
  }

  applySiteTerm(out: Field, psi: Field, factor: number, phi: Field): void {
    this.applyBlocks(this.siteBlocks, { out, psi, factor, phi });
  }

  applyInverseSiteTerm(out: Field, psi: Field): void {
    this.applyBlocks(this.inverse(), { out, psi, factor: 0, phi: psi });
  }

  chiralSigns(): Float64Array {
    return new Float64Array(2 * this.n).map((_, k) => (k % this.n < this.n / 2 ? 1 : -1));
  }

  protected copyIn(layout: Layout): CoarseOperator {
    return new CoarseOperator(this.n, copyInLayout(this.siteBlocks, layout), copyInLayout(this.hoppingBlocks, layout));
  }
}
