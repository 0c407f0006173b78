import { describe, it } from 'vitest';
import { int } from '../../src/kernel/parameters.js';
import { Real } from '../../src/kernel/values.js';
import { Field } from '../../src/lattice/field.js';
import { Lattice } from '../../src/lattice/layout.js';
import { fieldOf, siteKernel } from '../../src/lattice/site.js';
import { LATTICES, onBothBackends } from '../support/backends.js';
import { expectClose, fieldFrom, PRECISIONS } from '../support/fields.js';
import { total } from '../support/plain-algebra.js';
import { parityOf, shifted, sitesOf } from '../support/plain-lattice.js';

describe.each(onBothBackends(LATTICES))('a site kernel: $name', ({ backend, extents }) => {
  it.each(PRECISIONS)(
    'walks several steps, and writes and sums over its region alone, in %s precision',
    (precision) => {
      const layout = Lattice.of(backend, extents).layout({ precision });
      const signature = { out: fieldOf(Real.of(0)), input: fieldOf(Real.of(0)), mu: int, nu: int };
      const run = siteKernel('walk', layout, signature, (x, { out, input, mu, nu }) => {
        out.set(x, input.at(x.forward(mu).backward(nu).forward(mu)));
        return [x.index().toReal()];
      });
      const sites = sitesOf(extents);
      const input = fieldFrom(layout, sites);
      extents.forEach((_, mu) => {
        const nu = (mu + 1) % extents.length;
        const region = mu % 2 === 0 ? 'odd' : 'even';
        const inRegion = (x) => parityOf(extents, x) === region;
        const out = new Field(layout, 1);
        expectClose(run(region, { out: out.half(region), input, mu, nu }), total(sites.filter(inRegion)), 0);
        const expected = sites.map((x) => (inRegion(x) ? shifted(extents, shifted(extents, x, mu, 2), nu, -1) : 0));
        expectClose(out, expected, 0);
      });
    },
  );
});
