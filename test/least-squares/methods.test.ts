/** Every method against a dense SVD on the problems that it claims, and for its honesty on all others. */
import { describe, expect, test } from 'vitest';
import { zeroVector } from '../../src/dense/arrays.js';
import { solveAbsoluteValueEquation, solveLeastSquares } from '../../src/least-squares.js';
import { METHOD_NAMES, PRESETS } from '../../src/least-squares/catalogue.js';
import { toDense, toSparse } from '../../src/sparse/matrix.js';
import * as problems from '../support/plain-least-squares.js';
import { applied, dagger, distance, norm, normalSource, plus, randomVector } from '../support/plain-matrices.js';
import { isThorough } from '../support/thorough.js';

const { composed, consistentSource, evenlySpaced, orthonormal, solutionBySvd, withSingularValues, withZeroLines } =
  problems;

const SEEDS = isThorough ? 5 : 1;

function problemsFor(seed, complex) {
  const normal = normalSource(`methods ${seed} ${complex}`);
  const general = (rows, columns, rank) => withSingularValues(normal, rows, columns, evenlySpaced(rank, 1, 3), complex);
  const definite = (size, rank) => composed(orthonormal(normal, size, rank, complex), evenlySpaced(rank, 1, 3));
  const matrices = {
    tall: general(27, 11, 11),
    wide: general(5, 13, 5),
    deficient: withZeroLines(general(14, 9, 4)),
    'one row': general(1, 3, 1),
    'one column': general(4, 1, 1),
    definite: definite(19, 19),
    semidefinite: withZeroLines(definite(12, 7)),
  };
  return Object.entries(matrices).flatMap(([name, a]) => [
    { name, a, b: consistentSource(normal, a), isConsistent: true },
    ...(['tall', 'deficient', 'one column', 'semidefinite'].includes(name)
      ? [{ name: `${name}, inconsistent`, a, b: randomVector(normal, a.rows, complex), isConsistent: false }]
      : []),
    ...(name === 'semidefinite' ? [{ name: `${name}, b = 0`, a, b: zeroVector(a.rows), isConsistent: true }] : []),
  ]);
}

/** Compiling every method's kernels for every storage takes too long for `npm test`. */
const SETTINGS = [false, true].flatMap((complex) =>
  Object.entries({ dense: toDense, sparse: toSparse }).flatMap(([kind, store]) =>
    ['js', 'native']
      .filter((backend) => SEEDS > 1 || (backend === 'js' && complex === (kind === 'dense')))
      .map((backend) => ({ name: `${complex ? 'complex' : 'real'}, ${kind}, ${backend}`, complex, store, backend })),
  ),
);

const withGoal = (...goals) => METHOD_NAMES.filter((name) => goals.includes(PRESETS[name].goal));

const VARIANTS = [
  { method: 'auto' },
  ...withGoal('shortest', 'least-squares', 'consistent', 'square', 'definite').map((method) => ({ method })),
  { method: 'randomized-kaczmarz', selection: 'norm-weighted' },
  { method: 'greedy-gauss-seidel', selection: 'greedy-random-ties' },
  { method: 'coordinate-descent', gram: true, relaxation: 1.2 },
  { method: 'randomized-oblique-gauss-seidel', gram: true },
  { method: 'augmented-kaczmarz', residualStart: 'zero', selection: 'reverse' },
  { method: 'kaczmarz-kovarik-a', degree: 3 },
  { method: 'kaczmarz-plus-plus', innerSteps: 8, blockSize: 4 },
  { method: 'cd-plus-plus', hadamard: false, factorCache: false },
  { method: 'sketch-and-project', sketch: 'hadamard', blockSize: 3 },
  { method: 'block-coordinate-descent', sketch: 'partition', blockSize: 4 },
].map((options) => ({ title: Object.values(options).join(' '), options }));

describe.each(SETTINGS)('$name', ({ complex, store, backend }) => {
  const cases = Array.from({ length: SEEDS }, (_, seed) =>
    problemsFor(seed, complex).map((problem) => ({ ...problem, seed })),
  )
    .flat()
    .map((problem) => ({ ...problem, x: solutionBySvd(problem.a, problem.b) }));

  const variants = VARIANTS.filter(({ options }) => SEEDS > 1 || !complex || Object.keys(options).length === 1);

  test.each(variants)('$title', ({ options }) => {
    const goal = PRESETS[options.method]?.goal ?? 'shortest';
    for (const { name, a, b, x, isConsistent, seed } of cases) {
      const label = `${name}, seed ${seed}`;
      const solve = () => solveLeastSquares(store(a), b, { ...options, seed, backend, threads: 1 });
      if (['square', 'definite'].includes(goal) && !name.includes('definite')) {
        expect(solve, label).toThrow(/needs a square matrix.*use lsqr/);
        continue;
      }
      const { status, advice, solution, residualNorm, normalResidualNorm } = solve();
      if (!isConsistent && goal !== 'shortest' && goal !== 'least-squares' && status !== 'converged') {
        expect([status, advice], label).toEqual(['inconsistent', expect.stringMatching(/use lsqr/)]);
        continue;
      }
      expect(status, label).toBe('converged');
      const r = plus(b, applied(a, solution), -1);
      expect(residualNorm, label).toBeCloseTo(norm(r), 12);
      expect(normalResidualNorm, label).toBeCloseTo(norm(applied(dagger(a), r)), 12);
      expect(distance(applied(a, solution), applied(a, x)), label).toBeLessThan(1e-8);
      if (goal === 'shortest' || goal === 'consistent') expect(distance(solution, x), label).toBeLessThan(1e-8);
    }
  });

  test.each(complex ? [] : ['auto', ...withGoal('absolute')])('%s on A x − B |x| = b', (method) => {
    for (let seed = 0; seed < SEEDS; seed++) {
      const normal = normalSource(`absolute ${seed}`);
      for (const rows of method === 'gave-newton' ? [12] : [12, 30]) {
        const [a, b] = [
          [2, 4],
          [0.5, 1],
        ].map((range) => withZeroLines(withSingularValues(normal, rows, 12, evenlySpaced(12, ...range))));
        const x = randomVector(normal, 13);
        x.re[1] = 0;
        const solve = (source) =>
          solveAbsoluteValueEquation(store(a), b, source, { method, seed, backend, threads: 1 });
        const { status, solution } = solve(problems.absoluteSource(a, b, x));
        expect(status).toBe('converged');
        expect(distance(solution, x)).toBeLessThan(1e-8);
        expect(solve(zeroVector(a.rows))).toMatchObject({ status: 'converged', solutionNorm: 0 });
        // Giving up takes a sketch long, and all of them do it alike.
        if (SEEDS === 1 && PRESETS[method]?.stepper === 'sketch' && method !== 'gave-block-kaczmarz') continue;
        expect(solve(randomVector(normal, a.rows))).toMatchObject({
          status: 'stagnation',
          advice: expect.stringMatching(/try gave-/),
        });
      }
    }
  });
});
