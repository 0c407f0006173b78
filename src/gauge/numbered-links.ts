/** Links one at a time, by their number site × dimension + μ in the natural order of the rank's box: for files, whose orders vary. */
import { memoize } from '../collections.js';
import type { RealArray } from '../kernel/backend.js';
import type { Precision } from '../kernel/form.js';
import type { Target } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import { Matrix } from '../kernel/matrix.js';
import type { Pointer } from '../kernel/memory.js';
import { Records } from '../kernel/memory.js';
import type { Parameter } from '../kernel/parameters.js';
import { bundle, derived, ints, reals, viewed } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import type { Layout } from '../lattice/layout.js';
import type { GaugeField } from './gauge-field.js';
import { groupOf } from './gauge-field.js';
import { withThirdRow } from './group.js';

interface NumberedLinks {
  get(link: Int): Matrix;
  set(link: Int, value: Matrix): void;
}

/** The target of kernels that use numbered links. */
export function oneLane({ backend, precision }: Layout): Target {
  return { backend, precision, lanes: 1 };
}

export function numberedLinksOn(layout: Layout): Parameter<GaugeField, NumberedLinks> {
  const {
    lanes,
    lattice: { dimension },
  } = layout;
  const shape = Matrix.zero(groupOf(layout).colours);
  const size = shape.parts().length * lanes;
  const arrays = derived(bundle({ data: reals(), slots: ints }), (u: GaugeField) => ({
    data: u.data,
    slots: u.layout.slotOfSite,
  }));
  return viewed(arrays, ({ data, slots }) => {
    const startOf = (link: Int): Pointer => {
      const slot = slots.plus(link.div(dimension)).int();
      return data.plus(slot.div(lanes).mul(dimension).add(link.mod(dimension)).mul(size)).plus(slot.mod(lanes));
    };
    return {
      get(link) {
        const start = startOf(link);
        return shape.withParts(shape.parts().map((_, k) => start.plus(k * lanes).broadcast()));
      },
      set(link, value) {
        const start = startOf(link);
        value.parts().forEach((part, k) => start.plus(k * lanes).storeFirstLane(part));
      },
    };
  });
}

const copyKernel = memoize((layout: Layout, way: 'in' | 'out', precision: Precision, rows: number) => {
  const shape = Matrix.zero(rows, groupOf(layout).colours);
  const signature = { u: numberedLinksOn(layout), numbers: ints, values: reals(precision) };
  return kernel(`links_${way}`, oneLane(layout), signature, (i, { u, numbers, values }) => {
    const [link, stored] = [numbers.plus(i).int(), new Records(values, shape)];
    if (way === 'out') stored.set(i, u.get(link).sliceRows(0, rows));
    else u.set(link, rows < shape.columns ? withThirdRow(stored.get(i)) : stored.get(i));
  });
});

/** Copies the numbered links into or out of the field. `values` holds their first two rows or all, as [row][column][re, im]. */
export function copyLinks(way: 'in' | 'out', u: GaugeField, numbers: Int32Array, values: RealArray): void {
  const rows = values.length / (numbers.length * 2 * groupOf(u.layout).colours);
  copyKernel(
    u.layout,
    way,
    values instanceof Float32Array ? 'single' : 'double',
    rows,
  )(numbers.length, { u, numbers, values });
}
