/**
 * How the sites of a rank's box lie in memory. A *cell* is the sites that share a vector (see lane-group.ts), and a *slot* is
 * cell × lanes + lane. Even cells come first, then odd ones; within a parity, cells go block by block.
 */
import { memoize } from '../collections.js';
import type { Backend } from '../kernel/backend.js';
import type { Precision } from '../kernel/form.js';
import type { Target } from '../kernel/kernel.js';
import { Geometry } from './geometry.js';
import { additionTable, laneGroup } from './lane-group.js';
import { Partition } from './partition.js';
import { gridFor } from './rank-grid.js';
import type { Ranks } from './ranks.js';
import { ranks } from './ranks.js';
import { Tiling } from './tiling.js';

export type Parity = 'even' | 'odd';
export type Region = Parity | 'all';
export const PARITIES: readonly Parity[] = ['even', 'odd'];

export interface LayoutOptions {
  readonly precision: Precision;
  /** Fills the lanes with different blocks of this size and of one colour. */
  readonly block?: readonly number[] | undefined;
  /** One site to a cell, for fields whose lanes run along their components. */
  readonly scalar?: boolean;
}

/** Direction 2μ is forward along μ, and 2μ + 1 backward. */
export function neighbourOf(geometry: Geometry, site: number, direction: number): number {
  return geometry.step(site, direction >> 1, direction % 2 === 0 ? 1 : -1);
}

export class Layout implements Target {
  readonly backend: Backend;
  readonly precision: Precision;
  readonly lanes: number;
  readonly cells: number;
  readonly evenCells: number;
  readonly tiling: Tiling;
  /** The blocks that lie in lane 0, in storage order. */
  readonly leadingBlocks: number[];
  /** The site in each slot, and the slot of each site, by their numbers in the box. */
  readonly siteInSlot: Int32Array;
  readonly slotOfSite: Int32Array;
  /** The site in each slot, by its number in the whole lattice. */
  readonly numberInSlot: Int32Array;
  /** For each cell and direction, the slot of lane 0's neighbour, were the box periodic. One cell more serves kernels that look ahead. */
  readonly neighbours: Int32Array;
  readonly laneAddition: Int32Array;

  constructor(
    readonly lattice: Lattice,
    private readonly options: LayoutOptions,
  ) {
    const { precision, block, scalar } = options;
    const [{ partition }, { box }] = [lattice, lattice.partition];
    this.backend = lattice.backend;
    this.precision = precision;
    this.tiling = new Tiling(box, block ?? box.extents, partition);
    const maxLanes = scalar ? 1 : this.backend.lanes(precision);
    const group = laneGroup(
      box,
      maxLanes,
      (t) => !block || this.tiling.isSymmetry(t),
      // Along an axis that is cut, the lanes of a message would have to be picked out one by one.
      (t) => t.every((distance, mu) => distance === 0 || partition.grid[mu] === 1),
    );
    this.lanes = group.length;
    this.cells = box.volume / this.lanes;
    this.laneAddition = additionTable(box, group);

    const translations = group.map((g) => box.coordinates(g));
    this.leadingBlocks = this.tiling.firstOfEachOrbit(translations);
    this.siteInSlot = new Int32Array(box.volume);
    this.slotOfSite = new Int32Array(box.volume).fill(-1);
    this.evenCells = this.placeSites(translations, 0, 0);
    this.placeSites(translations, 1, this.evenCells);
    this.numberInSlot = partition.isSplit ? this.siteInSlot.map((site) => partition.siteOf(site)) : this.siteInSlot;

    const directions = 2 * lattice.dimension;
    this.neighbours = new Int32Array((this.cells + 1) * directions);
    for (let k = 0; k < this.neighbours.length; k++) {
      const leader = this.siteInSlot[(Math.floor(k / directions) % this.cells) * this.lanes];
      this.neighbours[k] = this.slotOfSite[neighbourOf(box, leader, k % directions)];
    }
  }

  /** Gives each orbit of one parity a cell, with its first site in lane 0. Returns the cell after the last. */
  private placeSites(translations: number[][], parity: number, firstCell: number): number {
    const [{ tiling, leadingBlocks }, { box }] = [this, this.lattice.partition];
    let slot = firstCell * this.lanes;
    for (const block of leadingBlocks) {
      for (const leader of tiling.sitesOf(block)) {
        if (this.slotOfSite[leader] >= 0 || box.parity(leader) !== parity) continue;
        for (const t of translations) {
          this.siteInSlot[slot] = box.translate(leader, t);
          this.slotOfSite[this.siteInSlot[slot]] = slot++;
        }
      }
    }
    return slot / this.lanes;
  }

  withPrecision(precision: Precision): Layout {
    return this.lattice.layout({ ...this.options, precision });
  }

  firstCell(region: Region): number {
    return region === 'odd' ? this.evenCells : 0;
  }

  cellCount(region: Region): number {
    return region === 'even' ? this.evenCells : this.cells - this.firstCell(region);
  }

  /** On all ranks together. */
  siteCount(region: Region): number {
    return this.cellCount(region) * this.lanes * this.lattice.partition.boxes.volume;
  }
}

const layoutOf = memoize((lattice: Lattice, options: LayoutOptions) => new Layout(lattice, options));

/** The whole geometry, on a back end and a job's ranks. It owns the layouts, and through them the kernels. */
export class Lattice extends Geometry {
  readonly partition: Partition;

  private constructor(
    readonly backend: Backend,
    all: Ranks,
    [extents, fineGrid, grid]: (readonly number[])[],
  ) {
    super(extents);
    this.partition = new Partition(this, all, fineGrid, grid);
  }

  private static readonly on = memoize((backend: Backend) =>
    memoize((all: Ranks, shape: (readonly number[])[]) => new Lattice(backend, all, shape)),
  );

  /** Split over the ranks of the present job. */
  static of(backend: Backend, extents: readonly number[]): Lattice {
    const grid = gridFor(extents);
    return Lattice.on(backend)(ranks(), [extents, grid, grid]);
  }

  /** On the same ranks, in boxes that are this one's or unions of them. */
  coarser(extents: readonly number[], grid: readonly number[]): Lattice {
    return Lattice.on(this.backend)(this.partition.ranks, [extents, this.partition.fineGrid, grid]);
  }

  layout(options: LayoutOptions): Layout {
    return layoutOf(this, options);
  }
}
