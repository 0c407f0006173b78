import { expect, it } from 'vitest';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { mean } from '../support/markov-chain.js';
import { range } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';

/** x ← a x + noise has the variance (1/3) / (1 − a²) and τ_int = (1 + a) / (2 (1 − a)). */
function autoregressive(a, length, random) {
  let x = 0;
  return range(200 + length)
    .map(() => (x = a * x + random.real()))
    .slice(200);
}

it.each([0, 0.5, 0.9])('finds the exact error and τ_int of a chain with memory %d', (a) => {
  const [random, length, tauInt] = [randomSource('chain'), 10000, (1 + a) / (2 * (1 - a))];
  const estimates = range(100).map(() => estimateMean(autoregressive(a, length, random)));
  const exactError = Math.sqrt((2 * tauInt) / (3 * (1 - a ** 2) * length));
  expect(mean(estimates.map(({ error }) => error)) / exactError).toBeCloseTo(1, 1);
  expect(mean(estimates.map((estimate) => estimate.tauInt)) / tauInt).toBeCloseTo(1, 1);
});

it('never reports less than the standard error of independent values', () => {
  expect(estimateMean([1, -1, 1, -1]).error).toBeCloseTo(Math.sqrt(1 / 3), 14);
});

it('gives one value no error, and equal values the error zero', () => {
  expect(estimateMean([2])).toEqual({ mean: 2, error: null, tauInt: 0.5 });
  expect(estimateMean([2, 2])).toEqual({ mean: 2, error: 0, tauInt: 0.5 });
});
