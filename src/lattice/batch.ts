/** Kernels on a batch of fields. Each site serves all of them in turn, while the data that they share is in the cache. */
import type { Composite } from '../kernel/control.js';
import type { Target } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { HostValues, Parameter, Signature, TracedValues } from '../kernel/parameters.js';
import { arrays, bundle, derived, int, ints, viewed } from '../kernel/parameters.js';
import { Int } from '../kernel/values.js';
import type { Batch } from '../krylov/space.js';
import type { Field } from './field.js';
import type { Zone } from './ghosts.js';
import { cellsOfZone, perZone } from './ghosts.js';
import type { Layout } from './layout.js';
import type { Site } from './site.js';
import { FieldView, sitesOf } from './site.js';

/** Where cell 0 of field k would begin, were the field whole. */
export const fieldOrigins: Parameter<Batch<Field>, (k: Int) => Pointer> = derived(
  viewed(
    bundle({ data: arrays, missing: int }),
    ({ data, missing }) =>
      (k: Int) =>
        data(k).plus(Int.of(0).sub(missing)),
  ),
  (fields: Batch<Field>) => ({ data: fields.map(({ data }) => data), missing: fields[0].missingElements }),
);

export function fieldsOf<T extends Composite<T>>(shape: T): Parameter<Batch<Field>, (k: Int) => FieldView<T>> {
  return viewed(fieldOrigins, (origin) => (k) => new FieldView(origin(k), shape, 1));
}

/** Runs on the region of the fields `over`, once for each of them. A zone keeps it to a part of a split lattice. */
export type BatchKernel<S extends Signature> = (over: Batch<Field>, args: HostValues<S>, zone?: Zone) => void;

export function batchKernel<S extends Signature>(
  name: string,
  layout: Layout,
  signature: S,
  formula: (x: Site, k: Int, args: TracedValues<S>) => void,
  target: Target = layout,
): BatchKernel<S> {
  const whole = { siteOf: sitesOf(layout), first: int, count: int, args: bundle(signature) };
  const run = kernel(name, target, whole, (i, { siteOf, first, count, args }) =>
    formula(siteOf(first.add(i.div(count))), i.mod(count), args),
  );
  const zoned = perZone((zone) => {
    const listed = { siteOf: sitesOf(layout, 1, zone), cells: ints, count: int, args: bundle(signature) };
    return kernel(name, target, listed, (i, { siteOf, cells, count, args }) =>
      formula(siteOf(cells.plus(i.div(count)).int()), i.mod(count), args),
    );
  });
  return (over, args, zone) => {
    const [{ region }, count] = [over[0], over.length];
    if (zone) {
      const cells = cellsOfZone(layout, region, zone, false);
      return void zoned[zone](cells.length * count, { siteOf: layout, cells, count, args });
    }
    run(layout.cellCount(region) * count, { siteOf: layout, first: layout.firstCell(region), count, args });
  };
}
