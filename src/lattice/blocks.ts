/**
 * Kernels whose item is a *block cell*: one block of the tiling in each lane, all of one colour. A step between two
 * sites of a block never changes lane.
 */
import { memoize, tabulate } from '../collections.js';
import type { Cx } from '../kernel/complex.js';
import type { Composite } from '../kernel/control.js';
import { loop } from '../kernel/control.js';
import type { Target } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { HostValues, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, int, ints } from '../kernel/parameters.js';
import type { Planar } from '../kernel/planar.js';
import type { Flag, IntLike } from '../kernel/values.js';
import { Int } from '../kernel/values.js';
import type { Layout } from './layout.js';
import { partsOf } from './gathering.js';
import { neighbourOf } from './layout.js';
import type { Site } from './site.js';
import { sitesOf } from './site.js';

/** For each block cell and lane, the block's cell in the coarse layout. */
export function coarseCellsOf(layout: Layout, coarse: Layout): Int32Array {
  const { tiling, lanes, leadingBlocks } = layout;
  const [{ cells: cellOfBlock }] = partsOf(layout)(coarse);
  const cells = leadingBlocks.flatMap((block) => {
    const [corner] = tiling.sitesOf(block);
    const slot = layout.slotOfSite[corner];
    return tabulate(lanes, (lane) => cellOfBlock[tiling.blockOf(layout.siteInSlot[slot + lane])]);
  });
  return Int32Array.from(cells);
}

interface BlockTables {
  /** Entry parity × (block cells) + b is the first cell of that parity in block cell b. One more entry ends the list. */
  readonly starts: Int32Array;
  /** For each cell and direction, 1 if the step leaves the block, or keeps the parity as it wraps around an odd extent. */
  readonly exits: Int32Array;
}

const blockTables = memoize((layout: Layout): BlockTables => {
  const { lattice, tiling, lanes, leadingBlocks } = layout;
  const [{ box, grid }, directions] = [lattice.partition, 2 * lattice.dimension];
  const starts = [0];
  for (const parity of [0, 1]) {
    for (const block of leadingBlocks) {
      starts.push(
        starts[starts.length - 1] + [...tiling.sitesOf(block)].filter((site) => box.parity(site) === parity).length,
      );
    }
  }
  const exits = new Int32Array(layout.cells * directions).map((_, k) => {
    const site = layout.siteInSlot[Math.floor(k / directions) * lanes];
    const [direction, mu] = [k % directions, (k % directions) >> 1];
    if (grid[mu] > 1 && box.coordinate(site, mu) === (direction % 2 === 0 ? box.extents[mu] - 1 : 0)) return 1;
    const other = neighbourOf(box, site, direction);
    return Number(tiling.blockOf(other) !== tiling.blockOf(site) || box.parity(other) === box.parity(site));
  });
  return { starts: Int32Array.from(starts), exits };
});

/** A block cell as a formula sees it. Its sites are numbered from 0, even ones first, for use with local arrays. */
export class Block {
  constructor(
    private readonly tables: Record<keyof BlockTables, Pointer>,
    private readonly siteOf: (cell: Int) => Site,
    private readonly index: Int,
    private readonly count: Int,
    /** Set where the lanes run along the components of one site, so that a block cell is a single block. */
    private readonly isOneBlock: boolean,
  ) {}

  private start(parity: IntLike, blocksOn = 0): Int {
    return this.tables.starts.plus(Int.of(parity).mul(this.count).add(this.index)).plus(blocksOn).int();
  }

  /** What takes a cell of this parity to its number within the block. */
  numbering(parity: IntLike): (x: Site) => Int {
    const evenSites = this.start(0, 1).sub(this.start(0));
    const offset = Int.of(parity).mul(evenSites).sub(this.start(parity));
    return (x) => x.cell.add(offset);
  }

  forSitesOfParity(parity: IntLike, body: (x: Site, number: Int) => void): void {
    const numberOf = this.numbering(parity);
    loop(this.start(parity), this.start(parity, 1), (cell) => {
      const x = this.siteOf(cell);
      body(x, numberOf(x));
    });
  }

  forSites(body: (x: Site, number: Int) => void): void {
    loop(0, 2, (parity) => this.forSitesOfParity(parity, body));
  }

  isExit(x: Site, direction: IntLike): Flag {
    return this.tables.exits
      .plus(x.cell.mul(2 * x.dimension))
      .plus(direction)
      .int()
      .equals(1);
  }

  /** Completes a sum over each block, of which the lanes may each hold a part. */
  total<T extends Composite<T>>(parts: T): T {
    return this.isOneBlock ? parts.withParts(parts.parts().map((part) => part.laneSum())) : parts;
  }

  /** The entries of each block's site in a coarse field. */
  coarseSite(coarseCells: Pointer, field: Planar): { get(k: Int): Cx; set(k: Int, value: Cx): void } {
    const site = this.isOneBlock ? field.next(coarseCells.plus(this.index).int()) : field;
    const distances = this.isOneBlock
      ? undefined
      : coarseCells
          .plusVectors(this.index)
          .words()
          .mul(2 * field.length);
    return { get: (k) => site.entry(k, distances), set: (k, value) => site.setEntry(k, value, distances) };
  }
}

/** Runs on the blocks of one colour, or on all, `tasks` times each. */
export type BlockKernel<S extends Signature> = (over: { colour?: number; tasks?: number }, args: HostValues<S>) => void;

export function blockKernel<S extends Signature>(
  name: string,
  layout: Layout,
  signature: S,
  formula: (block: Block, args: TracedValues<S>, task: Int) => void,
  target: Target = layout,
): BlockKernel<S> {
  const tables = blockTables(layout);
  const colours = layout.leadingBlocks.map((block) => layout.tiling.colour(block));
  const whole = {
    tables: bundle({ starts: ints, exits: ints }),
    siteOf: sitesOf(layout),
    first: int,
    count: int,
    tasks: int,
    args: bundle(signature),
  };
  const run = kernel(name, target, whole, (i, { tables: pointers, siteOf, first, count, tasks, args }) =>
    formula(
      new Block(pointers, siteOf, first.add(i.div(tasks)), count, target.lanes > layout.lanes),
      args,
      i.mod(tasks),
    ),
  );
  const { colours: count, colourShift } = layout.tiling;
  return ({ colour: given, tasks = 1 }, args) => {
    const colour = given === undefined ? given : (given + count - (colourShift % count)) % count;
    const first = colour === undefined ? 0 : Math.max(0, colours.indexOf(colour));
    const end = colour === undefined ? colours.length : colours.lastIndexOf(colour) + 1;
    run((end - first) * tasks, { tables, siteOf: layout, first, count: colours.length, tasks, args });
  };
}
