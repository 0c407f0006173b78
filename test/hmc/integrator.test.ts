import { describe, expect, it } from 'vitest';
import { wilsonGaugeTerm } from '../../src/hmc/gauge-term.js';
import { integrate } from '../../src/hmc/integrator.js';
import { algebraField, kineticEnergy } from '../../src/gauge/algebra.js';
import { scaleComponents } from '../../src/lattice/scale-components.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Seed } from '../../src/random/seed.js';
import { named, native, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, flatten, gaugeOn } from '../support/fields.js';
import { randomGauge } from '../support/plain-gauge.js';

const term = wilsonGaugeTerm(3);

describe.each(named(SMALL_LATTICES))('on $name', ({ extents }) => {
  const start = randomGauge(extents, 0.5);

  function evolve(integrator, steps, terms = [term]) {
    const u = gaugeOn(native, start);
    const momenta = fillNoise(algebraField(u.layout), 'normal', Seed.of('momenta'));
    const [initialMomenta, before] = [flatten(momenta), kineticEnergy(momenta) + term.energy(u)];
    integrate(u, momenta, terms, { integrator, tau: 0.8, steps });
    return { u, momenta, initialMomenta, deltaH: kineticEnergy(momenta) + term.energy(u) - before };
  }

  describe.each([
    ['leapfrog', 2],
    ['omf2', 2],
    ['omf4', 4],
  ])('%s', (integrator, order) => {
    it('retraces its path when the momenta are flipped', () => {
      const { u, momenta, initialMomenta } = evolve(integrator, 5);
      const flip = () => scaleComponents(momenta, momenta, new Float64Array(momenta.components).fill(-1));
      expect(deviation(u, start.links)).toBeGreaterThan(0.5);
      flip();
      integrate(u, momenta, [term], { integrator, tau: 0.8, steps: 5 });
      flip();
      expectClose(u, start.links, 1e-12);
      expectClose(momenta, initialMomenta, 1e-12);
    });

    it(`has errors of order ${order} in the energy and in the links`, () => {
      // All are held to one limit, so they must also agree on the length of the trajectory.
      const exact = evolve('omf4', 320).u;
      const [coarse, fine] = [evolve(integrator, 32), evolve(integrator, 64)];
      expect(Math.log2(coarse.deltaH / fine.deltaH)).toBeCloseTo(order, 1);
      expect(Math.log2(deviation(coarse.u, exact) / deviation(fine.u, exact))).toBeCloseTo(order, 1);
    });
  });

  it('the forces of several terms add', () => {
    expectClose(evolve('omf2', 4, [wilsonGaugeTerm(1), wilsonGaugeTerm(2)]).u, evolve('omf2', 4).u);
  });
});
