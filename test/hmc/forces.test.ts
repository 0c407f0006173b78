import { describe, expect, it } from 'vitest';
import { algebraField, drift } from '../../src/gauge/algebra.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { Seed } from '../../src/random/seed.js';
import { js, named, native, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn } from '../support/fields.js';
import { total } from '../support/plain-algebra.js';
import { randomGauge } from '../support/plain-gauge.js';
import { randomSource } from '../support/plain-random.js';
import { SEAS, seaTerms } from '../support/sea-quarks.js';

const ACTIONS = [
  { name: 'Wilson gauge', build: () => [gaugeTerm({ beta: 5.7, c1: 0 })] },
  { name: 'Iwasaki gauge', build: () => [gaugeTerm({ beta: 2.6, c1: -0.331 })] },
  ...SEAS.map((sea) => ({ name: sea.name, build: (u) => seaTerms(sea, u) })),
];

const CASES = [
  ...named(SMALL_LATTICES).map((row) => ({ ...row, backend: native })),
  { name: '4x6, js', extents: [4, 6], backend: js },
];

describe.each(CASES)('the force is minus the derivative of the energy on $name', ({ extents, backend }) => {
  const plain = randomGauge(extents, 0.5);

  it.each(ACTIONS)('for each term of $name', ({ build }) => {
    const start = gaugeOn(backend, plain);
    for (const term of build(start)) {
      const force = algebraField(start.layout);
      const direction = randomSource('direction').reals(force.data.length);
      term.refresh?.(start, Seed.of('forces'));
      const force2 = term.addForce(force, start, 0.5);
      const energyAt = (distance) => {
        const u = gaugeOn(backend, plain);
        drift(u, fieldFrom(u.layout, direction), distance);
        return term.energy(u);
      };
      const h = 2e-3;
      const derivative = (8 * (energyAt(h) - energyAt(-h)) - (energyAt(2 * h) - energyAt(-2 * h))) / (12 * h);
      expectClose(-2 * total(flatten(force).map((value, k) => value * direction[k])), derivative, 1e-7);
      expectClose(force2, 4 * total(flatten(force).map((value) => value ** 2)));
      // A refresh may know the energy without a solve.
      term.refresh?.(start, Seed.of('forces'));
      const known = term.energy(start);
      energyAt(h);
      expect(term.energy(start)).toBeCloseTo(known, 8);
    }
  });
});
