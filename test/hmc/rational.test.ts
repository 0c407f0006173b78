import { expect, it } from 'vitest';
import { inverseSquareRoot, residues, zolotarev } from '../../src/hmc/rational.js';
import { range, total } from '../support/plain-algebra.js';

it.each([
  [3, [0.5, 2]],
  [8, [0.03, 6.1]],
  [24, [1e-4, 12]],
])('degree %d on %j swings between ± its error as often as only the best approximation can', (degree, [low, high]) => {
  const f = zolotarev(degree, [low, high]);
  const weights = residues(f);
  const errors = range(4001)
    .map((k) => low * (high / low) ** (k / 4000))
    .map((x) => x * (f.factor + total(weights.map((weight, k) => weight / (x ** 2 + f.poles[k])))) - 1);
  expect(Math.max(...errors.map(Math.abs)) / f.error).toBeCloseTo(1, 3);
  const peaks = errors.filter((error) => Math.abs(error) > 0.99 * f.error).map(Math.sign);
  expect(peaks.filter((sign, k) => sign !== peaks[k - 1])).toHaveLength(2 * degree + 2);
});

it('the degree is the least that meets the error', () => {
  const { poles, error } = inverseSquareRoot([0.01, 10], 1e-8);
  expect(error).toBeLessThan(1e-8);
  expect(zolotarev(poles.length - 1, [0.01, 10]).error).toBeGreaterThan(1e-8);
});
