import { expect, it } from 'vitest';
import { evenOdd, schurComplement } from '../../src/dirac/even-odd.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { gmres } from '../../src/krylov/gmres.js';
import { BACKENDS, LATTICES, named, onBothBackends, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn, plainSpinorsOf } from '../support/fields.js';
import { norm, sub } from '../support/plain-algebra.js';
import { onParity, PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { volumeOf } from '../support/plain-lattice.js';

const FERMION = { mass: -0.3, csw: 1.4, mu: 0.2, boundary: 'antiperiodic' };

it.each(named(LATTICES))('the Schur complement is A − H A⁻¹ H on the even sites of $name', ({ extents }) => {
  // The plain clover term is slow, and has been tested on the largest lattices by itself.
  const fermion = volumeOf(extents) > 600 ? { ...FERMION, csw: 0 } : FERMION;
  const [u, psi] = [randomGauge(extents), onParity(extents, 'even', randomSpinors(extents))];
  const plain = new PlainDirac(u, fermion);
  const expected = flatten(sub(plain.siteTerm(psi), plain.hopping(plain.inverseSiteTerm(plain.hopping(psi)))));
  for (const backend of BACKENDS) {
    const double = WilsonOperator.on(gaugeOn(backend, u), fermion);
    for (const d of [double, double.in(double.layout.lattice.layout({ precision: 'single' }))]) {
      const out = d.space.create();
      schurComplement(d).apply([out.half('even')], [fieldFrom(d.layout, psi).half('even')]);
      expectClose(out, expected);
    }
  }
});

// The solver's restarts would hide a wrong reduction, so this takes a single pass.
it.each(onBothBackends(SMALL_LATTICES))('one reduced solve solves the whole system: $name', ({ backend, extents }) => {
  const [u, b] = [randomGauge(extents), randomSpinors(extents)];
  const d = WilsonOperator.on(gaugeOn(backend, u), FERMION);
  const x = d.space.create();
  evenOdd(gmres({ restart: 100 }))(d)([
    { x, r: fieldFrom(d.layout, b), goal: { residualNorm: 1e-10 * norm(b), iterations: 100 } },
  ]);
  expect(new PlainDirac(u, FERMION).residual(plainSpinorsOf(x), b)).toBeLessThan(1e-10);
});
