import { expect, it } from 'vitest';
import { drift } from '../../src/gauge/algebra.js';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { geometricCharge, unitWinding } from '../../src/gauge/topology.js';
import { twoFlavours } from '../../src/hmc/fermion-terms.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { tryWinding } from '../../src/hmc/winding.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, native } from '../support/backends.js';
import { expectClose, gaugeOn, plainGaugeOf } from '../support/fields.js';
import { expectMean, runChain } from '../support/markov-chain.js';
import { lu, range, total } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { shifted, sitesOf } from '../support/plain-lattice.js';
import { quarkOn, WILSON } from '../support/sea-quarks.js';
import { ifThorough } from '../support/thorough.js';

it.each(BACKENDS)('the charge is the sum of the plaquette angles: $name', (backend) => {
  const { extents, links } = randomGauge([16, 16]);
  const angle = (x, mu) => Math.atan2(links[x][mu][0][0].im, links[x][mu][0][0].re);
  const turns = sitesOf(extents)
    .map((x) => angle(x, 0) + angle(shifted(extents, x, 0, 1), 1) - angle(shifted(extents, x, 1, 1), 0) - angle(x, 1))
    .map((theta) => theta / (2 * Math.PI))
    .map((turn) => turn - Math.round(turn));
  expect(Math.abs(total(turns))).toBeGreaterThan(0.5);
  expect(geometricCharge(gaugeOn(backend, { extents, links }))).toBeCloseTo(total(turns), 9);
});

it.each([1, -2])('%d unit windings give that charge, spread evenly', (charge) => {
  const u = coldStart(native, [10, 6]);
  drift(u, unitWinding(u.layout), charge);
  expect(geometricCharge(u)).toBe(charge);
  expectClose(plaquette(u), Math.cos((2 * Math.PI * charge) / 60), 1e-10);
});

it('windings give the exact susceptibility', () => {
  const ensemble = { extents: [16, 16], beta: 5, c1: 0 };
  const update = (u, seed) => {
    heatbathUpdate(ensemble, 0)(u, seed);
    for (const k of range(3)) tryWinding(u, [gaugeTerm(ensemble)], 1, seed.for(k));
    return { charge2: geometricCharge(u) ** 2 };
  };
  const charges2 = runChain(ensemble, update, 2500, 'windings').map(({ charge2 }) => charge2);
  expectMean(charges2, { value: 256 * 0.00575581 }, 0.09);
});

it.each([4, ...ifThorough(1)])(
  'in %d stages they weigh the sectors of one field by its dense determinants',
  (stages) => {
    const [action, fermion] = [
      { beta: 1, c1: 0 },
      { ...WILSON, mass: 0 },
    ];
    const weights = range(9).map((k) => {
      const u = coldStart(native, [4, 4]);
      drift(u, unitWinding(u.layout), k - 4);
      return Math.exp(
        2 * lu(new PlainDirac(plainGaugeOf(u), fermion).dense()).logAbsDeterminant - gaugeTerm(action).energy(u),
      );
    });
    const u = coldStart(native, [4, 4]);
    const terms = [gaugeTerm(action), twoFlavours(quarkOn(u, fermion, { tolerance: 1e-6 }))];
    const charges2 = range(6000 / stages).map((n) => {
      tryWinding(u, terms, stages, Seed.of('sectors').for(n));
      return geometricCharge(u) ** 2;
    });
    const value = total(weights.map((weight, k) => weight * (k - 4) ** 2)) / total(weights);
    expectMean(charges2, { value }, value / 4);
  },
);
