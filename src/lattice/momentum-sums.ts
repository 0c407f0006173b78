/** Sums over space at fixed time, with a wave: Σ_x cos(p·(x − x₀)) f(x, t), the mean of the projections on p and −p. */
import { memoize, sum, tabulate } from '../collections.js';
import type { Backend } from '../kernel/backend.js';
import { accumulate } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, reals } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Field } from './field.js';
import { toNatural } from './transfer.js';

const weightedSums = memoize((backend: Backend) =>
  kernel(
    'weighted_sums',
    { backend, precision: 'double', lanes: 1 },
    { sums: reals(), values: reals(), weights: reals(), sites: int, components: int },
    (item, { sums, values, weights, sites, components }) => {
      const first = values.plus(item.div(components).mul(sites).mul(components)).plus(item.mod(components));
      const total = accumulate(0, sites, Real.of(0), (sofar, x) =>
        sofar.add(
          weights
            .plus(x)
            .broadcast()
            .mul(first.plus(x.mul(components)).broadcast()),
        ),
      );
      sums.plus(item).store(total);
    },
  ),
);

/** By real component, momentum and time since `origin`. Momenta are in units of 2π/L. */
export function momentumSums(
  density: Field,
  momenta: readonly (readonly number[])[],
  origin: readonly number[],
): number[][][] {
  const [{ components }, { lattice }] = [density, density.layout];
  const { backend, extents, timeExtent, dimension } = lattice;
  const [{ partition }, { box }] = [lattice, lattice.partition];
  const [values, sites] = [toNatural(density), box.volume / box.timeExtent];
  const firstSlice = partition.place[dimension - 1] * box.timeExtent;
  const byMomentum = momenta.map((p) => {
    const turns = (x: number): number =>
      sum(p.map((n, k) => (n * (lattice.coordinate(partition.siteOf(x), k) - origin[k])) / extents[k]));
    const weights = Float64Array.from({ length: sites }, (_, x) => Math.cos(2 * Math.PI * turns(x)));
    const sums = new Float64Array(timeExtent * components);
    const own = sums.subarray(firstSlice * components, (firstSlice + box.timeExtent) * components);
    weightedSums(backend)(own.length, { sums: own, values, weights, sites, components }, 4 * sites);
    return partition.sum(sums);
  });
  const sliceAt = (t: number): number => ((t + origin[dimension - 1]) % timeExtent) * components;
  return tabulate(components, (c) => byMomentum.map((sums) => tabulate(timeExtent, (t) => sums[sliceAt(t) + c])));
}
