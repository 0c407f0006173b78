/**
 * Square tiles of a dense matrix in single precision, each whole or as a product Q Wᴴ of two thin factors. A *panel* is
 * any number of `Planar` columns of a tile's height.
 */
import { lazy, memoize } from '../collections.js';
import type { Backend, RealArray } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { accumulate, loop } from '../kernel/control.js';
import { invertInPlace } from '../kernel/invert.js';
import { kernel } from '../kernel/kernel.js';
import { int, localArray, real, reals, viewed } from '../kernel/parameters.js';
import { Planar, targetForRuns } from '../kernel/planar.js';
import type { Int } from '../kernel/values.js';
import { sqrt } from '../kernel/values.js';
import { countWork } from '../krylov/work.js';
import { Seed } from '../random/seed.js';
import { forEntries } from './coarse-operator.js';

export const TILE = 64;
/** From this rank on, the factors would cost more than the whole tile. */
const MAX_RANK = TILE / 2;

export type Panel = RealArray;
/** `left` alone is the tile, and with `right` it is left · rightᴴ. */
export interface Tile {
  readonly left: Panel;
  readonly right?: Panel;
}

const columnsIn = (panel: Panel): number => panel.length / (2 * TILE);
const panel = viewed(reals(), (start) => new Planar(start, TILE));

function dot(a: Planar, b: Planar): Cx {
  const { re, im } = a.load().dot(b.load());
  return new Cx(re.laneSum(), im.laneSum());
}

class Tiles {
  private readonly target;
  private readonly work: Panel;
  private readonly noise: Panel;

  constructor(private readonly backend: Backend) {
    this.target = targetForRuns(backend, 'single', TILE);
    this.work = this.create(TILE);
    const random = Seed.of('tiles').stream();
    this.noise = this.create(MAX_RANK);
    for (let k = 0; k < this.noise.length; k++) this.noise[k] = Math.sign(random() - 0.5) * Math.SQRT1_2;
  }

  create(columns: number): Panel {
    return this.backend.allocate('single', 2 * TILE * columns);
  }

  private readonly productKernel = memoize((_: Tiles, adjoint: boolean) =>
    kernel(
      'tile_product',
      this.target,
      { out: panel, a: panel, b: panel, inner: int, sign: real },
      (c, { out, a, b, inner, sign }) => {
        const factor = (j: Int): Cx => (adjoint ? b.next(j).entry(c).conj() : b.next(c).entry(j));
        const product = accumulate(0, inner, out.zero(), (total, j) => total.addScaled(factor(j), a.next(j).load()));
        out.next(c).store(out.next(c).load().addScaled(sign, product));
      },
    ),
  );

  private readonly kernels = lazy(() => ({
    overlaps: kernel(
      'tile_overlaps',
      this.target,
      { out: panel, a: panel, b: panel, rows: int },
      (c, { out, a, b, rows }) => loop(0, rows, (i) => out.next(c).setEntry(i, dot(a.next(i), b.next(c)))),
    ),
    orthonormalise: kernel('tile_basis', this.target, { a: panel, lengths: reals() }, (_item, { a, lengths }) =>
      loop(0, MAX_RANK, (j) => {
        const v = a.next(j);
        loop(0, 2, () => loop(0, j, (i) => v.store(v.load().addScaled(dot(a.next(i), v).neg(), a.next(i).load()))));
        const length = sqrt(dot(v, v).re.add(1e-36));
        v.store(v.load().scale(length.reciprocal()));
        lengths.plus(j).storeFirstLane(length);
      }),
    ),
    invert: kernel(
      'tile_invert',
      { ...this.target, lanes: 1 },
      { a: panel, work: localArray(Cx.zero) },
      (_item, { a, work }) => {
        forEntries(TILE, (i, j) => work.set(i.mul(TILE).add(j), a.next(j).entry(i)));
        invertInPlace(work, TILE);
        forEntries(TILE, (i, j) => a.next(j).setEntry(i, work.get(i.mul(TILE).add(j))));
      },
    ),
  }));

  /** out += sign · a b, or with bᴴ. */
  private addProduct(out: Panel, sign: number, a: Panel, b: Panel, adjoint = false): Panel {
    this.productKernel(this, adjoint)(columnsIn(out), { out, a, b, inner: columnsIn(a), sign });
    countWork(8 * TILE * columnsIn(a) * columnsIn(out));
    return out;
  }

  /** out += sign · tile · x, for at most `TILE` columns. */
  addApplied(out: Panel, sign: number, { left, right }: Tile, x: Panel): Panel {
    if (!right) return this.addProduct(out, sign, left, x);
    if (right.length === 0) return out;
    this.kernels().overlaps(columnsIn(x), { out: this.work, a: right, b: x, rows: columnsIn(right) });
    return this.addProduct(out, sign, left, this.work);
  }

  /** out −= a b. `spare` is overwritten. */
  subtractProduct(out: Panel, a: Tile, b: Tile, spare: Panel): void {
    if (a.left.length === 0 || b.left.length === 0) return;
    if (b.right)
      this.addProduct(out, -1, this.addApplied(spare.subarray(0, b.left.length).fill(0), 1, a, b.left), b.right, true);
    else this.addApplied(out, -1, a, b.left);
  }

  invert(a: Panel): void {
    this.kernels().invert(1, { a, work: TILE ** 2 });
  }

  /** Finds the range from the images of noise: what is new in the next image estimates the norm of all that is left out. */
  compressed(whole: Panel, tolerance: number): Tile {
    if (tolerance === 0) return { left: whole };
    const [basis, lengths] = [this.addProduct(this.create(MAX_RANK), 1, whole, this.noise), this.create(1)];
    this.kernels().orthonormalise(1, { a: basis, lengths });
    const rank = lengths.subarray(0, MAX_RANK).findIndex((length) => length < tolerance);
    if (rank < 0) return { left: whole };
    const [left, right] = [this.create(rank), this.create(rank)];
    left.set(basis.subarray(0, left.length));
    this.kernels().overlaps(rank, { out: right, a: whole, b: left, rows: TILE });
    return { left, right };
  }
}

export const tilesOn = memoize((backend: Backend) => new Tiles(backend));
