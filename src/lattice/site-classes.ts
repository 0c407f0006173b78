/** A partition of the sites into numbered classes, and the projections on them. */
import { memoize } from '../collections.js';
import { loop } from '../kernel/control.js';
import { int, real, reals } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import { Field } from './field.js';
import type { Layout } from './layout.js';
import { fieldOf, fieldOrigin, siteKernel } from './site.js';

export function siteClasses(layout: Layout, classOf: (site: number) => number): Field {
  const classes = new Field(layout, 1);
  layout.numberInSlot.forEach((site, slot) => (classes.data[slot] = classOf(site)));
  return classes;
}

const projectionKernel = memoize((layout: Layout) => {
  const fields = { out: fieldOrigin, input: fieldOrigin, classes: fieldOf(Real.of(0)) };
  const signature = { ...fields, from: real, to: real, factors: reals('double'), count: int };
  return siteKernel('add_classes', layout, signature, (x, { out, input, classes, from, to, factors, count }) => {
    const own = classes.at(x);
    const inside = own.greaterThan(from).and(own.lessThan(to)).select(1, 0);
    loop(0, count, (c) => {
      const [here, there] = [out, input].map((origin) => origin.plusVectors(x.cell.mul(count).add(c)));
      const factor = inside.mul(factors.plus(c).broadcast());
      here.store(here.load(Real.of(0)).add(there.load(Real.of(0)).mul(factor)));
    });
  });
});

/** Adds the input, with a factor on each real component, on the sites of one class or of all. */
export function addOnClass(out: Field, input: Field, factors: Float64Array, classes: Field, only?: number): void {
  const [from, to] = only === undefined ? [-1, Number.MAX_SAFE_INTEGER] : [only - 0.5, only + 0.5];
  projectionKernel(out.layout)('all', { out, input, classes, from, to, factors, count: factors.length });
}
