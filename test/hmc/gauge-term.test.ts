import { it } from 'vitest';
import { wilsonGaugeTerm } from '../../src/hmc/gauge-term.js';
import { algebraField, drift } from '../../src/gauge/algebra.js';
import { BACKENDS, LATTICES, named, onBothBackends, SMALL_LATTICES } from '../support/backends.js';
import { expectClose, fieldFrom, flatten, gaugeOn } from '../support/fields.js';
import { mul, total, trace } from '../support/plain-algebra.js';
import { coloursIn, generatorsIn, loopsThrough, randomGauge } from '../support/plain-gauge.js';
import { sitesOf } from '../support/plain-lattice.js';
import { randomSource } from '../support/plain-random.js';

const BETA = 5.7;
const term = wilsonGaugeTerm(BETA);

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
    term.addForce(momenta, u, step);
    expectClose(momenta, expected);
  }
});

it.each(onBothBackends(SMALL_LATTICES))(
  'the force is minus the derivative of the energy: $name',
  ({ backend, extents }) => {
    const plain = randomGauge(extents);
    const start = gaugeOn(backend, plain);
    const force = algebraField(start.layout);
    term.addForce(force, start, 1);
    const direction = randomSource('direction').reals(force.data.length);
    const energyAt = (distance) => {
      const u = gaugeOn(backend, plain);
      drift(u, fieldFrom(u.layout, direction), distance);
      return term.energy(u);
    };
    const h = 1e-3;
    const derivative = (8 * (energyAt(h) - energyAt(-h)) - (energyAt(2 * h) - energyAt(-2 * h))) / (12 * h);
    expectClose(-total(flatten(force).map((value, k) => value * direction[k])), derivative, 1e-8);
  },
);
