/**
 * Fills the ghosts with values from the other ranks. Each rank works out, on its own cells, what every ghost is to hold,
 * and sends it to the rank opposite the one that it receives that ghost from. A batch of fields shares the messages.
 */
import { memoize } from '../collections.js';
import { HUGE_PAGE_BYTES } from '../kernel/aligned-memory.js';
import type { Backend, RealArray } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import type { Precision } from '../kernel/form.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { Parameter } from '../kernel/parameters.js';
import { arrays, bundle, int, ints, NOTHING, reals, viewed } from '../kernel/parameters.js';
import { targetForRuns } from '../kernel/planar.js';
import type { Int, IntLike } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import type { Reach, Zone } from './ghosts.js';
import { ghostsIn, ghostsOf } from './ghosts.js';
import type { Layout, Region } from './layout.js';

/** Values on the ghosts, as [ghost][column][element]. They last until the next exchange into the same place. */
export interface Halo {
  readonly data: RealArray;
  readonly columns: number;
  /** The column that a kernel's first field has. */
  readonly first: number;
  /** Returns once they have arrived. */
  wait(): void;
}

/** Where the values of a ghost begin, for field k of the kernel. */
export type HaloView = (ghost: Int, k: IntLike, elements: number) => Pointer;

/** On a lattice that is not split there is no halo, and the formula gets nothing. */
export function haloOn({ lattice }: Layout): Parameter<Halo | undefined, HaloView | undefined> {
  if (!lattice.partition.isSplit) return NOTHING;
  return viewed(
    bundle({ data: reals(), columns: int, first: int }),
    ({ data, columns, first }): HaloView =>
      (ghost, k, elements) =>
        data.plus(ghost.mul(columns).add(first).add(k).mul(elements)),
  ) as Parameter<Halo | undefined, HaloView>;
}

const workSpacesOf = memoize<Backend, [Precision], Map<string, RealArray>>(() => new Map());

export function workSpace({ backend, precision }: Layout, place: string, length: number): RealArray {
  const spaces = workSpacesOf(backend, precision);
  let memory = spaces.get(place) ?? backend.allocate(precision, 0);
  // Ranks on one node copy from each other through the kernel, which has to pin each page: so let it be a huge one.
  if (memory.length < length)
    memory = backend.allocate(precision, Math.max(HUGE_PAGE_BYTES / memory.BYTES_PER_ELEMENT, length));
  spaces.set(place, memory);
  return memory;
}

/** Copies `width` lanes of each vector into a message, or out of one. */
const laneKernel = memoize((layout: Layout, way: 'send' | 'receive', width: number) =>
  kernel(
    `lanes_to_${way}`,
    targetForRuns(layout.backend, layout.precision, 1),
    { vectors: reals(), first: int, message: reals(), at: int, lanes: ints, size: int },
    (item, { vectors, first, message, at, lanes, size }) => {
      const chosen = Array.from({ length: width }, (_, k) => lanes.plus(k).int());
      loop(item.mul(size), item.add(1).mul(size), (v) =>
        chosen.forEach((lane, k) => {
          const [own, sent] = [
            vectors.plus(first.add(v).mul(layout.lanes).add(lane)),
            message.plus(at.add(v.mul(width))).plus(k),
          ];
          if (way === 'send') sent.storeFirstLane(own.broadcast());
          else own.storeFirstLane(sent.broadcast());
        }),
      );
    },
  ),
);

export interface Exchange {
  readonly reach: Reach;
  /** The ghosts that are copies of this region's cells take part. */
  readonly region: Region;
  readonly columns: number;
  /** Of one column in one ghost, with all lanes. */
  readonly elements: number;
  /** Tells apart the halos that a kernel needs at once. */
  readonly place?: number;
  /** Stores the values for the listed ghosts, as a halo holds them. */
  fill(out: RealArray, ghosts: Int32Array): void;
}

/** The ghosts `from` to `to` get these lanes from the rank `source`, as those of the rank `target` do from this one. */
const messagesOf = memoize((layout: Layout, reach: Reach, region: Region) => {
  const { partition } = layout.lattice;
  return ghostsOf(layout, reach).segments.flatMap(({ ranges: { [region]: range }, sources }) =>
    sources.map(({ offset, lanes }) => ({
      from: range[0],
      to: range[1],
      lanes,
      source: partition.rankAt(offset),
      target: partition.rankAt(offset.map((distance) => -distance)),
    })),
  );
});

export function startExchange(layout: Layout, exchange: Exchange): Halo {
  const { reach, region, columns, elements, place = 0 } = exchange;
  const [{ ranks }, { cells, areWhole }] = [layout.lattice.partition, ghostsOf(layout, reach)];
  const size = columns * elements;
  const vectors = size / layout.lanes;
  const queue = ranks.nextOutbox();
  const data = workSpace(layout, `halo ${place}`, cells.length * size);
  const outbox = workSpace(layout, `outbox ${queue}`, cells.length * size);
  // Where only some lanes come from other ranks, the rest are right as this rank fills them.
  exchange.fill(areWhole ? outbox : data, ghostsIn(layout, reach, region));
  const inbox = areWhole ? data : workSpace(layout, 'inbox', cells.length * size);
  const merges: (() => void)[] = [];
  let used = 0;
  for (const { from, to, lanes, source, target } of messagesOf(layout, reach, region)) {
    const at = areWhole ? from * size : used;
    used = at + (to - from) * vectors * lanes.length;
    if (!areWhole) {
      const copy = (way: 'send' | 'receive', message: RealArray): void =>
        void laneKernel(layout, way, lanes.length)(
          to - from,
          { vectors: data, first: from * vectors, message, at, lanes, size: vectors },
          2 * vectors * lanes.length,
        );
      copy('send', outbox);
      merges.push(() => copy('receive', inbox));
    }
    ranks.post('receive', source, inbox, at, used);
    ranks.post('send', target, outbox, at, used, queue);
  }
  const wait = (): void => {
    ranks.settle();
    for (const merge of merges) merge();
  };
  return { data, columns, first: 0, wait };
}

/** Runs a kernel on the interior while its halo is on the way, and then on the boundary. */
export function overlapping(halo: Halo | undefined, run: (zone?: Zone) => void): void {
  if (!halo) return run();
  run('interior');
  halo.wait();
  run('boundary');
}

/** For a kernel that takes field k of the batch alone. */
export function columnOf(halo: Halo | undefined, k: number): Halo | undefined {
  return halo && { ...halo, first: k };
}

export function arrived<H extends Halo | undefined>(halo: H): H {
  halo?.wait();
  return halo;
}

const copyKernel = memoize((backend: Backend, precision: Precision, lanes: number) =>
  kernel(
    'fill_ghosts',
    { backend, precision, lanes },
    { out: reals(), fields: arrays, ghosts: ints, cells: ints, firstCell: int, columns: int, size: int },
    (item, { out, fields, ghosts, cells, firstCell, columns, size }) => {
      const [ghost, k] = [ghosts.plus(item.div(columns)).int(), item.mod(columns)];
      const [to, from] = [
        out.plusVectors(ghost.mul(columns).add(k).mul(size)),
        fields(k).plusVectors(cells.plus(ghost).int().sub(firstCell).mul(size)),
      ];
      loop(0, size, (v) => to.plusVectors(v).store(from.plusVectors(v).load(Real.of(0))));
    },
  ),
);

/** The halo that holds the values of these fields as they are, if the lattice is split. */
export function haloOf(
  layout: Layout,
  fields: readonly RealArray[],
  { region, reach = 'faces', place = 0 }: { region: Region; reach?: Reach; place?: number },
): Halo | undefined {
  if (!layout.lattice.partition.isSplit) return undefined;
  const [columns, elements] = [fields.length, fields[0].length / layout.cellCount(region)];
  const { backend, precision, lanes } = targetForRuns(layout.backend, layout.precision, elements);
  const fill = (out: RealArray, ghosts: Int32Array): void => {
    const [{ cells }, size] = [ghostsOf(layout, reach), elements / lanes];
    const args = { out, fields, ghosts, cells, firstCell: layout.firstCell(region), columns, size };
    copyKernel(backend, precision, lanes)(ghosts.length * columns, args, 16 * size);
  };
  return startExchange(layout, { reach, region, columns, elements, place, fill });
}
