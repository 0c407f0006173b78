import { it } from 'vitest';
import { Real } from '../../src/kernel/values.js';
import { Lattice } from '../../src/lattice/layout.js';
import { fieldOf } from '../../src/lattice/site.js';
import { timeSliceKernel } from '../../src/lattice/time-slices.js';
import { LATTICES, onBothBackends } from '../support/backends.js';
import { expectClose, fieldFrom, PRECISIONS, TOLERANCE } from '../support/fields.js';
import { coordinatesOf, volumeOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

it.each(onBothBackends(LATTICES))('sums over each time slice: $name', ({ backend, extents }) => {
  const density = randomSource('density').reals(volumeOf(extents));
  const expected = Array(extents.at(-1)).fill(0);
  density.forEach((value, x) => (expected[coordinatesOf(extents, x).at(-1)] += value));
  for (const precision of PRECISIONS) {
    const layout = Lattice.of(backend, extents).layout({ precision });
    const sums = timeSliceKernel('sums', layout, { field: fieldOf(Real.of(0)) }, Real.of(0), (total, x, { field }) =>
      total.add(field.at(x)),
    );
    expectClose([...sums({ field: fieldFrom(layout, density) })], expected, TOLERANCE[precision]);
  }
});
