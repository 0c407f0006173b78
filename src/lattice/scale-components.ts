/** Multiplies each real component by its own factor, the same on every site. */
import { memoize } from '../collections.js';
import { loop } from '../kernel/control.js';
import { int, reals } from '../kernel/parameters.js';
import { Real } from '../kernel/values.js';
import type { Field } from './field.js';
import type { Layout } from './layout.js';
import { fieldOrigin, siteKernel } from './site.js';

const scaleKernel = memoize((layout: Layout) =>
  siteKernel(
    'scale_components',
    layout,
    { out: fieldOrigin, input: fieldOrigin, factors: reals('double'), count: int },
    (x, { out, input, factors, count }) =>
      loop(0, count, (c) => {
        const at = x.cell.mul(count).add(c);
        out.plusVectors(at).store(input.plusVectors(at).load(Real.of(0)).mul(factors.plus(c).broadcast()));
      }),
  ),
);

export function scaleComponents(out: Field, input: Field, factors: Float64Array): void {
  scaleKernel(out.layout)(out.region, { out, input, factors, count: factors.length });
}
