import { it } from 'vitest';
import { Lattice } from '../../src/lattice/layout.js';
import { scaleComponents } from '../../src/lattice/scale-components.js';
import { LATTICES, onBothBackends } from '../support/backends.js';
import { expectClose, fieldFrom, PRECISIONS, resultOf } from '../support/fields.js';
import { parityOf, sitesOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

it.each(onBothBackends(LATTICES))(
  'scales each component, also in place on one parity: $name',
  ({ backend, extents }) => {
    const [random, factors] = [randomSource('scale'), Float64Array.of(0.3, -1, 2)];
    const plain = sitesOf(extents).map(() => random.reals(factors.length));
    const scaled = plain.map((values) => values.map((value, k) => value * factors[k]));
    const scaledIfOdd = plain.map((values, x) => (parityOf(extents, x) === 'odd' ? scaled[x] : values));
    for (const precision of PRECISIONS) {
      const field = fieldFrom(Lattice.of(backend, extents).layout({ precision }), plain);
      const result = resultOf(field, (out) => scaleComponents(out, field, factors));
      expectClose(result, scaled);
      scaleComponents(field.half('odd'), field.half('odd'), factors);
      expectClose(field, scaledIfOdd);
    }
  },
);
