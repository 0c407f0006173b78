import { describe, expect, it } from 'vitest';
import { Field } from '../../src/lattice/field.js';
import { Lattice } from '../../src/lattice/layout.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, LATTICES, named, native } from '../support/backends.js';
import { expectClose, flatten } from '../support/fields.js';
import { c, phase, range, scale, total } from '../support/plain-algebra.js';
import { sitesOf } from '../support/plain-lattice.js';
import { plainPhilox } from '../support/plain-philox.js';

const PAIRS = 2;
const seed = Seed.of('noise');
const DISTRIBUTIONS = {
  normal: (u, v) => scale(Math.sqrt(-2 * Math.log(u)), phase(2 * Math.PI * v)),
  z4: (u, v) => scale(Math.SQRT1_2, c(Math.sign(0.5 - u), Math.sign(0.5 - v))),
};

describe.each(named(LATTICES))('noise on $name', ({ extents }) => {
  const [k0, k1, c2, c3] = seed.words();
  const uniforms = sitesOf(extents).flatMap((x) =>
    range(PAIRS).map((draw) => plainPhilox([x, draw, c2, c3], [k0, k1]).map((word) => (word + 0.5) / 2 ** 32)),
  );

  it.each(Object.keys(DISTRIBUTIONS))('%s depends on seed, site and draw, not on layout or back end', (name) => {
    const expected = uniforms.map(([u, v]) => DISTRIBUTIONS[name](u, v));
    const block = extents.map((extent) => extent / 2);
    for (const backend of BACKENDS) {
      for (const options of [{ precision: 'double' }, { precision: 'single' }, { precision: 'single', block }]) {
        const field = new Field(Lattice.of(backend, extents).layout(options), 2 * PAIRS);
        for (const parity of ['odd', 'even']) fillNoise(field.half(parity), name, seed);
        expectClose(field, expected);
      }
    }
  });
});

it('normal noise has the moments of independent standard Gaussians', () => {
  const layout = Lattice.of(native, [16, 16]).layout({ precision: 'double' });
  const x = flatten(fillNoise(new Field(layout, 400), 'normal', seed));
  const moments = [
    { values: x, mean: 0, variance: 1 },
    { values: x.map((value) => value ** 2), mean: 1, variance: 2 },
    { values: x.map((value) => value ** 4), mean: 3, variance: 96 },
    ...[1, 2, 400].map((lag) => ({ values: x.map((value, k) => value * x.at(k - lag)), mean: 0, variance: 1 })),
  ];
  for (const { values, mean, variance } of moments) {
    expect(Math.abs(total(values) / x.length - mean)).toBeLessThan(3 * Math.sqrt(variance / x.length));
  }
});
