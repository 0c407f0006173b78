import { expect, it } from 'vitest';
import { gammaNames } from '../../src/dirac/gamma.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { Seed } from '../../src/random/seed.js';
import { hoppingExpansion } from '../../src/trace/hopping-expansion.js';
import { loopContraction } from '../../src/trace/loops.js';
import { native } from '../support/backends.js';
import { gaugeOn } from '../support/fields.js';
import { mean } from '../support/markov-chain.js';
import { range, total } from '../support/plain-algebra.js';
import { randomGauge } from '../support/plain-gauge.js';

const [SAMPLES, MU, extents] = [400, 0.1, [4, 4, 4, 4]];

it('an explicit spin trace has the exact sum as its mean, and under half the variance for γ₅ at equal cost', async () => {
  const u = gaugeOn(native, randomGauge(extents, 0.2));
  const double = WilsonOperator.on(u, { mass: -0.1, csw: 1, mu: MU, boundary: 'antiperiodic' });
  const d = double.in(u.layout.lattice.layout({ precision: 'single' }));
  const contract = loopContraction(d.layout, { mu: MU, oneEnd: false });
  const { schemes } = hoppingExpansion(d, 6, contract, { noise: 'z4', dilution: [], probing: 'auto' }).terms[0];
  const draw = (scheme, count) =>
    scheme.sample(
      range(count).map((k) => Seed.of(k)),
      async () => {},
    );
  const [plain, explicit] = [await draw(schemes[0], SAMPLES), await draw(schemes[1], SAMPLES)];
  const [exact] = await draw(schemes.at(-1), 1);
  const variance = (samples, k) => mean(samples.map((values) => (values[k] - exact[k]) ** 2));

  exact.forEach((value, k) => {
    const miss = mean(explicit.map((values) => values[k])) - value;
    expect(Math.abs(miss)).toBeLessThan(4.5 * Math.sqrt(variance(explicit, k) / SAMPLES));
  });
  const parts = 2 * extents.at(-1);
  const first = parts * gammaNames(extents.length).indexOf('g5');
  const ofGamma5 = (samples) => total(range(parts).map((k) => variance(samples, first + k)));
  expect(schemes[1].solves * ofGamma5(explicit)).toBeLessThan(ofGamma5(plain) / 2);
});
