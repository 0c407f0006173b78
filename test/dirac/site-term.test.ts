import { describe, expect, it } from 'vitest';
import { applySiteTermSquared } from '../../src/dirac/site-term.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { InputError } from '../../src/errors.js';
import { BACKENDS, LATTICES, named } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn, resultOf } from '../support/fields.js';
import { add, scale } from '../support/plain-algebra.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge, unitGauge } from '../support/plain-gauge.js';
import { volumeOf } from '../support/plain-lattice.js';

const TERMS = [
  { csw: 1.7, mu: 0.3 },
  { csw: 1.7, mu: 0 },
  { csw: 0, mu: 0.3 },
  { csw: 0, mu: 0 },
];

describe.each(named(LATTICES))('the site term on $name', ({ extents }) => {
  const [u, psi, phi] = [randomGauge(extents), randomSpinors(extents), randomSpinors(extents, 'phi')];

  // The plain inverses are slow, so the largest lattices take the most general term alone.
  it.each(volumeOf(extents) > 600 ? TERMS.slice(0, 1) : TERMS)(
    'its adjoint, inverse and determinant are the plain ones at c_sw = $csw, μ = $mu',
    (term) => {
      const fermion = { mass: -0.4, boundary: 'antiperiodic', ...term };
      const plain = new PlainDirac(u, fermion);
      const [withSum, adjoint, inverse] = [
        add(plain.siteTerm(psi), scale(-0.6, phi)),
        plain.siteTerm(psi, true),
        plain.inverseSiteTerm(psi),
      ].map(flatten);
      for (const backend of BACKENDS) {
        const double = WilsonOperator.on(gaugeOn(backend, u), fermion);
        for (const parity of ['even', 'odd']) {
          expectClose(double.inverseSiteTerm.logDeterminant[parity], plain.siteLogDeterminant(parity));
        }
        for (const d of [double, double.in(double.layout.lattice.layout({ precision: 'single' }))]) {
          const [x, y] = [fieldFrom(d.layout, psi), fieldFrom(d.layout, phi)];
          expectClose(
            resultOf(x, (out) => d.applySiteTerm([out], [x], -0.6, [y])),
            withSum,
          );
          expectClose(
            resultOf(x, (out) => d.applyInverseSiteTerm([out], [x])),
            inverse,
          );
        }
        const image = fieldFrom(double.layout, plain.siteTerm(plain.siteTerm(psi), true));
        expectClose(
          resultOf(image, (out) => applySiteTermSquared(double.inverseSiteTerm, out, image)),
          psi,
        );
        // In place, which the even-odd reduction relies on.
        const x = fieldFrom(double.layout, psi);
        double.adjoint().applySiteTerm([x], [x], 0, [x]);
        expectClose(x, adjoint);
        double.adjoint().applyInverseSiteTerm([x], [x]);
        expectClose(x, psi);
      }
    },
  );
});

describe.each(BACKENDS)('a singular site term: $name', (backend) => {
  it.each([0, 1])('is refused at c_sw = %d', (csw) => {
    const u = gaugeOn(backend, unitGauge([10, 6]));
    expect(() => WilsonOperator.on(u, { mass: -2, csw, mu: 0, boundary: 'periodic' })).toThrow(InputError);
  });
});
