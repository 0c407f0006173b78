import { describe, expect, it } from 'vitest';
import { effectiveMasses } from '../../src/statistics/correlator.js';
import { fisherTail } from '../../src/statistics/distributions.js';
import { fit } from '../../src/statistics/fit.js';
import { derive, Fluctuating } from '../../src/statistics/fluctuating.js';
import { fitMass, fitStates } from '../../src/statistics/mass-fit.js';
import { jackknife } from '../../src/statistics/resampling.js';
import { findTransient } from '../../src/statistics/thermalization.js';
import { ERROR_METHODS, massCoverage, meanCoverage } from '../support/coverage.js';
import { range } from '../support/plain-algebra.js';
import { chainWith, correlatorOf, correlatorsWith, normalSource } from '../support/synthetic.js';
import { isThorough } from '../support/thorough.js';

const TWO_STATES = [
  [0.4, 2],
  [1.1, 3],
];

describe('errors', () => {
  it.each(ERROR_METHODS.filter((method) => isThorough || method !== 'bootstrap'))(
    'by %s cover the truth 68 ± 5 times in 100',
    (method) => {
      expect(Math.abs(meanCoverage(method, 2, 3000) - 0.68)).toBeLessThan(0.05);
    },
  );

  it('keep the correlations between their inputs', () => {
    const x = Fluctuating.of(chainWith(2, 500, normalSource('shared')).map((value) => 5 + value));
    const square = derive([x], (a) => a * a);
    expect(square.error / (2 * x.mean * x.error)).toBeCloseTo(1, 6);
    expect(derive([square, x], (a, b) => a / (b * b)).error).toBeLessThan(1e-8);
  });

  it('of the jackknife with bins of one are the standard error', () => {
    const plan = jackknife([4], 1);
    expect(plan.errorOf(Fluctuating.of([1, 2, 4, 9]).under(plan))).toBeCloseTo(Math.sqrt(38 / 12), 12);
  });
});

describe('the thermalization cut', () => {
  it.each([2, 20])('outlasts a distant start at τ_int = %d, and not by far', (tauInt) => {
    const { length, settled } = findTransient(chainWith(tauInt, 300 * tauInt, normalSource('start'), 50));
    // The start has decayed to one standard deviation after τ ln 50.
    expect(length / (tauInt * Math.log(50))).toSatisfy((ratio) => ratio > 1 && ratio < 4);
    expect(settled).toBe(true);
  });

  it('is rarely made in equilibrium', () => {
    const normal = normalSource('equilibrium');
    expect(range(200).filter(() => findTransient(chainWith(3, 600, normal)).length > 0).length).toBeLessThan(5);
  });
});

describe('fits', () => {
  it('have the p-values of the F distribution', () => {
    // With two degrees of freedom above, the tail is (1 + 2f/n)^(−n/2).
    expect(fisherTail(3, 2, 10)).toBeCloseTo(1.6 ** -5, 10);
  });

  it.each([true, false])('have uniform p-values on a true model (correlated: %s)', (correlated) => {
    const normal = normalSource(`p ${correlated}`);
    const pValues = range(400).map(() => {
      const data = correlatorsWith({ slices: 16, states: [[0.5, 1]], noise: 0.2, count: 100 }, normal);
      return fitStates(correlatorOf(data, 'cosh'), [1, 8], 1, correlated).pValue;
    });
    for (const level of [0.1, 0.5])
      expect(Math.abs(pValues.filter((p) => p < level).length / 400 - level)).toBeLessThan(
        3 * Math.sqrt((level * (1 - level)) / 400),
      );
  });

  it('of a constant give the weighted mean', () => {
    const normal = normalSource('constant');
    const data = [1, 2, 4].map((width) => Fluctuating.of(range(200).map(() => 3 + width * normal())));
    const total = (of) => data.reduce((sum, y) => sum + of(y) / y.error ** 2, 0);
    const { coefficients, chi2, dof } = fit(data, { basis: () => [1] }, false);
    const mean = total((y) => y.mean) / total(() => 1);
    expect([coefficients[0].mean, chi2, dof]).toEqual(
      [mean, total((y) => (y.mean - mean) ** 2), 2].map((x) => expect.closeTo(x, 10)),
    );
  });

  it('of two states find both, and effective masses fall toward the lower', () => {
    const data = correlatorsWith({ slices: 32, states: TWO_STATES, noise: 1e-5, count: 200 }, normalSource('two'));
    const correlator = correlatorOf(data, 'cosh');
    const { mass, amplitude, theta } = fitStates(correlator, [1, 16], 2);
    expect([mass.mean, amplitude.mean, Math.exp(theta[1].mean)]).toEqual(
      [0.4, 2, 0.7].map((x) => expect.closeTo(x, 4)),
    );
    const effective = effectiveMasses(correlator).map(({ mean }) => mean);
    expect(effective).toEqual(effective.toSorted((a, b) => b - a));
    expect(effective.at(-1)).toBeCloseTo(0.4, 3);
  });

  it('choose a range whose errors cover the true mass', () => {
    const { covered, fitted } = massCoverage('a short lattice', 200);
    expect(fitted).toBeGreaterThan(0.9);
    expect(Math.abs(covered - 0.68)).toBeLessThan(3 * Math.sqrt((0.68 * 0.32) / 200));
  });

  it('keep to a given range, and doubt it if it is bad', () => {
    const data = correlatorsWith({ slices: 32, states: TWO_STATES, noise: 0.05, count: 200 }, normalSource('given'));
    expect(fitMass(correlatorOf(data, 'cosh'), { first: 1, last: 9 })).toMatchObject({
      best: { range: [1, 9] },
      doubts: ['bad-fit'],
    });
  });

  it('give no mass for noise, and no correlated fit for fewer values than points', () => {
    const normal = normalSource('nothing');
    const noise = fitMass(
      correlatorOf(
        range(50).map(() => range(16).map(normal)),
        'cosh',
      ),
    );
    expect([noise.best, noise.doubts]).toEqual([undefined, ['no-signal']]);
    const few = correlatorOf(
      correlatorsWith({ slices: 32, states: [[0.4, 1]], noise: 0.05, count: 8 }, normal),
      'cosh',
    );
    expect(fitMass(few, { correlated: true, first: 2 }).doubts).toEqual(['singular-covariance']);
    expect(fitMass(few).best.correlated).toBe(false);
  });
});
