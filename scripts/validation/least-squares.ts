/** The papers' tables for the least-squares methods. Each count is a median over nine seeded problems. */
import { denseAdjoint } from '../../src/dense/arrays.js';
import { hermitianEigenvalues } from '../../src/dense/hermitian-eigen.js';
import { addMultiple } from '../../src/dense/vector-algebra.js';
import type { DenseMatrix, LeastSquaresOptions, Matrix, MethodName } from '../../src/least-squares.js';
import { solveLeastSquares } from '../../src/least-squares.js';
import { denseProduct } from '../../src/sparse/dense-product.js';
import { toDense } from '../../src/sparse/matrix.js';
import { productWith } from '../../src/sparse/products.js';
import {
  absoluteSource,
  composed,
  evenlySpaced,
  orthonormal,
  withSingularValues,
} from '../../test/support/plain-least-squares.js';
import { sharedProblem } from '../../test/support/shared-matrices.js';
import type { Check, Verdict } from './check.js';
import { exactChecks, missingMatrices } from './least-squares-exact.js';
import type { Problem, Random, Rule, Target, Row } from './least-squares-support.js';
import {
  backend,
  errorBelow,
  fact,
  figure,
  filled,
  median,
  medianSteps,
  problemsOf,
  residualBelow,
  squaredLength,
  table,
  untilRule,
  withSolution,
  counts,
  random,
  withNormalSolution,
} from './least-squares-support.js';
import { plusPlusChecks } from './least-squares-plus-plus.js';

const gaussian =
  (rows: number, columns: number) =>
  ({ normal }: Random) =>
    random(rows, columns, normal);
const named = (name: string) => (): Matrix => sharedProblem(name).a;

function oblique(label: string, rows: number, c: number, published: number[], checks: number[]): Verdict[] {
  const problems = problemsOf(label, ({ uniform }) =>
    withSolution(
      random(rows, 50, () => c + (1 - c) * uniform()),
      filled(50, uniform),
    ),
  );
  // ‖r‖² = eᵀAᵀA e, which is cheap enough for half a million steps.
  const rule: Rule = ({ a, b, x: exact }) => {
    const gram = productWith(backend, denseProduct(backend, denseAdjoint(a as DenseMatrix), a as DenseMatrix));
    const [error, image, limit] = [filled(50, () => 0), filled(50, () => 0), 0.5e-6 * squaredLength(b)];
    return (x) => {
      for (let j = 0; j < 50; j++) error.re[j] = x.re[j] - exact.re[j];
      gram(image, error);
      let sum = 0;
      for (let j = 0; j < 50; j++) sum += image.re[j] * error.re[j];
      return sum < limit;
    };
  };
  const methods = [
    'coordinate-descent',
    'oblique-gauss-seidel',
    'randomized-coordinate-descent',
    'randomized-oblique-gauss-seidel',
  ] as const;
  const options = (k: number): LeastSquaresOptions => ({
    maxIterations: 500_000,
    callbackEvery: checks[k] > 50_000 ? 10 : 1,
  });
  return counts(
    label,
    problems,
    rule,
    methods.map((method, k) => [
      method,
      { published: published[k], check: checks[k], within: k === 3 ? 0.2 : 0.1 },
      options(k),
    ]),
  );
}

const [GGS, GRCD] = ['greedy-gauss-seidel', 'greedy-randomized-coordinate-descent'] as const;

function greedy(label: string, matrix: (random: Random) => Matrix, rows: Row[]): Verdict[] {
  return counts(label, withNormalSolution(label, matrix), errorBelow(1e-3), rows);
}

function greedyOnNamed(): Verdict[] {
  const problems = withNormalSolution('Trefethen_300', named('Trefethen_300'));
  const [plain, randomized] = [GGS, GRCD].map((method) => medianSteps(problems, errorBelow(1e-3), { method }));
  return [
    figure(`Trefethen_300, ${GGS}`, plain, { published: 3210, check: 3500, within: 0.25 }),
    figure(`Trefethen_300, ${GRCD}`, randomized, { published: 1374, check: 1436, within: 0.25 }),
    fact('GGS is the slower', plain > randomized),
    ...greedy('WorldCities', named('WorldCities'), [[GGS, { published: 5011, check: 3829, note: 'no target' }]]),
    ...greedy('divorce', named('divorce'), [[GGS, { published: 634, check: 487, note: 'no target' }]]),
  ];
}

function schemes(
  label: string,
  problems: Problem[],
  within: number,
  checks: Partial<Record<MethodName, number>>,
): Verdict[] {
  const rows = Object.entries(checks).map(([method, check]): Row => [
    method as MethodName,
    { check, within },
    { callbackEvery: check > 2000 ? 10 : 1 },
  ]);
  return counts(label, problems, residualBelow(1e-6), rows);
}

function absoluteProblems(rows: number): Problem[] {
  return problemsOf(`absolute ${rows}`, ({ normal }) => {
    const [a, absolute] = [
      [2, 4],
      [0.5, 1],
    ].map(([low, high]) => withSingularValues(normal, rows, 128, evenlySpaced(128, low, high)));
    const x = filled(128, normal);
    return { a, absolute, x, b: absoluteSource(a, absolute, x) };
  });
}

function absolute(): Verdict[] {
  const rows = (checks: Record<string, number>): Row[] =>
    Object.entries(checks).map(([name, check]) => [`gave-${name}` as MethodName, { check, within: 0.2 }]);
  const blocks = {
    'average-block-kaczmarz': 599,
    'count-sketch': 566,
    gaussian: 599,
    srht: 567,
    'block-kaczmarz': 430,
  };
  return [
    ...counts(
      '512 × 128',
      absoluteProblems(512),
      errorBelow(1e-6),
      rows({ kaczmarz: 4536, gradient: 42, picard: 7, ...blocks }),
    ),
    ...counts(
      '128 × 128',
      absoluteProblems(128),
      errorBelow(1e-6),
      rows({ newton: 3.5, picard: 11, 'alternating-projections': 45 }),
    ),
  ];
}

/** b = A x + w, with Aᵀw = 0. `smallest` is σ_min. */
function inconsistent(
  label: string,
  matrix: (random: Random) => Matrix,
  length: number,
): (Problem & { smallest: number })[] {
  return problemsOf(label, (source) => {
    const a = matrix(source);
    const [problem, w] = [withSolution(a, filled(a.columns, source.normal)), filled(a.rows, source.normal)];
    const { solution } = solveLeastSquares(a, w, { method: 'qr' });
    productWith(backend, a)(w, solution, -1, w);
    const x = solveLeastSquares(a, problem.b, { method: 'qr' }).solution;
    addMultiple(problem.b, { re: length / Math.sqrt(squaredLength(w)), im: 0 }, w);
    return { ...problem, x };
  }).map((problem) => {
    const a = toDense(problem.a);
    const values = hermitianEigenvalues(denseProduct(backend, denseAdjoint(a), a));
    return { ...problem, smallest: Math.sqrt(values.find((value) => value > 1e-10) ?? NaN) };
  });
}

const [AKAC, GRAK] = ['augmented-kaczmarz', 'greedy-randomized-augmented-kaczmarz'] as const;
const ALPHAS = {
  "the paper's α": (sigma: number) => Math.sqrt(sigma / 2),
  'α = σ_min/√2': (sigma: number) => sigma / Math.SQRT2,
};

function augmented(
  label: string,
  matrix: (random: Random) => Matrix,
  length: number,
  rows: [keyof typeof ALPHAS | 'GRAK', Target][],
): Verdict[] {
  const problems = inconsistent(label, matrix, length);
  return rows.map(([name, target]) => {
    const steps = problems.map((problem, seed) => {
      const method = name === 'GRAK' ? { method: GRAK } : { method: AKAC, alpha: ALPHAS[name](problem.smallest) };
      return untilRule(problem, errorBelow(1e-2), {
        ...method,
        seed,
        residualStart: 'zero',
        maxIterations: 300_000,
        callbackEvery: 10,
      }).iterations;
    });
    return figure(`${label}, ${name === 'GRAK' ? name : `AKac with ${name}`}`, median(steps), target);
  });
}

const unreproduced = (published: number, check: number): Target => ({ published, check, note: 'not reproduced' });
const thirdOf = (rows: number, columns: number): number => Math.sqrt((rows - columns) / 3);

export const leastSquaresChecks: Check[] = [
  ...exactChecks,
  table('Wang, table 1', () => oblique('1000 × 50', 1000, 0, [73004, 11110, 1733, 778], [75043, 11436, 1739, 726])),
  table('Wang, table 10', () =>
    oblique('3000 × 50, c = 0.9', 3000, 0.9, [Infinity, 7017, 216260, 421], [Infinity, 7034, 210695, 394]),
  ),
  table('Zhang-Li, table 1', () => [
    ...greedy('1000 × 50', gaussian(1000, 50), [
      [GGS, { published: 126, check: 127, within: 0.1 }],
      [GRCD, { published: 128.24, check: 129, within: 0.1 }],
    ]),
    ...greedy('1000 × 100', gaussian(1000, 100), [[GGS, { published: 374, check: 323, note: 'no target' }]]),
  ]),
  table('Zhang-Li, table 3', greedyOnNamed, missingMatrices),
  table('Xiang-Zhang, rows and columns', () =>
    schemes(
      '1000 × 100',
      problemsOf('uniform', ({ uniform }) =>
        withSolution(
          random(1000, 100, uniform),
          filled(100, () => 1),
        ),
      ),
      0.25,
      {
        ...{
          'randomized-kaczmarz': 6770,
          'gaussian-kaczmarz': 3823,
          'block-kaczmarz': 205,
          'block-gaussian-kaczmarz': 208,
        },
        ...{
          'randomized-coordinate-descent': 9271,
          'gaussian-least-squares': 5067,
          'block-coordinate-descent': 235,
          'block-gaussian-least-squares': 267,
        },
      },
    ),
  ),
  table('Xiang-Zhang, definite', () =>
    schemes(
      'order 100',
      problemsOf('definite', ({ normal }) =>
        withSolution(
          composed(orthonormal(normal, 100, 100), evenlySpaced(100, 0.01, 1)),
          filled(100, () => 1),
        ),
      ),
      0.3,
      {
        ...{
          'spd-coordinate-descent': 39702,
          'spd-gaussian-descent': 34903,
          'randomized-newton': 3451,
          'spd-block-gaussian-descent': 3734,
        },
      },
    ),
  ),
  table('Xie, section 6.1', absolute),
  table(
    'Wang-Wen-Liu, table IV',
    () => [
      ...augmented('ash958', named('ash958'), 1, [
        ["the paper's α", { published: 12889, check: 12834, within: 0.15 }],
        ['GRAK', { published: 3867, check: 3250, within: 0.25, against: 'check' }],
      ]),
      ...augmented('abb313', named('abb313'), thirdOf(313, 176), [["the paper's α", unreproduced(23146, Infinity)]]),
    ],
    missingMatrices,
  ),
  table('Wang-Wen-Liu, table II', () => [
    ...augmented('600 × 300', gaussian(600, 300), 10, [
      ['GRAK', { published: 33616, check: 31418, within: 0.2 }],
      ["the paper's α", { published: 19920, check: 42721, within: 0.2, against: 'check' }],
      ['α = σ_min/√2', { check: 15501, within: 0.2 }],
    ]),
    ...augmented('100 × 70', gaussian(100, 70), thirdOf(100, 70), [['GRAK', unreproduced(50830, 6703)]]),
    ...augmented('600 × 400', gaussian(600, 400), thirdOf(600, 400), [['GRAK', unreproduced(235133, 53586)]]),
    ...augmented('100 × 90', gaussian(100, 90), thirdOf(100, 90), [["the paper's α", unreproduced(434, 93114)]]),
  ]),
  ...plusPlusChecks,
];
