/**
 * A lattice cut into equal boxes, of which this rank holds one. A coarse lattice may have fewer boxes than there are
 * ranks. Several ranks then hold the same box and do the same work on it, so that all of them know every result.
 */
import { Geometry } from './geometry.js';
import type { Ranks } from './ranks.js';

export class Partition {
  readonly box: Geometry;
  /** The lattice whose sites are the boxes, and the place of this rank's in it. */
  readonly boxes: Geometry;
  readonly place: readonly number[];
  private readonly allRanks: Geometry;
  /** Along each axis: how many ranks hold one box, and which of them this is. */
  private readonly holders: readonly number[];
  private readonly copy: readonly number[];

  /** `fineGrid` is that of the finest lattice, with one rank to a box. */
  constructor(
    private readonly whole: Geometry,
    readonly ranks: Ranks,
    readonly fineGrid: readonly number[],
    readonly grid: readonly number[],
  ) {
    this.box = new Geometry(whole.extents.map((extent, mu) => extent / grid[mu]));
    this.boxes = new Geometry(grid);
    this.allRanks = new Geometry(fineGrid);
    this.holders = fineGrid.map((n, mu) => n / grid[mu]);
    const own = this.allRanks.coordinates(ranks.rank);
    this.place = own.map((x, mu) => Math.floor(x / this.holders[mu]));
    this.copy = own.map((x, mu) => x % this.holders[mu]);
  }

  get isSplit(): boolean {
    return this.boxes.volume > 1;
  }

  /** The rank that holds the box so many boxes away. */
  rankAt(offset: readonly number[]): number {
    const { place, grid, holders, copy } = this;
    return this.allRanks.site(place.map((x, mu) => (x + offset[mu] + 2 * grid[mu]) * holders[mu] + copy[mu]));
  }

  /** The lattice's number for a site of the box. */
  siteOf(own: number): number {
    const { box, place, whole } = this;
    let site = 0;
    for (let mu = 0; mu < box.dimension; mu++)
      site += (place[mu] * box.extents[mu] + box.coordinate(own, mu)) * whole.strides[mu];
    return site;
  }

  /** The box that has a site of the lattice. */
  boxOf(site: number): number {
    const { box, boxes, whole } = this;
    let number = 0;
    for (let mu = 0; mu < box.dimension; mu++)
      number += Math.floor(whole.coordinate(site, mu) / box.extents[mu]) * boxes.strides[mu];
    return number;
  }

  /** The number of a site of the lattice within its box. */
  withinBox(site: number): number {
    const { box, whole } = this;
    let own = 0;
    for (let mu = 0; mu < box.dimension; mu++) own += (whole.coordinate(site, mu) % box.extents[mu]) * box.strides[mu];
    return own;
  }

  get ownBox(): number {
    return this.boxes.site(this.place);
  }

  private withoutCopies(values: Float64Array): Float64Array {
    return this.copy.some((k) => k > 0) ? values.fill(0) : values;
  }

  /** Turns sums over the box into sums over the lattice, in place. */
  sum(values: Float64Array): Float64Array {
    return this.isSplit ? this.ranks.sum(this.withoutCopies(values)) : values;
  }

  startSum(values: Float64Array): () => Float64Array {
    return this.isSplit ? this.ranks.startSum(this.withoutCopies(values)) : () => values;
  }

  /**
   * What the neighbours along an axis pass here in turn: the next box gives its first array, and the one before gives its
   * second, if there are two. Along an axis that is not cut, a box is its own neighbour.
   */
  fromNeighbours(mu: number, arrays: readonly Float64Array[]): readonly Float64Array[] {
    if (this.grid[mu] === 1) return arrays;
    const peers = [1, -1].map((step) => this.rankAt(this.grid.map((_, nu) => (nu === mu ? step : 0))));
    const received = arrays.map(({ length }) => new Float64Array(length));
    received.forEach((array, side) => this.ranks.post('receive', peers[side], array));
    arrays.forEach((array, side) => this.ranks.post('send', peers[1 - side], array));
    this.ranks.settle();
    return received;
  }
}
