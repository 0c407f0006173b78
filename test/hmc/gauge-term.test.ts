import { it } from 'vitest';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { BACKENDS, LATTICES, named } from '../support/backends.js';
import { expectClose, fieldFrom, gaugeOn } from '../support/fields.js';
import { mul, total, trace } from '../support/plain-algebra.js';
import { coloursIn, generatorsIn, loopsThrough, randomGauge } from '../support/plain-gauge.js';
import { sitesOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

const BETA = 5.7;
const term = gaugeTerm({ beta: BETA, c1: 0 });

it.each(named(LATTICES))('a kick adds step × (β/N) Re tr T_a U A, with A the staples, on $name', ({ extents }) => {
  const [plain, step] = [randomGauge(extents), 0.3];
  const forces = sitesOf(extents)
    .flatMap((x) => extents.map((_, mu) => loopsThrough(plain, x, mu)))
    .flatMap((loops) => generatorsIn(extents).map((t) => (BETA / coloursIn(extents)) * trace(mul(t, loops)).re));
  const before = randomSource('momenta').reals(forces.length);
  const expected = before.map((value, k) => value + step * forces[k]);
  for (const backend of BACKENDS) {
    const u = gaugeOn(backend, plain);
    const momenta = fieldFrom(u.layout, before);
    expectClose(term.addForce(momenta, u, step), total(forces.map((force) => force ** 2)));
    expectClose(momenta, expected);
  }
});
