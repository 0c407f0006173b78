import { describe, expect, it } from 'vitest';
import { RunError } from '../../src/errors.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, named, native, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, gaugeOn } from '../support/fields.js';
import { expectMean, hmcUpdate, mean, runChain, SU3, U1 } from '../support/markov-chain.js';
import { randomGauge } from '../support/plain-gauge.js';

const seed = Seed.of('hmc');

describe.each(named(SMALL_LATTICES))('a trajectory on $name', ({ extents }) => {
  const start = randomGauge(extents, 0.2);
  const tooCoarse = { integrator: 'leapfrog', tau: 3, steps: 2 };

  it('is the same on both back ends', () => {
    const update = hmcUpdate(3, { integrator: 'omf2', tau: 1, steps: 4 }, true);
    const fields = BACKENDS.map((backend) => gaugeOn(backend, start));
    const [first, second] = fields.map((u) => update(u, seed));
    expect(first.deltaH).toBeCloseTo(second.deltaH, 9);
    expectClose(fields[0], fields[1]);
  });

  it('leaves every bit of the links as it was when rejected, unless told to accept', () => {
    const u = gaugeOn(native, start);
    const rejected = hmcUpdate(6, tooCoarse)(u, seed);
    expect(rejected.acceptance).toBe(0);
    expectClose(u, start.links, 0);
    expect(hmcUpdate(6, tooCoarse, true)(u, seed)).toEqual({ ...rejected, acceptance: 1 });
    expect(deviation(u, start.links)).toBeGreaterThan(0.5);
  });

  it('refreshes each term from its own seed before asking for its energy', () => {
    const seeds = [];
    const term = () => {
      let energy = NaN;
      const refresh = (_, own) => {
        seeds.push(own.words().join());
        energy = 1;
      };
      return { refresh, energy: () => energy, addForce: () => 0 };
    };
    expect(hmcUpdate([term(), term()], tooCoarse)(gaugeOn(native, start), seed)).toEqual({ acceptance: 1, deltaH: 0 });
    expect(new Set(seeds).size).toBe(2);
  });

  it('fails aloud when the energy overflows, and puts the links back', () => {
    const u = gaugeOn(native, start);
    expect(() => hmcUpdate(1e300, tooCoarse)(u, seed)).toThrow(RunError);
    expectClose(u, start.links, 0);
  });
});

it.each([
  { ...U1, trajectory: { integrator: 'leapfrog', tau: 1, steps: 5 }, length: 12000, resolution: 0.001 },
  { ...SU3, trajectory: { integrator: 'omf2', tau: 1.5, steps: 6 }, length: 1000, resolution: 0.001 },
])('HMC gives the plaquette of $name and ⟨exp(−ΔH)⟩ = 1', ({ trajectory, length, resolution, ...ensemble }) => {
  const history = runChain(ensemble, hmcUpdate(ensemble.beta, trajectory), length, 'hmc');
  const series = (of) => history.map(of);
  // The steps are coarse on purpose: only then does the result depend on a correct accept step.
  expect(mean(series(({ acceptance }) => acceptance))).toBeLessThan(0.9);
  expectMean(
    series(({ plaquette }) => plaquette),
    ensemble,
    resolution,
  );
  expectMean(
    series(({ deltaH }) => Math.exp(-deltaH)),
    { value: 1 },
    0.04,
  );
  expectMean(
    series(({ acceptance, deltaH }) => acceptance - Math.min(1, Math.exp(-deltaH))),
    { value: 0 },
    0.02,
  );
});
