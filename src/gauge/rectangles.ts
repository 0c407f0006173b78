/** The 1×2 loops of the improved gauge actions: their mean, their staples, and which links share none of them. */
import { memoize, sum } from '../collections.js';
import { accumulate } from '../kernel/control.js';
import { Matrix } from '../kernel/matrix.js';
import type { Int } from '../kernel/values.js';
import { Real } from '../kernel/values.js';
import { Field } from '../lattice/field.js';
import type { Layout } from '../lattice/layout.js';
import type { Site } from '../lattice/site.js';
import { siteKernel } from '../lattice/site.js';
import type { GaugeField, Links } from './gauge-field.js';
import { groupOf, linksOn } from './gauge-field.js';

/** The product of the links along a path from x + μ: `m` and `n` step forward along μ and ν, `M` and `N` backward. */
function path(u: Links, x: Site, mu: Int, nu: Int, steps: string): Matrix {
  let site = x.forward(mu);
  const links = steps.split('').map((step) => {
    const [axis, from] = [/m/i.test(step) ? mu : nu, site];
    const isForward = step === step.toLowerCase();
    site = isForward ? from.forward(axis) : from.backward(axis);
    return isForward ? u.at(from, axis) : u.at(site, axis).adjoint();
  });
  return links.reduce((total, link) => total.mul(link));
}

export const RECTANGLE_STAPLES = ['nnMNN', 'mnMMN', 'nMMNm', 'NNMnn', 'mNMMn', 'NMMnm'];

/** The sum of the five-link paths that close U_μ(x) to a rectangle. */
export function rectangleStapleSum(u: Links, x: Site, mu: Int, colours: number): Matrix {
  return accumulate(1, x.dimension, Matrix.zero(colours), (total, k) => {
    const nu = mu.add(k).mod(x.dimension);
    return RECTANGLE_STAPLES.reduce((sofar, steps) => sofar.add(path(u, x, mu, nu, steps)), total);
  });
}

const rectangleSum = memoize((layout: Layout) =>
  siteKernel('rectangle', layout, { u: linksOn(layout) }, (x, { u }) => [
    accumulate(0, x.dimension, Real.of(0), (total, mu) =>
      accumulate(1, x.dimension, total, (sofar, k) => {
        const staple = path(u, x, mu, mu.add(k).mod(x.dimension), RECTANGLE_STAPLES[0]);
        return sofar.add(u.at(x, mu).mul(staple).trace().re);
      }),
    ),
  ]),
);

/** The mean of Re tr U_r / N. */
export function rectangle(u: GaugeField): number {
  const { volume, dimension } = u.layout.lattice;
  return rectangleSum(u.layout)('all', { u })[0] / (volume * dimension * (dimension - 1) * groupOf(u.layout).colours);
}

export const RECTANGLE_CLASSES = 8;

/** 0, 1, 2, 3, 0, …, begun with two runs of three where four does not divide the ring: equal values lie three or more apart. */
function ringClass(x: number, extent: number): number {
  const head = extent % 4 === 0 ? 0 : 6;
  return x < head ? x % 3 : (x - head) % 4;
}

/** For each site and μ a class, within which the links along μ share no rectangle. No extent may be below 4. */
export const rectangleClasses = memoize((layout: Layout) => {
  const { lattice } = layout;
  const classes = new Field(layout, lattice.dimension);
  for (const site of layout.numberInSlot) {
    const x = lattice.coordinates(site);
    const rings = x.map((coordinate, mu) => ringClass(coordinate, lattice.extents[mu]));
    rings.forEach((own, mu) => classes.set(site, mu, 2 * ((sum(rings) - own) % 4) + (x[mu] % 2)));
  }
  return classes;
});
