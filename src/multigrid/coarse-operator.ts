/**
 * A Dirac operator on a coarse lattice: (Dψ)(x) = A(x) ψ(x) + Σ_directions M(x, direction) ψ(neighbour), with dense
 * n × n blocks, stored column by column. The lanes run down a column. No entry of M exceeds 1, so M is kept packed.
 */
import { lazy, memoize } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import type { Fields } from '../dirac/stencil.js';
import { Stencil } from '../dirac/stencil.js';
import { Cx } from '../kernel/complex.js';
import { accumulate, loop } from '../kernel/control.js';
import { invertInPlace } from '../kernel/invert.js';
import type { Matrix } from '../kernel/matrix.js';
import type { Pointer } from '../kernel/memory.js';
import { loadPacked, PACKED_UNIT } from '../kernel/packed.js';
import type { Parameter } from '../kernel/parameters.js';
import { complex, ints, localArray, real, viewed } from '../kernel/parameters.js';
import { Planar, targetForRuns } from '../kernel/planar.js';
import type { Int, IntLike } from '../kernel/values.js';
import type { VectorSpace } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { batchKernel, fieldOrigins } from '../lattice/batch.js';
import { Field, fieldSpace } from '../lattice/field.js';
import type { Halo, HaloView } from '../lattice/halo.js';
import { haloOf, haloOn, overlapping } from '../lattice/halo.js';
import type { Layout, Region } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { fieldOrigin, siteKernel } from '../lattice/site.js';
import { copyInLayout } from '../lattice/transfer.js';

/** The formula gets the vector of field k on a site. */
export function vectorsOf(n: number): Parameter<Fields, (k: Int, x: Site) => Planar> {
  return viewed(fieldOrigins, (origin) => (k, x) => new Planar(origin(k), n).next(x.cell));
}

/** One field of a batch, with the batch's halo if the lattice is split. */
export interface Operand {
  readonly origin: Pointer;
  readonly halo: HaloView | undefined;
  readonly column: Int;
}

/** Its vector on a site that may be a ghost. */
export function vectorOn(y: Site, n: number, { origin, halo, column }: Operand): Planar {
  const own = origin.plus(y.cell.mul(2 * n));
  return new Planar(halo ? y.locate(own, (ghost) => halo(ghost, column, 2 * n)) : own, n);
}

export function vectorHalo(psi: Fields): Halo | undefined {
  return haloOf(
    psi[0].layout,
    psi.map(({ data }) => data),
    { region: psi[0].region },
  );
}

/** The formula gets the first column of a site's block. */
export function blocksOf(n: number): Parameter<Field, (x: Site) => Planar> {
  return viewed(fieldOrigin, (origin) => (x) => new Planar(origin, n).next(x.cell.mul(n)));
}

/** The formula gets the start of a packed block. */
export function hopsOf(n: number): Parameter<Int32Array, (x: Site, direction: IntLike) => Pointer> {
  return viewed(
    ints,
    (start) => (x, direction) =>
      start.plus(
        x.cell
          .mul(2 * x.dimension)
          .add(direction)
          .mul(n * n),
      ),
  );
}

export function addBlockProduct(start: Matrix, block: Planar, psi: Planar): Matrix {
  return accumulate(0, psi.length, start, (total, j) => total.addScaled(psi.entry(j), block.next(j).load()));
}

/** In units of `PACKED_UNIT`. */
export function addPackedProduct(start: Matrix, block: Pointer, psi: Planar): Matrix {
  return accumulate(0, psi.length, start, (total, j) =>
    total.addScaled(psi.entry(j), loadPacked(block.plus(j.mul(psi.length)), start)),
  );
}

const hoppingKernel = memoize((layout: Layout, n: number) =>
  batchKernel(
    'coarse_hopping',
    layout,
    { out: vectorsOf(n), m: hopsOf(n), psi: fieldOrigins, halo: haloOn(layout) },
    (x, k, { out, m, psi, halo }) => {
      const hops = accumulate(0, 2 * x.dimension, out(k, x).zero(), (total, direction) =>
        addPackedProduct(
          total,
          m(x, direction),
          vectorOn(x.neighbour(direction), n, { origin: psi(k), halo, column: k }),
        ),
      );
      out(k, x).store(hops.scale(PACKED_UNIT));
    },
    targetForRuns(layout.backend, layout.precision, n),
  ),
);

const siteTermKernel = memoize((layout: Layout, n: number) =>
  batchKernel(
    'coarse_site_term',
    layout,
    { out: vectorsOf(n), a: blocksOf(n), psi: vectorsOf(n), factor: real, phi: vectorsOf(n) },
    (x, k, { out, a, psi, factor, phi }) =>
      out(k, x).store(addBlockProduct(phi(k, x).load().scale(factor), a(x), psi(k, x))),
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

const shiftKernel = memoize((layout: Layout, n: number) =>
  siteKernel('coarse_shift', layout, { a: blocksOf(n), shift: complex }, (x, { a, shift }) =>
    [shift, shift.conj()].forEach((z, chirality) =>
      loop((chirality * n) / 2, ((chirality + 1) * n) / 2, (i) => {
        const column = a(x).next(i);
        column.setEntry(i, column.entry(i).add(z));
      }),
    ),
  ),
);

export class CoarseOperator extends Stencil {
  readonly inverseSiteBlocks = lazy(() => {
    const out = new Field(this.layout, this.siteBlocks.components);
    invertKernel(this.layout, this.n)('all', { out, a: this.siteBlocks, work: this.n ** 2 });
    return out;
  });

  /** The blocks are not copied, and must not change while the operator is in use. */
  constructor(
    readonly n: number,
    readonly siteBlocks: Field,
    readonly hops: Int32Array,
  ) {
    super(siteBlocks.layout);
  }

  /** This plus a + iγ₅b, for the shift a + ib. */
  shifted(shift: Complex): CoarseOperator {
    if (shift.re === 0 && shift.im === 0) return this;
    const a = copyInLayout(this.siteBlocks, this.layout);
    shiftKernel(this.layout, this.n)('all', { a, shift });
    return new CoarseOperator(this.n, a, this.hops);
  }

  get flops(): number {
    return 8 * this.n ** 2 * (2 * this.layout.lattice.dimension + 1) * this.layout.lattice.volume;
  }

  spaceOn(region: Region): VectorSpace<Field> {
    return fieldSpace(this.layout, 2 * this.n, region, this.n);
  }

  readonly apply = (out: Fields, psi: Fields): void => {
    this.applyHopping(out, psi);
    this.applySiteTerm(out, psi, 1, out);
  };

  private countBlocks(out: Fields, perSite: number): void {
    countWork(8 * this.n ** 2 * perSite * out.length * this.layout.siteCount(out[0].region));
  }

  applyHopping(out: Fields, psi: Fields): void {
    const halo = vectorHalo(psi);
    overlapping(halo, (zone) => hoppingKernel(this.layout, this.n)(out, { out, m: this.hops, psi, halo }, zone));
    this.countBlocks(out, 2 * this.layout.lattice.dimension);
  }

  applySiteTerm(out: Fields, psi: Fields, factor: number, phi: Fields): void {
    siteTermKernel(this.layout, this.n)(out, { out, a: this.siteBlocks, psi, factor, phi });
    this.countBlocks(out, 1);
  }

  /** out = A⁻¹x + factor·y. */
  applyInverseSiteTerm(out: Fields, psi: Fields, factor = 0, phi = psi): void {
    siteTermKernel(this.layout, this.n)(out, { out, a: this.inverseSiteBlocks(), psi, factor, phi });
    this.countBlocks(out, 1);
  }

  chiralSigns(): Float64Array {
    return new Float64Array(2 * this.n).map((_, k) => (k % this.n < this.n / 2 ? 1 : -1));
  }

  /** The layout may differ only in its precision. */
  protected copyIn(layout: Layout): CoarseOperator {
    return new CoarseOperator(this.n, copyInLayout(this.siteBlocks, layout), this.hops);
  }
}
