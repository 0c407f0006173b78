import { describe, it } from 'vitest';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { BACKENDS, LATTICES, named, onBothBackends, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { phase } from '../support/plain-algebra.js';
import { gaugeOf, plainPlaquette, randomGauge, randomTransformation, transformed } from '../support/plain-gauge.js';
import { coordinatesOf } from '../support/plain-lattice.js';

describe.each(named(LATTICES))('on $name', ({ extents }) => {
  it('the plaquette is that of the plain formula', () => {
    const u = randomGauge(extents, 1);
    const expected = plainPlaquette(u);
    for (const backend of BACKENDS) {
      expectClose(plaquette(gaugeOn(backend, u)), expected);
    }
  });
});

it.each(onBothBackends(SMALL_LATTICES))('the plaquette is gauge invariant: $name', ({ backend, extents }) => {
  const u = randomGauge(extents, 1);
  expectClose(
    plaquette(gaugeOn(backend, transformed(u, randomTransformation(extents)))),
    plaquette(gaugeOn(backend, u)),
  );
});

it.each(BACKENDS)('a constant U(1) flux θ has the plaquette cos θ: $name', (backend) => {
  const [extents, flux] = [[10, 6], (2 * Math.PI) / 10];
  const u = gaugeOf(extents, (x, mu) => [[phase(mu * flux * coordinatesOf(extents, x)[0])]]);
  expectClose(plaquette(gaugeOn(backend, u)), Math.cos(flux));
});
