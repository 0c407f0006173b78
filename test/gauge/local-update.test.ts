import { describe, expect, it } from 'vitest';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { surveyLinks } from '../../src/gauge/link-checks.js';
import { sweep } from '../../src/gauge/local-update.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, LATTICES, named, native, SMALL_LATTICES } from '../support/backends.js';
import { deviation, expectClose, flatten, gaugeOn } from '../support/fields.js';
import { randomGauge } from '../support/plain-gauge.js';

const seed = Seed.of('local updates');

describe.each(named(LATTICES))('a sweep over $name', ({ extents }) => {
  const start = randomGauge(extents, 0.5);

  it.each(BACKENDS)('of overrelaxation moves the links and keeps the action: $name', (backend) => {
    const u = gaugeOn(backend, start);
    const before = plaquette(u);
    sweep(u, 'overrelaxation', { beta: 3, c1: 0 }, seed);
    expectClose(plaquette(u), before);
    expect(deviation(u, start.links)).toBeGreaterThan(0.5);
  });

  // The js back end has one lane, so this also shows that no lane's draws depend on another's rejections.
  it.each(['heatbath', 'metropolis'])('of %s stays on the group, and is the same on both back ends', (move) => {
    const fields = BACKENDS.map((backend) => gaugeOn(backend, start));
    const [first, second] = fields.map((u) => sweep(u, move, { beta: 3, c1: 0 }, seed));
    expect(first).toBe(second);
    expectClose(fields[0], fields[1], 1e-9);
    expect(deviation(fields[0], start.links)).toBeGreaterThan(0.5);
    expect(surveyLinks(fields[0]).distanceFromGroup).toBeLessThan(1e-12);
  });
});

describe.each(named(SMALL_LATTICES))('on $name', ({ extents }) => {
  it.each(['heatbath', 'overrelaxation', 'metropolis'])('%s stays on the group at β = 0 and β = 10⁶', (move) => {
    for (const beta of [0, 1e6]) {
      const u = coldStart(native, extents);
      sweep(u, move, { beta, c1: 0 }, seed);
      expect(surveyLinks(u).distanceFromGroup).toBeLessThan(1e-12);
      if (beta > 0) expect(plaquette(u)).toBeGreaterThan(1 - 10 / beta);
    }
  });

  it('another seed gives other links', () => {
    const [first, second] = [1, 2].map((label) => {
      const u = coldStart(native, extents);
      sweep(u, 'heatbath', { beta: 3, c1: 0 }, seed.for(label));
      return flatten(u);
    });
    expect(first.some((value, k) => value === second[k])).toBe(false);
  });
});

it('Metropolis reports the fraction of U(1) links that it changed', () => {
  const start = randomGauge([16, 16], 0.5);
  const u = gaugeOn(native, start);
  const acceptance = sweep(u, 'metropolis', { beta: 2, c1: 0 }, seed);
  const [before, after] = [flatten(start.links), flatten(u)];
  const changed = after.filter((value, k) => k % 2 === 1 && Math.abs(value - before[k]) > 1e-12).length;
  expect(acceptance).toBe(changed / (after.length / 2));
});
