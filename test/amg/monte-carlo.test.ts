import { expect, it } from 'vitest';
import { sparseMatrix } from '../../src/amg.js';
import { GaussianSampler } from '../../src/index.js';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { ONE_THREAD, refusal } from '../support/cli.js';
import { c, lu, matrix, range, total } from '../support/plain-algebra.js';
import { exactSusceptibility, fivePoints } from '../support/plain-gaussian.js';
import { shifted } from '../support/plain-lattice.js';

const dot = (a, b) => total(range(a.length).map((i) => a[i] * b[i]));
const freeField = (side) => sparseMatrix(side ** 2, side ** 2, fivePoints(side));
const expectMean = (values, expected) => {
  const { mean, error } = estimateMean(values);
  expect(Math.abs(mean - expected)).toBeLessThan(3 * error);
  expect(error).toBeLessThan(0.04 * expected);
};

/** A light field on a torus, with couplings that vary. */
function onTorus(extents) {
  const n = extents.reduce((a, b) => a * b);
  const entries = range(n).flatMap((i) => [
    [i, i, 0.02],
    ...extents.flatMap((_, mu) => {
      const [j, k] = [shifted(extents, i, mu, 1), 1.5 + Math.sin(i + mu)];
      return [
        [i, i, k],
        [j, j, k],
        [i, j, -k],
        [j, i, -k],
      ];
    }),
  ]);
  const [row, column, re] = range(3).map((k) => entries.map((entry) => entry[k]));
  const dense = matrix(n, n, () => c(0));
  for (const [i, j, value] of entries) dense[i][j].re += value;
  return { sparse: sparseMatrix(n, n, { row, column, re }), dense };
}

it.each([
  [[7, 6], { grid: [7, 6], periodic: true }],
  [[3, 4, 3], { grid: [3, 4, 3], interpolation: 'constant', cycleIndex: 2 }],
  [[7, 6], {}],
])('on %j with %j, the field and the coarse sums have the covariance A⁻¹', (extents, options) => {
  const { sparse, dense } = onTorus(extents);
  const [sampler, factors] = [new GaussianSampler(sparse, { ...options, ...ONE_THREAD }), lu(dense)];
  const [smooth, rough] = [(i) => 1 + Math.cos(i / 9), (i) => Math.sin(i * i)].map((f) => range(sparse.rows).map(f));
  const variance = (w) =>
    dot(
      w,
      factors.solve(w.map((x) => c(x))).map(({ re }) => re),
    );
  const samples = range(2000).map(() => [
    sampler.coarseSums(smooth).at(-1),
    ...[smooth, rough].map((w) => dot(w, sampler.field)),
  ]);
  [smooth, smooth, rough].forEach((w, k) =>
    expectMean(
      samples.map((sample) => sample[k] ** 2),
      variance(w),
    ),
  );
});

it('a cycle of index 6 gives the susceptibility of 15² sites to 2 % in 100 cycles', () => {
  const sampler = new GaussianSampler(freeField(15), { grid: [15, 15], cycleIndex: 6, ...ONE_THREAD });
  const cycles = range(100).map(() => sampler.coarseSums());
  expect([cycles[0].length, sampler.siteUpdates]).toEqual([6 ** 3, 2 * (225 + 6 * 49 + 36 * 9) + 216]);
  const values = cycles.map((sums) => dot(sums, sums) / sums.length / 16 ** 4);
  expectMean(values, exactSusceptibility(16));
  expect(estimateMean(values).error).toBeLessThan(0.02 * exactSusceptibility(16));
});

it('a seed fixes the chain, whether or not it measures, and on either back end to rounding', () => {
  const [a, b, plain, other] = [{}, {}, { backend: 'js' }, { seed: 2 }].map(
    (options) => new GaussianSampler(freeField(7), { grid: [7, 7], ...ONE_THREAD, ...options }),
  );
  for (const sampler of [a, plain, other]) range(3).forEach(() => sampler.update());
  range(3).forEach(() => b.coarseSums());
  expect(b.field).toEqual(a.field);
  a.field.forEach((value, i) => expect(plain.field[i]).toBeCloseTo(value, 11));
  expect(other.field[0]).not.toBe(a.field[0]);
});

const twoByTwo = (...re) => sparseMatrix(2, 2, { row: [0, 0, 1, 1], column: [0, 1, 0, 1], re });

it.each([
  [/needs a matrix/, [[1]], {}],
  [/not symmetric/, twoByTwo(2, -1, 0, 2), {}],
  [/add a mass term/, twoByTwo(1, -1, -1, 1), {}],
  [/not positive definite/, twoByTwo(1, -2, -2, 1), {}],
  [/grid 3x4 has 12 points/, freeField(3), { grid: [3, 4] }],
  [/add the grid/, freeField(3), { periodic: true }],
  [/smaller cycleIndex/, freeField(15), { grid: [15, 15], cycleIndex: 1000 }],
])('refuses with %s', (message, a, options) => {
  expect(() => new GaussianSampler(a, { ...options, ...ONE_THREAD })).toThrow(
    expect.objectContaining(refusal(message)),
  );
});
