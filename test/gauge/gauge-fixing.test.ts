import { describe, expect, it } from 'vitest';
import { gaugeFixingSweeps } from '../../src/gauge/gauge-fixing.js';
import { js, named, native, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, flatten, gaugeOn, plainGaugeOf } from '../support/fields.js';
import { c, matrix, range } from '../support/plain-algebra.js';
import { coloursIn, randomGauge, randomTransformation, transformed } from '../support/plain-gauge.js';
import { plainGaugeCondition } from '../support/plain-smoothing.js';

function fixGauge(u, fixing) {
  const sweeps = gaugeFixingSweeps(u, fixing);
  for (;;) {
    const step = sweeps.next();
    if (step.done) return step.value;
  }
}

function plainMatrices(field, n) {
  const numbers = flatten(field);
  const entry = (k) => c(numbers[2 * k], numbers[2 * k + 1]);
  return range(numbers.length / (2 * n * n)).map((x) => matrix(n, n, (i, j) => entry((x * n + i) * n + j)));
}

describe.each(named(SMALL_LATTICES))('gauge fixing on $name', ({ extents }) => {
  it.each(['landau', 'coulomb'])('reaches %s gauge by the transformation that it returns', (gauge) => {
    const [plain, axes] = [randomGauge(extents, 0.7), extents.length - Number(gauge === 'coulomb')];
    const fixed = fixGauge(gaugeOn(native, plain), { gauge });
    expectClose(fixed.u, transformed(plain, plainMatrices(fixed.transformation, coloursIn(extents))).links);

    const { functional, theta } = plainGaugeCondition(plainGaugeOf(fixed.u), axes);
    expect(theta).toBeLessThan(1e-14);
    expect(fixed.theta / theta).toBeCloseTo(1, 5);
    expect(fixed.functional).toBeCloseTo(functional, 12);
    expect(functional).toBeGreaterThan(plainGaugeCondition(plain, axes).functional);
    expect(fixGauge(fixed.u, { gauge }).sweeps).toBe(0);
  });

  it('finds the same maximum from a nearby gauge', () => {
    const plain = randomGauge(extents, 0.1);
    const g = randomGauge(extents, 0.3).links.map(([first]) => first);
    const [a, b] = [plain, transformed(plain, g)].map((u) => fixGauge(gaugeOn(native, u), { gauge: 'landau' }));
    expect(b.functional).toBeCloseTo(a.functional, 12);
  });
});

describe('gauge fixing', () => {
  const plain = transformed(randomGauge([10, 6], 0.3), randomTransformation([10, 6]));

  it('agrees between the back ends', () => {
    const [a, b] = [native, js].map((backend) => fixGauge(gaugeOn(backend, plain), { gauge: 'landau' }));
    expectClose(a.u, b.u, 1e-10);
  });

  it('fails, and says how far it got, if the sweeps run out', () => {
    expect(() => fixGauge(gaugeOn(native, plain), { gauge: 'landau', maxSweeps: 3 })).toThrow(/θ = .* after 3 sweeps/);
  });
});
