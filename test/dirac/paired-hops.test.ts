import { describe, it } from 'vitest';
import { pairedHops } from '../../src/dirac/paired-hops.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, fieldFrom, gaugeOn, plainSpinorsOf } from '../support/fields.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { ifThorough } from '../support/thorough.js';

describe.each([[10, 6], ...ifThorough([4, 4, 4, 4])])('paired hops on %dx%d', (...extents) => {
  const [u, left, right] = [randomGauge(extents), randomSpinors(extents, 'left'), randomSpinors(extents, 'right')];

  it.each([0, 1.7])('are undone by A† and by A, at c_sw = %d with a twisted mass', (csw) => {
    const fermion = { mass: -0.4, csw, mu: 0.3, boundary: 'antiperiodic' };
    const plain = new PlainDirac(u, fermion);
    for (const backend of BACKENDS) {
      const d = WilsonOperator.on(gaugeOn(backend, u), fermion);
      const [first, second] = [d.space.create(), d.space.create()];
      pairedHops(d, [first, second], [fieldFrom(d.layout, left), fieldFrom(d.layout, right)]);
      expectClose(plain.siteTerm(plainSpinorsOf(first), true), plain.hopping(left));
      expectClose(plain.siteTerm(plainSpinorsOf(second)), plain.hopping(right));
    }
  });
});
