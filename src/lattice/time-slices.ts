/** Kernels whose sums are kept apart by time slice, in one pass over the lattice. */
import { memoize, tabulate } from '../collections.js';
import type { Composite } from '../kernel/control.js';
import { accumulate } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import type { HostValues, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, ints, reals } from '../kernel/parameters.js';
import type { Layout } from './layout.js';
import type { Site } from './site.js';
import { sitesOf } from './site.js';

/** The lanes of a cell differ by fixed translations, so cells that share the time of lane 0 share those of all lanes. */
const cellsByTime = memoize(({ lattice, cells, lanes, numberInSlot }: Layout) => {
  const timeOf = (cell: number, lane: number): number =>
    lattice.coordinate(numberInSlot[cell * lanes + lane], lattice.dimension - 1);
  const byTime = tabulate(lattice.timeExtent, (): number[] => []);
  for (let cell = 0; cell < cells; cell++) byTime[timeOf(cell, 0)].push(cell);
  const groups = byTime.filter((group) => group.length > 0);
  const starts = new Int32Array(groups.length + 1);
  groups.forEach((group, g) => (starts[g + 1] = starts[g] + group.length));
  const times = groups.map(([cell]) => tabulate(lanes, (lane) => timeOf(cell, lane)));
  return { starts, cells: Int32Array.from(groups.flat()), times };
});

/** `add` adds a site's share to a value of the shape of `zero`. The result holds its parts' sums as [part][t]. */
export function timeSliceKernel<S extends Signature, T extends Composite<T>>(
  name: string,
  layout: Layout,
  signature: S,
  zero: T,
  add: (total: T, x: Site, args: TracedValues<S>) => T,
): (args: HostValues<S>) => Float64Array {
  const [{ starts, cells, times }, { lanes, lattice }, parts] = [cellsByTime(layout), layout, zero.parts().length];
  const whole = { siteOf: sitesOf(layout), starts: ints, cells: ints, out: reals(), args: bundle(signature) };
  const run = kernel(name, layout, whole, (g, given) => {
    const [from, to] = [0, 1].map((k) => given.starts.plus(g).plus(k).int());
    const total = accumulate(from, to, zero, (sofar, k) =>
      add(sofar, given.siteOf(given.cells.plus(k).int()), given.args),
    );
    given.out.plusVectors(g, parts).store(total);
  });
  const out = layout.backend.allocate(layout.precision, times.length * parts * lanes);
  return (args) => {
    run(times.length, { siteOf: layout, starts, cells, out, args }, (10 * parts * cells.length) / times.length);
    const sums = new Float64Array(parts * lattice.timeExtent);
    times.forEach((laneTimes, g) => {
      for (let part = 0; part < parts; part++) {
        for (let lane = 0; lane < lanes; lane++)
          sums[part * lattice.timeExtent + laneTimes[lane]] += out[(g * parts + part) * lanes + lane];
      }
    });
    return lattice.partition.sum(sums);
  };
}
