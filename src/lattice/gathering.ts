/**
 * Coarse lattices on fewer boxes. One is cut as the lattice above it is, along each axis where its boxes then keep even
 * extents and whole blocks. Elsewhere neighbouring boxes merge, and each of their ranks gets all their parts.
 */
import { memoize, tabulate } from '../collections.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { arrays, int, ints, reals } from '../kernel/parameters.js';
import { targetForRuns } from '../kernel/planar.js';
import { Real } from '../kernel/values.js';
import type { Batch } from '../krylov/space.js';
import type { Field } from './field.js';
import { Geometry } from './geometry.js';
import { workSpace } from './halo.js';
import type { Layout } from './layout.js';
import { cutsOf } from './rank-grid.js';

export interface CoarseShape {
  /** What its fields are to be cut into in turn. */
  readonly block?: readonly number[] | undefined;
  /** Gives every rank the whole of it. */
  readonly isWhole?: boolean;
}

/** The layout of fields with one site per block. */
export function coarseLayoutOf({ lattice, precision, tiling }: Layout, { block, isWhole }: CoarseShape = {}): Layout {
  const extents = lattice.extents.map((extent, mu) => extent / tiling.block.extents[mu]);
  const grid = lattice.partition.grid.map((above, mu) =>
    Math.max(...cutsOf(extents[mu], block?.[mu]).filter((n) => above % n === 0 && (n === 1 || !isWhole))),
  );
  return lattice.coarser(extents, grid).layout({ precision, scalar: true, block });
}

/** For each box of the fine layout within this rank's coarse box: its distance, and the coarse cell of each of its blocks. */
export const partsOf = memoize((fine: Layout) =>
  memoize((coarse: Layout) => {
    const [{ grid, place }, own, blocks] = [fine.lattice.partition, coarse.lattice.partition, fine.tiling.coarse];
    const parts = new Geometry(grid.map((n, mu) => n / own.grid[mu]));
    return tabulate(parts.volume, (part) => {
      const at = parts.coordinates(part);
      const cellOf = (block: number): number =>
        coarse.slotOfSite[own.box.site(blocks.coordinates(block).map((x, mu) => x + at[mu] * blocks.extents[mu]))];
      const offset = at.map((x, mu) => x - (place[mu] % parts.extents[mu]));
      return { offset, isOwn: offset.every((x) => x === 0), cells: Int32Array.from(tabulate(blocks.volume, cellOf)) };
    }).sort((a, b) => Number(b.isOwn) - Number(a.isOwn));
  }),
);

const partKernel = memoize((layout: Layout, size: number, way: 'send' | 'receive') => {
  const target = targetForRuns(layout.backend, layout.precision, size);
  const signature = { fields: arrays, columns: int, cells: ints, message: reals(), at: int };
  return kernel(`part_to_${way}`, target, signature, (item, { fields, columns, cells, message, at }) => {
    const own = fields(item.mod(columns)).plus(cells.plus(item.div(columns)).int().mul(size));
    const sent = message.plus(at.add(item.mul(size)));
    const [to, from] = way === 'send' ? [sent, own] : [own, sent];
    loop(0, size / target.lanes, (v) => to.plusVectors(v).store(from.plusVectors(v).load(Real.of(0))));
  });
});

/** Completes coarse fields of which each rank has filled the sites under its own blocks. */
export function gatherParts(fine: Layout, coarse: Batch<Field>): void {
  const [{ layout, components }, { partition }] = [coarse[0], fine.lattice];
  const parts = partsOf(fine)(layout);
  if (parts.length === 1) return;
  const [fields, items] = [coarse.map(({ data }) => data), parts[0].cells.length * coarse.length];
  const length = items * components;
  const message = workSpace(layout, 'gathering', parts.length * length);
  const copy = (way: 'send' | 'receive', k: number): unknown =>
    partKernel(
      layout,
      components,
      way,
    )(items, { fields, columns: fields.length, cells: parts[k].cells, message, at: k * length });
  copy('send', 0);
  for (let k = 1; k < parts.length; k++) {
    const peer = partition.rankAt(parts[k].offset);
    partition.ranks.post('receive', peer, message, k * length, (k + 1) * length);
    partition.ranks.post('send', peer, message, 0, length);
  }
  partition.ranks.settle();
  for (let k = 1; k < parts.length; k++) copy('receive', k);
}
