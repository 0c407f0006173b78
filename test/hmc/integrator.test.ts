import { describe, expect, it } from 'vitest';
import { algebraField, kineticEnergy } from '../../src/gauge/algebra.js';
import { totalEnergy } from '../../src/hmc/action-term.js';
import { hasenbuschRatio, oneFlavour, twoFlavours } from '../../src/hmc/fermion-terms.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { integrate } from '../../src/hmc/integrator.js';
import { scaleComponents } from '../../src/lattice/scale-components.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Seed } from '../../src/random/seed.js';
import { named, native, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, flatten, gaugeOn } from '../support/fields.js';
import { randomGauge } from '../support/plain-gauge.js';
import { CLOVER, quarkOn, RATIONAL } from '../support/sea-quarks.js';

const gauge = (beta) => [gaugeTerm({ beta, c1: 0 })];

describe.each(named(SMALL_LATTICES))('on $name', ({ extents }) => {
  const start = randomGauge(extents, 0.5);

  function evolve(scales) {
    const [u, terms] = [gaugeOn(native, start), scales.flatMap((scale) => scale.terms)];
    const momenta = fillNoise(algebraField(u.layout), 'normal', Seed.of('momenta'));
    terms.forEach((term, k) => term.refresh?.(u, Seed.of(k)));
    const [initialMomenta, before] = [flatten(momenta), kineticEnergy(momenta) + totalEnergy(terms, u)];
    integrate(u, momenta, { tau: 0.8, scales });
    return { u, momenta, initialMomenta, deltaH: kineticEnergy(momenta) + totalEnergy(terms, u) - before };
  }

  function expectToRetrace(scales, tolerance) {
    const { u, momenta, initialMomenta } = evolve(scales);
    const flip = () => scaleComponents(momenta, momenta, new Float64Array(momenta.components).fill(-1));
    expect(deviation(u, start.links)).toBeGreaterThan(0.5);
    flip();
    integrate(u, momenta, { tau: 0.8, scales });
    flip();
    expectClose(u, start.links, tolerance);
    expectClose(momenta, initialMomenta, tolerance);
  }

  // All are held to one limit, so they must also agree on the length of the trajectory, and the terms must add.
  const exact = evolve([{ integrator: 'omf4', steps: 320, terms: gauge(3) }]).u;

  describe.each([
    ['leapfrog', 2],
    ['omf2', 2],
    ['omf4', 4],
    ['force-gradient', 4],
  ])('%s', (integrator, order) => {
    const alone = (steps) => [{ integrator, steps, terms: gauge(3) }];
    const nested = (steps) => [
      { integrator, steps: steps / 2, terms: [...gauge(0.5), ...gauge(0.5)] },
      { integrator, steps: 2, terms: gauge(2) },
    ];

    it('retraces its path when the momenta are flipped', () => expectToRetrace(alone(5), 1e-12));

    it.each([
      ['alone', alone],
      ['nested', nested],
    ])(`has errors of order ${order} in the energy and in the links, %s`, (_, scalesOf) => {
      const [coarse, fine] = [evolve(scalesOf(32)), evolve(scalesOf(64))];
      expect(Math.log2(coarse.deltaH / fine.deltaH)).toBeCloseTo(order, 1);
      expect(Math.log2(deviation(coarse.u, exact) / deviation(fine.u, exact))).toBeCloseTo(order, 1);
    });
  });

  it('2+1 clover flavours on three time scales are reversible to 1e-10', () => {
    const quark = quarkOn(gaugeOn(native, start), CLOVER);
    const scales = [
      { integrator: 'force-gradient', steps: 2, terms: [hasenbuschRatio(quark, 0, 1), oneFlavour(quark, RATIONAL)] },
      { integrator: 'leapfrog', steps: 2, terms: [twoFlavours(quark, 1)] },
      { integrator: 'omf4', steps: 1, terms: gauge(3) },
    ];
    expectToRetrace(scales, 1e-10);
  });

  it('kicks that meet cost one force', () => {
    const [u, [outer], [inner], kicked] = [gaugeOn(native, start), gauge(1), gauge(2), []];
    const scales = [
      { integrator: 'omf2', steps: 10, terms: [outer] },
      { integrator: 'omf4', steps: 1, terms: [inner] },
    ];
    integrate(u, algebraField(u.layout), { tau: 1, scales }, (term) => kicked.push(term));
    expect([outer, inner].map((term) => kicked.filter((other) => other === term).length)).toEqual([21, 101]);
  });
});
