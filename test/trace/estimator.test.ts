import { expect, it } from 'vitest';
import { countWork } from '../../src/krylov/work.js';
import { Seed } from '../../src/random/seed.js';
import { estimateTrace } from '../../src/trace/estimator.js';
import { c } from '../support/plain-algebra.js';

function coinTerm({ trace, variance, cost, dimension = 1e9 }) {
  return {
    dimension,
    batch: 3,
    sample(seeds) {
      countWork(cost * seeds.length);
      return seeds.map((seed) => c(trace + Math.sign(seed.stream()() - 0.5) * Math.sqrt(variance)));
    },
    diagonalEntries: (numbers) => numbers.map(() => c(trace / dimension)),
  };
}

const estimate = (terms, error) =>
  estimateTrace(terms.map(coinTerm), { error: () => error, maxSamples: 1e6 }, Seed.of(1), async () => {});

it('shares out the samples as Giles does', async () => {
  // Σ √(VC) = 10 + 4, so an error of 0.05 takes 400 × 14 × √(V/C) samples.
  const { trace, error, levels } = await estimate(
    [
      { trace: 1, variance: 1, cost: 100 },
      { trace: 2, variance: 4, cost: 4 },
    ],
    0.05,
  );
  expect(levels[0].samples / 560).toBeCloseTo(1, 1);
  expect(levels[1].samples / 5600).toBeCloseTo(1, 1);
  expect(error).toBeLessThanOrEqual(0.05);
  expect(Math.abs(trace.re - 3)).toBeLessThan(3 * error);
});

it('sums a small coarse term exactly', async () => {
  const { levels } = await estimate(
    [
      { trace: 1, variance: 1, cost: 100 },
      { trace: 2, variance: 4, cost: 4, dimension: 64 },
    ],
    0.05,
  );
  expect(levels[1]).toMatchObject({ exact: true, error: 0, trace: c(2) });
  expect(levels[0].samples / 400).toBeCloseTo(1, 1);
});
