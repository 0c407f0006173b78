import { it } from 'vitest';
import { Lattice } from '../../src/lattice/layout.js';
import { sumByTimeSlice } from '../../src/lattice/time-slices.js';
import { LATTICES, onBothBackends } from '../support/backends.js';
import { expectClose, fieldFrom, PRECISIONS, TOLERANCE } from '../support/fields.js';
import { coordinatesOf, volumeOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

it.each(onBothBackends(LATTICES))('sums over each time slice: $name', ({ backend, extents }) => {
  const density = randomSource('density').reals(volumeOf(extents));
  const expected = Array(extents.at(-1)).fill(0);
  density.forEach((value, x) => (expected[coordinatesOf(extents, x).at(-1)] += value));
  for (const precision of PRECISIONS) {
    const field = fieldFrom(Lattice.of(backend, extents).layout({ precision }), density);
    expectClose(sumByTimeSlice(field), expected, TOLERANCE[precision]);
  }
});
