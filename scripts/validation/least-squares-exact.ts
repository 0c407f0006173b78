/** The figures of the least-squares methods that involve no random problem. */
import { tabulate } from '../../src/collections.js';
import { hermitianEigenvalues } from '../../src/dense/hermitian-eigen.js';
import { svd } from '../../src/dense/svd.js';
import type { LeastSquaresOptions, MethodName } from '../../src/least-squares.js';
import { solveLeastSquares } from '../../src/least-squares.js';
import { fromRows } from '../../src/least-squares/inputs.js';
import { kaczmarzSweep } from '../../src/sparse/sweeps.js';
import { dagger, distance, norm, plus, times } from '../../test/support/plain-matrices.js';
import { MATRICES, referenceNorms, sharedProblem, withoutMatrices } from '../../test/support/shared-matrices.js';
import { PROBLEM_1, PROBLEM_4, PROBLEM_5, PROBLEM_6, tridiagonal } from '../../test/support/tanabe.js';
import type { Check, Verdict } from './check.js';
import { backend, errorBelow, fact, figure, table, untilRule } from './least-squares-support.js';

export const missingMatrices = withoutMatrices ? MATRICES : undefined;

function referenceMatrices(): Verdict[] {
  return referenceNorms().flatMap(({ name, residualNorm, solutionNorm }) => {
    const { a, b } = sharedProblem(name);
    const result = solveLeastSquares(a, b);
    const [label, zero] = [
      `${name} by ${result.method}`,
      residualNorm === 0 ? { absolute: 1e-8 * Math.hypot(...b) } : {},
    ];
    return [
      figure(`${label}, ‖r‖`, result.status === 'converged' ? result.residualNorm : NaN, {
        check: residualNorm,
        within: 1e-8,
        ...zero,
      }),
      figure(`${label}, ‖x‖`, result.solutionNorm, { check: solutionNorm, within: 1e-8 }),
    ];
  });
}

function krylov(): Verdict[] {
  const counts = {
    well1033: [199, 199, 155, 155],
    well1850: [497, 494, 416, 416],
    illc1850: [2276, 2266, 2042, 2072],
    illc1033: [3496, 3469, 3390, 3215],
  };
  return Object.entries(counts).flatMap(([name, checks]) => {
    const { a, b } = sharedProblem(name);
    const problem = { a, b: { re: b }, x: solveLeastSquares(a, b, { method: 'qr' }).solution };
    return [
      ...(['lsqr', 'lsmr'] as const).flatMap((method, k) => {
        const { iterations, solution, status } = solveLeastSquares(a, b, { method });
        const error = distance(solution, problem.x) / norm(problem.x);
        return [
          figure(`${name}, ${method}`, iterations, { check: checks[k], within: 0.15 }),
          fact(
            `  converged, with the error ${error.toExponential(1)} below 1e-6`,
            status === 'converged' && error <= 1e-6,
          ),
        ];
      }),
      ...(['cgls', 'lsqr'] as const).map((method, k) =>
        figure(`${name}, ${method} to error 1e-6`, untilRule(problem, errorBelow(1e-6), { method }).iterations, {
          check: checks[2 + k],
          within: 0.15,
        }),
      ),
    ];
  });
}

function entries(
  label: string,
  x: Float64Array,
  values: number[],
  source: 'published' | 'check' = 'published',
): Verdict[] {
  return values.map((value, j) => figure(`${label}, x_${j + 1}`, x[j], { [source]: value, absolute: 1e-8 }));
}

function tanabe(): Verdict[] {
  const after = ({ a, b }: typeof PROBLEM_1, sweeps: number, options: LeastSquaresOptions = {}): Float64Array =>
    solveLeastSquares(a, b, { method: 'kaczmarz', tol: 1e-14, maxIterations: sweeps * b.length, ...options }).solution
      .re;
  const start = [7, 6, 10, 6];
  const inverse = solveLeastSquares(PROBLEM_5.a, tridiagonal(3, 0, 1, 0) as number[][], {
    method: 'kaczmarz-generalized-inverse',
  });
  const settled = { check: 0.70833333, absolute: 1e-8 };
  return [
    ...entries('problem 1, 2 sweeps', after(PROBLEM_1, 2), [1.0001734495, 0.9999458003, 0.9999395067, 1.0000594283]),
    ...entries('problem 1, descending', after(PROBLEM_1, 2, { selection: 'reverse' }), [1.0001756356], 'check'),
    ...entries(
      'problem 4, 6 sweeps',
      after(PROBLEM_4, 6, { start }),
      [1.266846615, 0.95152149, 0.720638061, 1.040134961],
    ),
    ...entries('problem 4, limit', after(PROBLEM_4, 500, { start }), [1, 1, 1, 1]),
    ...entries('problem 4, from zero', after(PROBLEM_4, 500), [15 / 13, 10 / 13, 15 / 13, 10 / 13], 'check'),
    ...inverse.flatMap(({ solution }, k) =>
      entries(
        `problem 5, column ${k + 1}`,
        solution.re,
        PROBLEM_5.inverse.map((row) => row[k]),
        'check',
      ),
    ),
    ...entries('problem 6, 6 sweeps', after(PROBLEM_6, 6), [0.9979816792]),
    figure('problem 6, 6 sweeps, x_84', after(PROBLEM_6, 6)[83], { published: 0.7013465356, absolute: 1e-8 }),
    figure('problem 6, limit of x_84', after(PROBLEM_6, 500)[83], settled),
    figure('problem 6, x_84 by lsqr', after(PROBLEM_6, 500, { method: 'lsqr', tol: 1e-12 })[83], settled),
  ];
}

function kovarik(): Verdict[] {
  const [{ a }, b] = [PROBLEM_4, PROBLEM_4.b.with(0, 6)];
  const exact = solveLeastSquares(a, b, { method: 'qr' });
  const problem = { a: fromRows(a), b: { re: Float64Array.from(b) }, x: exact.solution };
  const passes = (method: MethodName, options: LeastSquaresOptions = {}): number =>
    untilRule(problem, errorBelow(1e-8), { method, ...options }).iterations / (options.callbackEvery ?? 1);
  const solution = [0.88395225, 0.86588196, 1.46153846, 0.69777851];
  const long = solveLeastSquares(a, b, { method: 'kaczmarz-kovarik-b', maxIterations: 100, tol: 1e-300 });
  const plain = solveLeastSquares(a, b, { method: 'kaczmarz' });
  return [
    ...entries('x*', exact.solution.re, solution, 'check'),
    figure('‖r‖', exact.residualNorm, { check: 0.541390292, absolute: 1e-9 }),
    figure('passes of extended-kaczmarz', passes('extended-kaczmarz', { callbackEvery: 10 }), {
      check: 163,
      absolute: 3,
    }),
    figure('passes of A, degree 1', passes('kaczmarz-kovarik-a'), { check: 11, absolute: 2 }),
    figure('passes of A, degree 2', passes('kaczmarz-kovarik-a', { degree: 2 }), { check: 10, absolute: 2 }),
    figure('passes of B', passes('kaczmarz-kovarik-b'), { check: 10, absolute: 2 }),
    figure('steps of lsqr', passes('lsqr'), { check: 3 }),
    ...entries(`B allowed 100 passes (it took ${long.iterations})`, long.solution.re, solution, 'check'),
    ...entries('plain kaczmarz', plain.solution.re, [0.85731468, 0.86316817, 1.49744326, 0.70667045], 'check'),
    fact('plain kaczmarz reports the inconsistency', plain.status === 'inconsistent'),
  ];
}

/** The largest γ with ‖S e‖² ≤ ‖e‖² − γ Σ |(A e)_i|²/‖a_i‖² for every error e, where S is a sweep. */
function sharpConstant(relaxation: number): number {
  const rows = tridiagonal(64, -1, 2, -1) as number[][];
  const [a, zero] = [fromRows(rows), { re: new Float64Array(64) }];
  const lengths = rows.map((row) => Math.hypot(...row));
  // Each error is one whose scaled residual is a unit vector.
  const errors = fromRows(
    tabulate(
      64,
      (i) =>
        solveLeastSquares(
          a,
          lengths.map((length, k) => (k === i ? length : 0)),
          { method: 'qr' },
        ).solution.re,
    ),
  );
  const swept = { ...errors, re: errors.re.slice() };
  for (let i = 0; i < 64; i++)
    kaczmarzSweep(backend, a)({ re: swept.re.subarray(64 * i, 64 * (i + 1)) }, zero, 'forward', relaxation);
  return hermitianEigenvalues(plus(times(errors, dagger(errors)), times(swept, dagger(swept)), -1))[0];
}

function smoothing(): Verdict[] {
  const [plain, relaxed] = [sharpConstant(1), sharpConstant(1.5)];
  return [
    figure('sharp constant', plain, { check: 0.297812, absolute: 1e-5 }),
    fact('the 0.25 of (2.15) holds', plain >= 0.25),
    figure('sharp constant at ω = 1.5', relaxed, { check: 0.148298, absolute: 1e-5 }),
    fact('the 0.204970 of (2.23) is too large', relaxed < 0.20497),
  ];
}

function solvability(): Verdict[] {
  const [a, b, m] = [
    [2, 2, 6, -3, -6, 8],
    [4, 1, 0, 3, -1, -4],
    [8, -1, -1, 8],
  ].map((list) => fromRows([list.slice(0, list.length / 2), list.slice(list.length / 2)]));
  const obtained = {
    'σ₂(A)': svd(a).values[1],
    '‖B‖': svd(b).values[0],
    'σ₂(MA)': svd(times(m, a)).values[1],
    '‖MB‖': svd(times(m, b)).values[0],
  };
  return Object.entries(obtained).map(([label, value], k) =>
    figure(label, value, { published: [5.6807, 5.778, 48.1674, 41.0904][k], absolute: 1e-4 }),
  );
}

function obliqueExample(): Verdict[] {
  const problem = {
    a: fromRows([
      [5, 45],
      [9, 80],
    ]),
    b: { re: Float64Array.of(50, 89) },
    x: { re: Float64Array.of(1, 1) },
  };
  const steps = (method: MethodName): number =>
    untilRule(problem, errorBelow(Math.sqrt(0.5e-6)), { method }).iterations;
  return [
    figure('CD', steps('coordinate-descent'), { published: 650259, check: 650259, within: 0.001 }),
    figure('GSO, with its opening step', steps('oblique-gauss-seidel'), { check: 2 }),
  ];
}

export const exactChecks: Check[] = [
  table('reference matrices', referenceMatrices, missingMatrices),
  table('krylov iterations', krylov, missingMatrices),
  table('Tanabe', tanabe),
  table('Popa, Kaczmarz-Kovarik', kovarik),
  table('Popa, smoothing', smoothing),
  table('Xie, remark 3.6', solvability),
  table('Wang, example 1', obliqueExample),
];
