import { describe, expect, it } from 'vitest';
import { applyHopping, hoppingFlops } from '../../src/dirac/hopping.js';
import { hoppingLinks, hoppingLinksIn } from '../../src/dirac/hopping-links.js';
import { Field } from '../../src/lattice/field.js';
import { Lattice } from '../../src/lattice/layout.js';
import { BACKENDS, js, LATTICES, named } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn, resultOf } from '../support/fields.js';
import { onParity, PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';

describe.each(named(LATTICES))('the hopping term on $name', ({ extents }) => {
  const [u, psi] = [randomGauge(extents), randomSpinors(extents)];

  it.each([
    ['H', 'antiperiodic'],
    ['H', 'periodic'],
    ['H†', 'antiperiodic'],
  ])('%s with %s time is the plain one, for each link storage and precision', (operator, boundary) => {
    const adjoint = operator === 'H†';
    const plain = new PlainDirac(u, { mass: 0, csw: 0, mu: 0, boundary });
    const expected = flatten(adjoint ? plain.adjointHopping(psi) : plain.hopping(psi));
    for (const backend of BACKENDS) {
      const field = gaugeOn(backend, u);
      const compact = hoppingLinks(field, boundary, 'compact');
      const single = hoppingLinksIn(compact, field.layout.lattice.layout({ precision: 'single' }));
      for (const links of [hoppingLinks(field, boundary, 'full'), compact, single]) {
        const result = resultOf(fieldFrom(links.rows.layout, psi), (out, x) =>
          applyHopping([out], links, [x], adjoint),
        );
        expectClose(result, expected);
      }
    }
  });

  it('maps a field of one parity to the other, and writes nothing else', () => {
    const expected = new PlainDirac(u, { mass: 0, csw: 0, mu: 0, boundary: 'antiperiodic' }).hopping(psi);
    for (const backend of BACKENDS) {
      const links = hoppingLinks(gaugeOn(backend, u), 'antiperiodic', 'compact');
      const whole = fieldFrom(links.rows.layout, psi);
      for (const [from, to] of [
        ['even', 'odd'],
        ['odd', 'even'],
      ]) {
        const [half, out] = [from, 'all'].map((region) => new Field(whole.layout, whole.components, region));
        half.data.set(whole.half(from).data);
        applyHopping([out.half(to)], links, [half], false);
        expectClose(out, onParity(extents, to, expected));
      }
    }
  });
});

it('counts the customary 1320 operations per site', () => {
  expect(hoppingFlops(Lattice.of(js, [2, 2, 2, 2]).layout({ precision: 'double' }))).toBe(1320);
});
