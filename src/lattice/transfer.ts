/** Moves fields between layouts and precisions, and to and from plain arrays in the natural order [site][component] of the rank's box. */
import { memoize } from '../collections.js';
import type { RealArray } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import type { Precision } from '../kernel/form.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, reals } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { Field } from './field.js';
import type { Layout } from './layout.js';

/** Both kernels pair a field with a foreign array of `foreignLanes` lanes, given each slot's slot in that array. */
const transferKernel = memoize((layout: Layout, direction: 'gather' | 'scatter', foreignPrecision: Precision) =>
  kernel(
    direction,
    layout,
    {
      own: reals(),
      foreign: reals(foreignPrecision),
      slots: ints,
      foreignLanes: int,
      log2Lanes: int,
      components: int,
    },
    (cell, { own, foreign, slots, foreignLanes, log2Lanes, components }) => {
      const slot = slots.plusVectors(cell).words();
      const foreignCell = slot.shiftRight(log2Lanes.toWord());
      const distances = foreignCell
        .mul(components.mul(foreignLanes).toWord())
        .add(slot.and(foreignLanes.sub(1).toWord()));
      loop(0, components, (c) => {
        const [here, there] = [own.plusVectors(cell.mul(components).add(c)), foreign.plus(c.mul(foreignLanes))];
        if (direction === 'gather') here.store(there.gather(distances));
        else there.scatter(distances, here.load(Real.of(0)));
      });
    },
  ),
);

const slotsIn = memoize((from: Layout) => memoize((to: Layout) => to.siteInSlot.map((site) => from.slotOfSite[site])));

/** out = source, on one lattice: both whole, or both on the even sites, which come first in every layout. */
export function transfer(out: Field, source: Field): Field {
  const { lanes, precision } = source.layout;
  transferKernel(
    out.layout,
    'gather',
    precision,
  )(out.layout.cellCount(out.region), {
    own: out.data,
    foreign: source.data,
    slots: slotsIn(source.layout)(out.layout),
    foreignLanes: lanes,
    log2Lanes: Math.log2(lanes),
    components: out.components,
  });
  return out;
}

export function copyInLayout(source: Field, layout: Layout): Field {
  return transfer(new Field(layout, source.components), source);
}

function exchange(direction: 'gather' | 'scatter', { layout, data, components }: Field, natural: Float64Array): void {
  const args = {
    own: data,
    foreign: natural,
    slots: layout.siteInSlot,
    foreignLanes: 1,
    log2Lanes: 0,
    components,
  };
  transferKernel(layout, direction, 'double')(layout.cells, args);
}

export function fromNatural(layout: Layout, natural: Float64Array): Field {
  const field = new Field(layout, natural.length / layout.lattice.partition.box.volume);
  exchange('gather', field, natural);
  return field;
}

export function toNatural(field: Field): Float64Array {
  const natural = new Float64Array(field.data.length);
  exchange('scatter', field, natural);
  return natural;
}

const siteCopyKernel = memoize((layout: Layout, way: 'in' | 'out') =>
  kernel(
    `sites_${way}`,
    { backend: layout.backend, precision: layout.precision, lanes: 1 },
    { data: reals(), values: reals('double'), sites: ints, slots: ints, components: int },
    (k, { data, values, sites, slots, components }) => {
      const slot = slots.plus(sites.plus(k).int()).int();
      loop(0, components, (c) => {
        const own = data
          .plus(slot.div(layout.lanes).mul(components).add(c).mul(layout.lanes))
          .plus(slot.mod(layout.lanes));
        const plain = values.plus(k.mul(components).add(c));
        if (way === 'in') own.storeFirstLane(plain.broadcast());
        else plain.storeFirstLane(own.broadcast());
      });
    },
  ),
);

/** Copies the listed sites of the box into or out of a whole field. `values` is in double precision. */
export function copySites(
  way: 'in' | 'out',
  { layout, data, components }: Field,
  sites: Int32Array,
  values: RealArray,
): void {
  siteCopyKernel(layout, way)(sites.length, { data, values, sites, slots: layout.slotOfSite, components });
}
