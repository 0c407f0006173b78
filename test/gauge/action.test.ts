import { describe, expect, it } from 'vitest';
import { gaugeAction } from '../../src/gauge/action.js';
import { heatbathUpdate, metropolisUpdate, sweep } from '../../src/gauge/local-update.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, named, native, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, gaugeOn } from '../support/fields.js';
import { expectMean, runChain } from '../support/markov-chain.js';
import { plainPlaquette, plainRectangle, randomGauge } from '../support/plain-gauge.js';
import { volumeOf } from '../support/plain-lattice.js';
import { isThorough } from '../support/thorough.js';

const IWASAKI = { beta: 2.6, c1: -0.331 };

it.each(named(SMALL_LATTICES))('the action is that of the plain loops on $name', ({ extents }) => {
  const u = randomGauge(extents, 1);
  const loops = (extents.length === 4 ? 6 : 1) * volumeOf(extents);
  for (const c1 of [0, -0.331]) {
    const expected = 5.7 * loops * ((1 - 8 * c1) * (1 - plainPlaquette(u)) + 2 * c1 * (1 - plainRectangle(u)));
    expectClose(gaugeAction(gaugeOn(native, u), { beta: 5.7, c1 }), expected);
  }
});

describe('with rectangles', () => {
  it.each([
    ...named([[4, 6, 4, 8]]).map((row) => ({ ...row, backend: native })),
    ...BACKENDS.map((backend) => ({ name: `10x6, ${backend.name}`, extents: [10, 6], backend })),
  ])(
    'overrelaxation keeps the action, so no two links that move at once share a loop: $name',
    ({ extents, backend }) => {
      const plain = randomGauge(extents, 1);
      const u = gaugeOn(backend, plain);
      const before = gaugeAction(u, IWASAKI);
      expect(sweep(u, 'overrelaxation', IWASAKI, Seed.of(1))).toBe(1);
      expect(deviation(u, plain.links)).toBeGreaterThan(0.5);
      expectClose(gaugeAction(u, IWASAKI), before, 1e-12);
    },
  );

  it.runIf(isThorough)('the heatbath gives the SU(3) plaquette of an independent program', () => {
    const ensemble = { ...IWASAKI, extents: [4, 4, 4, 4], value: 0.67222, error: 0.00015 };
    const history = runChain(ensemble, heatbathUpdate(IWASAKI, 0), 250, 'iwasaki');
    expectMean(
      history.map(({ plaquette }) => plaquette),
      ensemble,
      0.001,
    );
  });

  it('Metropolis agrees with the heatbath', () => {
    const ensemble = { beta: 1, c1: -1 / 12, extents: [10, 6] };
    const [first, second] = [heatbathUpdate(ensemble, 0), metropolisUpdate(ensemble, 6)].map((update, k) =>
      runChain(ensemble, update, 2500, `improved ${k}`),
    );
    expectMean(
      first.map(({ plaquette }, k) => plaquette - second[k].plaquette),
      { value: 0 },
      0.004,
    );
  });
});
