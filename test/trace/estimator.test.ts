import { expect, it } from 'vitest';
import { countWork } from '../../src/krylov/work.js';
import { Seed } from '../../src/random/seed.js';
import { estimateTraces } from '../../src/trace/estimator.js';

/** Each scheme is [solves, variance], and one without variance is exact. */
function coinTerm({ trace, cost, schemes }) {
  const schemeOf = ([solves, variance]) => ({
    solves,
    isExact: variance === 0,
    batch: 3,
    async sample(seeds, solved) {
      countWork(cost * solves * seeds.length);
      await solved(solves * seeds.length);
      return seeds.map((seed) => Float64Array.of(trace + Math.sign(seed.stream()() - 0.5) * Math.sqrt(variance), 0));
    },
  });
  return { name: 'coin', dimension: 1, schemes: schemes.map(schemeOf) };
}

const estimate = (terms, error, report = async () => {}) =>
  estimateTraces(terms.map(coinTerm), { target: [0], error: () => error, maxSamples: 1e6 }, Seed.of(1), report);

const COSTLY = { trace: 1, cost: 100, schemes: [[1, 1]] };
const cheap = (...finer) => ({ trace: 2, cost: 4, schemes: [[1, 4], ...finer] });

it('shares out the samples as Giles does', async () => {
  // Σ √(VC) = 10 + 4, so an error of 0.05 takes 400 × 14 × √(V/C) samples.
  const { values, error, levels } = await estimate([COSTLY, cheap()], 0.05);
  expect(levels[0].samples / 560).toBeCloseTo(1, 1);
  expect(levels[1].samples / 5600).toBeCloseTo(1, 1);
  expect(error).toBeLessThanOrEqual(0.05);
  expect(Math.abs(values[0] - 3)).toBeLessThan(3 * error);
});

it('sums a small coarse term exactly', async () => {
  const { levels } = await estimate([COSTLY, cheap([64, 0])], 0.05);
  expect(levels[1]).toMatchObject({ exact: true, error: 0, values: Float64Array.of(2, 0) });
  expect(levels[0].samples / 400).toBeCloseTo(1, 1);
});

it.each([
  ['keeps a dilution that pays', 0.05, 8],
  ['gives up one that does not', 4, 1],
])('%s', async (_, variance, solvesPerSample) => {
  const { levels, error } = await estimate([cheap([8, variance])], 0.02);
  expect(levels).toMatchObject([{ solvesPerSample }]);
  expect(error).toBeLessThanOrEqual(0.02);
});

it('tells the error so far, and foresees the work to come', async () => {
  const states = [];
  const { error } = await estimate([COSTLY, cheap()], 0.05, async (state) => states.push(state));
  const [halfway, last] = [states[states.length >> 1], states.at(-1)];
  expect(halfway.total / last.done).toBeCloseTo(1, 1);
  expect(halfway.error).toBeGreaterThan(1.1 * error);
  expect(last.error / error).toBeCloseTo(1, 1);
});
