/**
 * Sites and fields as a kernel's formula sees them. Every step to a neighbour, and every lattice sum, starts here.
 * On a split lattice, tracing notes which fields a formula reads on other sites and how far away, and their halos are
 * exchanged before each run. A formula that has a better halo of its own says so with `evaluateOr`.
 */
import type { Composite } from '../kernel/control.js';
import { variable, when } from '../kernel/control.js';
import type { Summands } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { HostValues, Parameter, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, derived, int, ints, reals, suppliedInt, viewed } from '../kernel/parameters.js';
import type { Flag, IntLike, Word } from '../kernel/values.js';
import { Int } from '../kernel/values.js';
import type { Field } from './field.js';
import type { Reach, Zone } from './ghosts.js';
import { cellsOfZone, ghostsOf, perZone, REACHES } from './ghosts.js';
import { arrived, haloOf } from './halo.js';
import type { Layout, Region } from './layout.js';

/** The steps taken from a kernel's own site, by axis. An axis that is known only when the kernel runs counts as a new one. */
type Displacement = ReadonlyMap<unknown, number>;

/** What one kernel's formula has asked of the other ranks. */
class Needs {
  reach: Reach = 'faces';
  halos = 0;
  private cells: Int | undefined;

  constructor(private readonly layout: Layout) {}

  get ownCells(): Int {
    return (this.cells ??= suppliedInt(this.layout.cells));
  }

  cover(displacement: Displacement): void {
    const [far = 0, near = 0, ...more] = [...displacement.values()].map(Math.abs).sort((a, b) => b - a);
    if (far > 2 || near > 1 || more.length > 0) throw new Error('a formula reads beyond the widest halo');
    this.reach = REACHES[Math.max(REACHES.indexOf(this.reach), far > 1 ? 2 : near)];
  }
}

interface Tables {
  readonly layout: Layout;
  /** 1, or −1 in a sweep that runs backwards. */
  readonly heading: number;
  readonly neighbours: Pointer;
  readonly laneAddition: Pointer;
  readonly numberInSlot: Pointer;
  /** Only on a split lattice. */
  readonly needs: Needs | undefined;
}

/** One site per lane: those of a cell, with the lanes translated by element `shift` of the lane group. */
export class Site {
  constructor(
    private readonly tables: Tables,
    readonly cell: Int,
    private readonly shift?: Int,
    private readonly displacement: Displacement = new Map(),
  ) {}

  get dimension(): number {
    return this.tables.layout.lattice.dimension;
  }

  private step(direction: IntLike, axis: unknown, distance: number): Site {
    const { layout, neighbours, laneAddition, needs } = this.tables;
    const moved = new Map(this.displacement).set(axis, (this.displacement.get(axis) ?? 0) + distance);
    if (moved.get(axis) === 0) moved.delete(axis);
    needs?.cover(moved);
    const slot = neighbours
      .plus(this.cell.mul(2 * this.dimension))
      .plus(direction)
      .int();
    if (layout.lanes === 1) return new Site(this.tables, slot, undefined, moved);
    const lane = slot.mod(layout.lanes);
    const shift = this.shift ? laneAddition.plus(this.shift.mul(layout.lanes).add(lane)).int() : lane;
    return new Site(this.tables, slot.div(layout.lanes), shift, moved);
  }

  /** Direction 2μ is forward along μ, and 2μ + 1 backward. */
  neighbour(direction: IntLike): Site {
    if (typeof direction !== 'number') return this.step(direction, direction, 1);
    return this.step(direction, direction >> 1, direction % 2 === 0 ? 1 : -1);
  }

  forward(mu: IntLike): Site {
    return this.step(typeof mu === 'number' ? 2 * mu : mu.mul(2), mu, 1);
  }

  backward(mu: IntLike): Site {
    return this.step(typeof mu === 'number' ? 2 * mu + 1 : mu.mul(2).add(1), mu, -1);
  }

  /** The cell after this one, which a sweep visits next. It is good for prefetching only, and may lie past the end. */
  next(): Site {
    return new Site(this.tables, this.cell.add(this.tables.heading));
  }

  /** The same sites in their stored order, as a cell of this rank. Good as a neighbour only inside a block. */
  inStoredOrder(): Site {
    return new Site(this.tables, this.cell);
  }

  /** Whether this is a ghost, and which. Nothing where it cannot be one. */
  private asGhost(): { isGhost: Flag; ghost: Int } | undefined {
    const { needs } = this.tables;
    if (!needs || this.displacement.size === 0) return undefined;
    return { isGhost: this.cell.lessThan(needs.ownCells).not(), ghost: this.cell.sub(needs.ownCells) };
  }

  /** `own`, unless this is a ghost. */
  locate(own: Pointer, remote: (ghost: Int) => Pointer): Pointer {
    const found = this.asGhost();
    return found ? own.unless(found.isGhost, remote(found.ghost)) : own;
  }

  /** The halo of the whole field that begins at `origin`, exchanged before each run. */
  haloFor(origin: Pointer): Pointer {
    const { layout, needs = new Needs(layout) } = this.tables;
    const place = ++needs.halos;
    return origin.companion(
      (data) => arrived(haloOf(layout, [data], { region: 'all', reach: needs.reach, place }))?.data ?? data,
    );
  }

  /** As `evaluate`, where for a ghost its rank has evaluated the formula, and the value is `received`. */
  evaluateOr<T extends Composite<T>>(formula: (here: Site) => T, zero: T, received?: (ghost: Int) => Pointer): T {
    const found = received && this.asGhost();
    if (!found) return this.evaluate(formula);
    return this.evaluate((here) => {
      const value = variable(zero);
      when(found.isGhost, () => value.set(received(found.ghost).load(zero)));
      when(found.isGhost.not(), () => value.set(formula(here.inStoredOrder())));
      return value.get();
    });
  }

  /** Equals `formula(this)`, but reorders the lanes of its result alone, not those of everything that it reads. */
  evaluate<T extends Composite<T>>(formula: (here: Site) => T): T {
    const value = formula(new Site(this.tables, this.cell, undefined, this.displacement));
    const { shift } = this;
    if (!shift) return value;
    const reordered = variable(value);
    when(shift.equals(0).not(), () => {
      const order = this.tables.laneAddition.plusVectors(shift).words();
      reordered.set(value.withParts(value.parts().map((part) => part.permute(order))));
    });
    return reordered.get();
  }

  /** The number of each lane's site in the natural order of the whole lattice, for the kernel's own site. */
  index(): Word {
    return this.tables.numberInSlot.plusVectors(this.cell).words();
  }
}

/** Gives a formula the site of any cell, or of any in the interior, where a single step meets no ghost. */
export function sitesOf(layout: Layout, heading = 1, zone?: Zone): Parameter<Layout, (cell: Int) => Site> {
  const needs = layout.lattice.partition.isSplit && zone !== 'interior' ? new Needs(layout) : undefined;
  const tables = bundle({ neighbours: ints, laneAddition: ints, numberInSlot: ints });
  const { laneAddition, numberInSlot } = layout;
  return viewed(
    needs
      ? derived(tables, (given: Layout) => ({
          neighbours: ghostsOf(given, needs.reach).neighbours,
          laneAddition,
          numberInSlot,
        }))
      : tables,
    (pointers) => (cell) => new Site({ layout, heading, needs, ...pointers }, cell),
  );
}

/** A field that holds one or more values of one shape on each site. */
export class FieldView<T extends Composite<T>> {
  private readonly size: number;
  private halo: Pointer | undefined;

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
    const remote = (ghost: Int): Pointer =>
      (this.halo ??= x.haloFor(this.origin)).plusVectors(ghost, this.count * this.size).plusVectors(k, this.size);
    return x.evaluate((here) =>
      here.locate(this.address(here, k), remote).load(this.shape, upcoming && this.address(upcoming, k)),
    );
  }

  /** `x` must be the kernel's own site, not a neighbour. The place on the `upcoming` sites is fetched into the cache. */
  set(x: Site, value: T, k: IntLike = 0, upcoming?: Site): void {
    this.address(x, k).store(value, upcoming && this.address(upcoming, k));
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

/** Runs over a region, and returns the lattice sums of what the formula returns. A zone keeps it to a part of a split lattice. */
export type SiteKernel<S extends Signature> = (region: Region, args: HostValues<S>, zone?: Zone) => Float64Array;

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
  const zoned = perZone((zone) => {
    const listed = { siteOf: sitesOf(layout, heading, zone), cells: ints, args: bundle(signature) };
    return kernel(name, layout, listed, (i, { siteOf, cells, args }) => formula(siteOf(cells.plus(i).int()), args));
  });
  const { partition } = layout.lattice;
  return (region, args, zone) => {
    if (zone) {
      const cells = cellsOfZone(layout, region, zone, backwards);
      return partition.sum(zoned[zone](cells.length, { siteOf: layout, cells, args }));
    }
    const count = layout.cellCount(region);
    const inTurn = region === 'all' && count === 2 * layout.evenCells;
    const first = layout.firstCell(region) + (backwards ? count - 1 : 0);
    const sums = run(count, {
      siteOf: layout,
      first,
      perPair: inTurn ? 1 : 2 * heading,
      second: inTurn ? count / 2 : heading,
      args,
    });
    return partition.sum(sums);
  };
}
