/** The estimators through the public API, on an operator that is no Dirac operator. */
import { expect, it } from 'vitest';
import { traceOfInverse } from '../../src/index.js';
import { ONE_THREAD, refusal } from '../support/cli.js';
import { range, total } from '../support/plain-algebra.js';

/** The matrix (−1, 2, −1) / scale, whose inverse has the entries scale · i (n + 1 − j) / (n + 1) for i ≤ j. */
function laplacian(n, scale = 1) {
  function solve({ re: x }, { re: b }) {
    for (let i = 0; i < n; i++) x[i] = ((scale * b[i] + (i > 0 ? x[i - 1] : 0)) * (i + 1)) / (i + 2);
    for (let i = n - 2; i >= 0; i--) x[i] += (x[i + 1] * (i + 1)) / (i + 2);
  }
  return { dimension: n, solve };
}

const under = (n, scale) => ({
  ...laplacian(n, scale),
  prolong: ({ re: out }, { re: x }) =>
    out.forEach((_, i) => (out[i] = i % 2 ? x[i >> 1] : ((x[i / 2 - 1] ?? 0) + (x[i / 2] ?? 0)) / 2)),
  restrict: ({ re: out }, { re: x }) => out.forEach((_, k) => (out[k] = x[2 * k + 1] + (x[2 * k] + x[2 * k + 2]) / 2)),
});

const N = 1023;
const LEVELS = [laplacian(N), under(511, 2), under(255, 4), under(127, 8)];
const diagonal = range(N).map((i) => ((i + 1) * (N - i)) / (N + 1));
const work = ({ levels }) => total(levels.map(({ samples, cost }) => samples * cost));

it.each([
  ['one level', LEVELS.slice(0, 1), { accuracy: 0.1 }],
  ['probing', [{ ...LEVELS[0], colours: range(N).map((i) => i % 4) }], { accuracy: 0.2 }],
  ['a sketch', LEVELS.slice(0, 1), { accuracy: 0.003, vectors: 10 }],
  ['eigenvectors', LEVELS.slice(0, 1), { accuracy: 0.003, vectors: 10, eigenTol: 1e-6 }],
  ['four levels', LEVELS, { accuracy: 1e-4 }],
  ['skipped levels and a sketch', LEVELS, { accuracy: 1e-2, skip: [2, 3], vectors: 4 }],
  ['a wrong coarse operator', [LEVELS[0], under(511, 2.2)], { accuracy: 0.03, vectors: 4 }],
])('with %s the trace is right within its error', async (_, levels, options) => {
  const { trace, error } = await traceOfInverse(levels, { ...options, ...ONE_THREAD });
  expect(error).toBeLessThanOrEqual(options.accuracy * trace.re);
  expect(Math.abs(trace.re - total(diagonal))).toBeLessThan(3 * error);
});

it('levels save work, and a weight enters the trace', async () => {
  const weight = ({ re: out }, { re: x }) => x.forEach((value, i) => (out[i] = i < 300 ? value : 0));
  const options = { ...ONE_THREAD, weight, accuracy: 1e-3 };
  const [one, four] = [await traceOfInverse(LEVELS.slice(0, 1), options), await traceOfInverse(LEVELS, options)];
  expect(one.trace.re).toBeCloseTo(total(diagonal.slice(0, 300)), 6);
  expect(Math.abs(four.trace.re - one.trace.re)).toBeLessThan(3 * four.error);
  expect(work(four)).toBeLessThan(work(one) / 10);
});

it('complex vectors get a complex trace', async () => {
  const solve = (out, b) => {
    LEVELS[0].solve({ re: out.im }, b);
    LEVELS[0].solve(out, { re: b.im.map((value) => -value) });
  };
  const { trace, error } = await traceOfInverse([{ dimension: N, solve }], { complex: true, accuracy: 0.1 });
  expect(Math.hypot(trace.re, trace.im - total(diagonal))).toBeLessThan(3 * error);
});

it.each([
  [[], /no level/],
  [[LEVELS[0], laplacian(511)], /level 2 is incomplete.*prolong/],
  [[LEVELS[0], { ...LEVELS[1], restrict: (out, x) => out.re.set(x.re.subarray(0, 511)) }], /not the adjoint/],
  [[{ ...LEVELS[0], colours: [0, 1] }], /2 colours for 1023 unknowns/],
])('an unsound hierarchy is refused: %#', async (levels, pattern) => {
  await expect(traceOfInverse(levels)).rejects.toMatchObject(refusal(pattern));
});
