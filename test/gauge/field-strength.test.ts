import { it } from 'vitest';
import { fieldStrength, planes } from '../../src/gauge/field-strength.js';
import { BACKENDS, LATTICES, named } from '../support/backends.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { c, dagger, phase, sub } from '../support/plain-algebra.js';
import { cloverLeaves, gaugeOf, randomGauge } from '../support/plain-gauge.js';
import { coordinatesOf, sitesOf } from '../support/plain-lattice.js';

it.each(named(LATTICES))('the field strength is Q − Q† in every plane of $name', ({ extents }) => {
  const plain = randomGauge(extents);
  const fields = BACKENDS.map((backend) => gaugeOn(backend, plain));
  for (const [mu, nu] of planes(extents.length)) {
    const leaves = sitesOf(extents).map((x) => cloverLeaves(plain, x, mu, nu));
    const expected = sub(leaves, leaves.map(dagger));
    for (const u of fields) expectClose(fieldStrength(u, mu, nu), expected);
  }
});

it.each(BACKENDS)('a constant U(1) flux θ has the field strength ±8i sin θ: $name', (backend) => {
  const [extents, flux] = [[10, 6], (2 * Math.PI) / 10];
  const plain = gaugeOf(extents, (x, mu) => [[phase(mu * flux * coordinatesOf(extents, x)[0])]]);
  const everywhere = (sign) => sitesOf(extents).map(() => c(0, sign * 8 * Math.sin(flux)));
  expectClose(fieldStrength(gaugeOn(backend, plain), 0, 1), everywhere(1));
  expectClose(fieldStrength(gaugeOn(backend, plain), 1, 0), everywhere(-1));
});
