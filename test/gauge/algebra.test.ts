import { describe, expect, it } from 'vitest';
import { surveyLinks } from '../../src/gauge/link-checks.js';
import { drift, kineticEnergy } from '../../src/gauge/algebra.js';
import { BACKENDS, LATTICES, named, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn } from '../support/fields.js';
import { mul, total } from '../support/plain-algebra.js';
import { generatorsIn, groupElement, randomGauge } from '../support/plain-gauge.js';
import { sitesOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

const STEP = -0.7;

/** `momentum` makes the coordinates of a link's momentum from random ones and the link's number. */
function expectDrift(extents, momentum, tolerance) {
  const [plain, random] = [randomGauge(extents), randomSource('momenta')];
  const draw = (x, mu) => momentum(random.reals(generatorsIn(extents).length), x * extents.length + mu);
  const pi = sitesOf(extents).map((x) => extents.map((_, mu) => draw(x, mu)));
  const rotation = (x, mu) =>
    groupElement(
      extents,
      pi[x][mu].map((value) => STEP * value),
    );
  const expected = plain.links.map((links, x) => links.map((link, mu) => mul(rotation(x, mu), link)));
  for (const backend of BACKENDS) {
    const u = gaugeOn(backend, plain);
    const momenta = fieldFrom(u.layout, pi);
    drift(u, momenta, STEP);
    expectClose(u, expected, tolerance);
    expectClose(kineticEnergy(momenta), total(flatten(pi).map((value) => value ** 2 / 2)));
  }
}

it.each(named(LATTICES))('a drift multiplies by exp(step · π) from the left, on $name', ({ extents }) => {
  expectDrift(extents, (pi) => pi);
});

describe.each(named(SMALL_LATTICES))('the exponential on $name', ({ extents }) => {
  it.each([30, 1000])('takes arguments of size %d beside tiny and zero ones', (size) => {
    const sizes = [size, 0, 1e-9, 1, 3];
    // Each squaring doubles the rounding error, for all the lanes of a vector.
    expectDrift(extents, (pi, link) => pi.map((value) => value * sizes[link % sizes.length]), size * 1e-14);
  });

  it('takes arguments with equal eigenvalues', () => {
    expectDrift(extents, (pi) => pi.map((value, a) => (a === pi.length - 1 ? 5 * value : 0)));
  });

  it.each([Infinity, NaN])('comes to an end on %d, and does not hide it', (value) => {
    for (const backend of BACKENDS) {
      const u = gaugeOn(backend, randomGauge(extents));
      const pi = sitesOf(extents).map(() => Array(extents.length * generatorsIn(extents).length).fill(value));
      drift(u, fieldFrom(u.layout, pi), 1);
      expect(surveyLinks(u).linkTrace).toBeNaN();
    }
  });
});
