import { describe, expect, it } from 'vitest';
import { coldStart, hotStart, reunitarise } from '../../src/gauge/gauge-field.js';
import { surveyLinks } from '../../src/gauge/link-checks.js';
import { Seed } from '../../src/random/seed.js';
import { BACKENDS, LATTICES, named, native } from '../support/backends.js';
import { expectClose, gaugeOn, plainGaugeOf } from '../support/fields.js';
import { add, dagger, identity, mul, norm, range, scale, sub, times, total, trace } from '../support/plain-algebra.js';
import { coloursIn, gaugeOf, ontoGroup, unitGauge } from '../support/plain-gauge.js';
import { randomSource } from '../support/plain-random.js';

describe.each(named(LATTICES))('links on $name', ({ extents }) => {
  const [random, colours] = [randomSource('off the group'), coloursIn(extents)];
  const unit = unitGauge(extents);
  const rough = gaugeOf(extents, (x, mu) => add(unit.links[x][mu], scale(0.3, random.matrix(colours))));
  const projected = rough.links.map((links) => links.map(ontoGroup));

  it.each(BACKENDS)('are 1 after a cold start: $name', (backend) => {
    expectClose(coldStart(backend, extents), unit.links, 0);
  });

  it.each(BACKENDS)('are put back on the group by Gram-Schmidt: $name', (backend) => {
    expectClose(reunitarise(gaugeOn(backend, rough)), projected);
  });

  it.each(BACKENDS)('report their trace and their distance from the group: $name', (backend) => {
    const { linkTrace, distanceFromGroup } = surveyLinks(gaugeOn(backend, rough));
    const traces = rough.links.flat().map((link) => trace(link).re / colours);
    expectClose(linkTrace, total(traces) / traces.length);
    expectClose(distanceFromGroup, norm(sub(rough.links, projected)) / Math.sqrt(traces.length));
  });
});

describe('a hot start in SU(3)', () => {
  const links = plainGaugeOf(hotStart(native, [6, 6, 6, 6], Seed.of('hot'))).links.flat();

  it('has unitary links of determinant 1', () => {
    // Newton's identities give the determinant without the cross product that made the third row.
    const determinant = (u) => {
      const [t1, t2, t3] = [trace(u), trace(mul(u, u)), trace(mul(u, u, u))];
      return scale(1 / 6, add(times(t1, times(t1, t1)), scale(-3, times(t1, t2)), scale(2, t3)));
    };
    const one = identity(3);
    expectClose(
      links.map((u) => mul(u, dagger(u))),
      links.map(() => one),
    );
    expectClose(
      links.map(determinant),
      links.map(() => one[0][0]),
    );
  });

  it('has the moments of the Haar measure: ⟨tr U⟩ = ⟨(tr U)²⟩ = 0 and ⟨(tr U)³⟩ = 1', () => {
    const traces = links.map(trace);
    // The variance of (tr U)ⁿ is at most ⟨|tr U|²ⁿ⟩ = n!.
    for (const [power, mean, variance] of [
      [1, 0, 1],
      [2, 0, 2],
      [3, 1, 6],
    ]) {
      const moment =
        total(
          traces.map(
            (t) =>
              range(power)
                .map(() => t)
                .reduce(times).re,
          ),
        ) / traces.length;
      expect(Math.abs(moment - mean)).toBeLessThan(3 * Math.sqrt(variance / traces.length));
    }
  });
});
