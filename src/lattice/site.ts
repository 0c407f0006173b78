/** Sites and fields as a kernel's formula sees them. Every step to a neighbour, and every lattice sum, starts here. */
import type { Composite } from '../kernel/control.js';
import { variable, when } from '../kernel/control.js';
import type { Summands } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { HostValues, Parameter, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, int, ints, reals, viewed } from '../kernel/parameters.js';
import type { IntLike, Word } from '../kernel/values.js';
import { Int } from '../kernel/values.js';
import type { Field } from './field.js';
import type { Layout, Region } from './layout.js';

interface Tables {
  readonly layout: Layout;
  /** 1, or −1 in a sweep that runs backwards. */
  readonly heading: number;
  readonly neighbours: Pointer;
  readonly laneAddition: Pointer;
  readonly siteInSlot: Pointer;
}

/** One site per lane: those of a cell, with the lanes translated by element `shift` of the lane group. */
export class Site {
  constructor(
    private readonly tables: Tables,
    readonly cell: Int,
    private readonly shift?: Int,
  ) {}

  get dimension(): number {
    return this.tables.layout.lattice.dimension;
  }

  /** Direction 2μ is forward along μ, and 2μ + 1 backward. */
  neighbour(direction: IntLike): Site {
    const { layout, neighbours, laneAddition } = this.tables;
    const slot = neighbours
      .plus(this.cell.mul(2 * this.dimension))
      .plus(direction)
      .int();
    if (layout.lanes === 1) return new Site(this.tables, slot);
    const lane = slot.mod(layout.lanes);
    const shift = this.shift ? laneAddition.plus(this.shift.mul(layout.lanes).add(lane)).int() : lane;
    return new Site(this.tables, slot.div(layout.lanes), shift);
  }

  forward(mu: IntLike): Site {
    return this.neighbour(typeof mu === 'number' ? 2 * mu : mu.mul(2));
  }

  backward(mu: IntLike): Site {
    return this.neighbour(typeof mu === 'number' ? 2 * mu + 1 : mu.mul(2).add(1));
  }

  /** The cell after this one, which a sweep visits next. It is good for prefetching only, and may lie past the end. */
  next(): Site {
    return new Site(this.tables, this.cell.add(this.tables.heading));
  }

  /** The same sites in their stored order. Good as a neighbour only where no step leaves its lane, as inside a block. */
  inStoredOrder(): Site {
    return new Site(this.tables, this.cell);
  }

  /** Equals `formula(this)`, but reorders the lanes of its result alone, not those of everything that it reads. */
  evaluate<T extends Composite<T>>(formula: (here: Site) => T): T {
    const value = formula(this.inStoredOrder());
    const { shift } = this;
    if (!shift) return value;
    const reordered = variable(value);
    when(shift.equals(0).not(), () => {
      const order = this.tables.laneAddition.plusVectors(shift).words();
      reordered.set(value.withParts(value.parts().map((part) => part.permute(order))));
    });
    return reordered.get();
  }

  /** The number of each lane's site in the natural order, for a site in stored order. */
  index(): Word {
    return this.tables.siteInSlot.plusVectors(this.cell).words();
  }
}

/** Gives a formula the site of any cell. */
export function sitesOf(layout: Layout, heading = 1): Parameter<Layout, (cell: Int) => Site> {
  const tables = bundle({ neighbours: ints, laneAddition: ints, siteInSlot: ints });
  return viewed(tables, (pointers) => (cell) => new Site({ layout, heading, ...pointers }, cell));
}

/** A field that holds one or more values of one shape on each site. */
export class FieldView<T extends Composite<T>> {
  private readonly size: number;

  constructor(
    private readonly origin: Pointer,
    private readonly shape: T,
    private readonly count: number,
  ) {
    this.size = shape.parts().length;
  }

  private address(x: Site, k: IntLike): Pointer {
    return this.origin.plusVectors(x.cell, this.count * this.size).plusVectors(k, this.size);
  }

  /** Value k on the sites x. The same value on the `upcoming` sites is fetched into the cache. */
  at(x: Site, k: IntLike = 0, upcoming?: Site): T {
    return x.evaluate((here) => this.address(here, k).load(this.shape, upcoming && this.address(upcoming, k)));
  }

  /** `x` must be the kernel's own site, not a neighbour. */
  set(x: Site, value: T, k: IntLike = 0): void {
    this.address(x, k).store(value);
  }
}

/** Where cell 0 of a field would begin, were the field whole. */
export const fieldOrigin: Parameter<Field, Pointer> = viewed(
  bundle({ data: reals(), missingElements: int }),
  ({ data, missingElements }) => data.plus(Int.of(0).sub(missingElements)),
);

export function fieldOf<T extends Composite<T>>(shape: T, count = 1): Parameter<Field, FieldView<T>> {
  return viewed(fieldOrigin, (origin) => new FieldView(origin, shape, count));
}

/** Runs over a region, and returns the lattice sums of what the formula returns. */
export type SiteKernel<S extends Signature> = (region: Region, args: HostValues<S>) => Float64Array;

/**
 * A whole lattice is swept with its parities in turn, cell by cell, so that neighbours meet in the cache and each thread
 * has a slab. `backwards` is for the odd sites alone.
 */
export function siteKernel<S extends Signature>(
  name: string,
  layout: Layout,
  signature: S,
  formula: (x: Site, args: TracedValues<S>) => Summands,
  { backwards = false } = {},
): SiteKernel<S> {
  const heading = backwards ? -1 : 1;
  const whole = { siteOf: sitesOf(layout, heading), first: int, perPair: int, second: int, args: bundle(signature) };
  const run = kernel(name, layout, whole, (i, { siteOf, first, perPair, second, args }) =>
    formula(siteOf(first.add(i.div(2).mul(perPair)).add(i.mod(2).mul(second))), args),
  );
  return (region, args) => {
    const count = layout.cellCount(region);
    const inTurn = region === 'all' && count === 2 * layout.evenCells;
    const first = layout.firstCell(region) + (backwards ? count - 1 : 0);
    return run(count, {
      siteOf: layout,
      first,
      perPair: inTurn ? 1 : 2 * heading,
      second: inTurn ? count / 2 : heading,
      args,
    });
  };
}
