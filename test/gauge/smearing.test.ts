import { describe, expect, it } from 'vitest';
import { smearLinks } from '../../src/gauge/smearing.js';
import { js, named, native, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, flatten, gaugeOn, plainGaugeOf } from '../support/fields.js';
import { c } from '../support/plain-algebra.js';
import { gaugeOf, randomGauge, randomTransformation, transformed } from '../support/plain-gauge.js';
import { plainSmearingStep } from '../support/plain-smoothing.js';

const METHODS = [
  { method: 'ape', weight: 0.6 },
  { method: 'stout', weight: 0.12 },
];

describe.each(named(SMALL_LATTICES))('smearing on $name', ({ extents }) => {
  const plain = randomGauge(extents);
  const dimension = extents.length;

  it.each(METHODS)('$method follows its formula, and leaves its input', ({ method, weight }) => {
    const u = gaugeOn(native, plain);
    for (const [links, axes] of [['all', dimension], ...(dimension === 4 ? [['spatial', 3]] : [])]) {
      const expected = plainSmearingStep(plain, method, weight, axes);
      expectClose(smearLinks(u, { method, weight, links, steps: 1 }), expected.links, 1e-12);
    }
    expect(flatten(u)).toEqual(flatten(plain.links));
  });

  it.each(METHODS)('$method is gauge covariant, and three steps are one after another', ({ method, weight }) => {
    const g = randomTransformation(extents);
    const smear = (u, steps) => smearLinks(u, { method, weight, links: 'all', steps });
    const oneByOne = smear(smear(smear(gaugeOn(native, plain), 1), 1), 1);
    expectClose(smear(gaugeOn(native, transformed(plain, g)), 3), transformed(plainGaugeOf(oneByOne), g).links, 1e-10);
  });
});

describe('smearing in two dimensions', () => {
  const extents = [10, 6];

  it.each(METHODS)('$method follows its formula in JavaScript', ({ method, weight }) => {
    const plain = randomGauge(extents);
    const smeared = smearLinks(gaugeOn(js, plain), { method, weight, links: 'all', steps: 1 });
    expectClose(smeared, plainSmearingStep(plain, method, weight, 2).links, 1e-12);
  });

  it('keeps a link that its staples cancel', () => {
    const plain = gaugeOf(extents, (x, mu) => [[c(x === 0 && mu === 0 ? -1 : 1)]]);
    const smeared = smearLinks(gaugeOn(native, plain), { method: 'ape', weight: 0.5, links: 'all', steps: 1 });
    expectClose(smeared, plain.links);
  });
});
