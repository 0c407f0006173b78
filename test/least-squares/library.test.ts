/** The public functions and the command, as a user meets them. */
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { executeLsq } from '../../src/cli/lsq-command.js';
import { identityMatrix, rowOf } from '../../src/dense/arrays.js';
import * as library from '../../src/least-squares.js';
import { toSparse } from '../../src/sparse/matrix.js';
import { pseudoinverseRows } from '../../src/sparse/small-pseudoinverse.js';
import { jsonOf, refusal, scratch } from '../support/cli.js';
import { consistentSource, evenlySpaced, solutionBySvd, withSingularValues } from '../support/plain-least-squares.js';
import * as plain from '../support/plain-matrices.js';
import { referenceNorms, sharedProblem, withoutMatrices } from '../support/shared-matrices.js';
import { PROBLEM_1, PROBLEM_4, PROBLEM_5 } from '../support/tanabe.js';

const { denseMatrix, readMatrix, solveLeastSquares, solveLeastSquaresAsync, sparseMatrix } = library;
const { applied, dagger, dense, distance, norm, plus, randomMatrix, randomVector, times } = plain;
const normal = plain.normalSource('least-squares library');
const JS = { backend: 'js' };
const solve = (a, b, options) => solveLeastSquares(a, b, { ...JS, ...options });

/** The line through (0, 1), (1, 2), (2, 4) is 5/6 + 3t/2, and misses by 1/√6. */
// prettier-ignore
const LINE = { a: [[1, 0], [1, 1], [1, 2]], b: [1, 2, 4], x: { re: Float64Array.of(5 / 6, 1.5) } };

test.skipIf(withoutMatrices)("the default gives LAPACK's norms for all 18 matrices", () => {
  expect(referenceNorms()).toHaveLength(18);
  for (const { name, residualNorm, solutionNorm } of referenceNorms()) {
    const { a, b } = sharedProblem(name);
    const result = solveLeastSquares(a, b, a.im ? JS : { threads: 1 });
    expect(result.status, name).toBe('converged');
    expect(Math.abs(result.residualNorm - residualNorm), name).toBeLessThan(1e-8 * (residualNorm || norm({ re: b })));
    expect(result.solutionNorm / solutionNorm, name).toBeCloseTo(1, 8);
  }
});

describe('options', () => {
  const [a, b] = [randomMatrix(normal, 9, 4, true), randomVector(normal, 9, true)];
  const operator = {
    ...{ rows: 9, columns: 4, complex: true },
    apply: (out, x) => ['re', 'im'].forEach((part) => out[part].set(applied(a, x)[part])),
    applyAdjoint: (out, y) => ['re', 'im'].forEach((part) => out[part].set(applied(dagger(a), y)[part])),
  };

  test.each([
    ['qr', a],
    ['lsmr', toSparse(a)],
    ['extended-kaczmarz', a],
    ['auto', operator],
    ['block-gaussian-least-squares', operator],
  ])('%s with weights, damping and a start meets (AᴴW A + λ²) x = AᴴW b', (method, given) => {
    const weights = [1, 2, 0, 4, 0.5, 1, 3, 1, 9];
    const { solution, status } = solve(given, b, { method, weights, damping: 0.7, start: [1, 2, 3, 4] });
    const r = plus(b, applied(a, solution), -1);
    for (const part of [r.re, r.im]) weights.forEach((w, i) => (part[i] *= w));
    expect(status).toBe('converged');
    expect(norm(plus(applied(dagger(a), r), solution, -0.49))).toBeLessThan(1e-7);
  });

  test('a start picks the nearest of many solutions', () => {
    for (const method of ['qr', 'lsqr', 'kaczmarz']) {
      const { solution } = solve([[1, 1]], [2], { method, start: [3, 0] });
      expect(distance(solution, { re: Float64Array.of(2.5, -0.5) })).toBeLessThan(1e-12);
    }
  });

  test('each column of a matrix b gets its own result', () => {
    const results = solve(a, identityMatrix(9), { method: 'lsqr', scaleColumns: true });
    expect(results).toHaveLength(9);
    results.forEach(({ solution }, k) =>
      expect(distance(solution, solutionBySvd(a, rowOf(identityMatrix(9, true), k)))).toBeLessThan(1e-9),
    );
  });

  test.each([1e-200, 1e200])('data of size %s is solved like any other', (size) => {
    const scaled = (list) => list.map((x) => x * size);
    const { solution, residualNorm } = solve(LINE.a.map(scaled), scaled(LINE.b), { method: 'lsqr' });
    expect(distance(solution, LINE.x)).toBeLessThan(1e-12);
    expect(residualNorm / size).toBeCloseTo(6 ** -0.5, 12);
  });

  test.each(['lsqr', 'lsmr', 'randomized-extended-kaczmarz'])('watching %s does not change its steps', (method) => {
    const seen = [];
    const options = { method, seed: 5, maxIterations: 3 };
    const watched = solve(a, b, { ...options, history: true, callbackEvery: 1, callback: (s) => void seen.push(s) });
    expect(watched).toMatchObject({ status: 'iteration-limit', solution: solve(a, b, options).solution });
    expect(seen.map(({ iterations }) => iterations)).toEqual([1, 2, 3]);
    expect(watched.history.map(({ iterations }) => iterations)).toEqual([0, 1, 2, 3]);
    expect(watched.history[0].residualNorm).toBeCloseTo(norm(b), 12);
  });

  test('another seed takes other steps', () => {
    const after = (seed) => solve(a, b, { method: 'randomized-kaczmarz', seed, maxIterations: 5 }).solution;
    expect(after(1)).not.toEqual(after(2));
  });

  test('a callback or a timer stops a solve', async () => {
    expect(solve(a, b, { method: 'lsqr', callback: () => true })).toMatchObject({ status: 'stopped', iterations: 1 });
    // prettier-ignore
    const nearlyParallel = [[1, 1], [1, 1.0001]];
    const options = { ...JS, method: 'kaczmarz', maxIterations: 1e12, signal: AbortSignal.timeout(1) };
    expect((await solveLeastSquaresAsync(nearlyParallel, [1, 2], options)).status).toBe('stopped');
  });

  test.each([
    [() => solve(LINE.a, [1, 2]), /b has 2 entries, but there are 3 rows in A/],
    [() => solve(LINE.a, [1, NaN, 3]), /b\[1\] is not a finite number/],
    [() => solve([[1], [NaN]], [1, 2]), /A\[1\]\[0\] is not a finite number/],
    [() => solve([[1], [2, 3]], [1, 2]), /A\[1\] has 2 entries/],
    [() => solve(LINE.a, LINE.b, { tolerance: 1e-3 }), /tolerance/],
    [() => solve(LINE.a, LINE.b, { weights: [1, -1, 1] }), /a weight is negative/],
    [() => solve(LINE.a, LINE.b, { method: 'lsqr', relaxation: 1.5 }), /does not apply to lsqr/],
    [() => solve(LINE.a, LINE.b, { method: 'kaczmarz', damping: 1 }), /use lsqr/],
    [() => solve(LINE.a, LINE.b, { method: 'gave-picard' }), /give B/],
    [() => solve(operator, b, { method: 'kaczmarz' }), /matrix-free; use lsqr/],
    [() => solve({ ...operator, applyAdjoint: (out) => out.re.fill(1) }, b), /is not the adjoint/],
    [() => solve({ ...toSparse(a), columns: 2 }, b), /indices of A are out of range/],
    [() => denseMatrix(2, 2, [1, 2, 3]), /3 entries, but there are 4 places/],
    [() => solveLeastSquares(LINE.a, LINE.b, null), /the options must be an object, not null/],
    [() => solve(LINE.a, LINE.b, { start: null }), /start is null/],
    [() => solve(LINE.a, LINE.b, { onWarning: true }), /onWarning must be a function/],
  ])('refuses case %#', (call, message) => expect(call).toThrow(expect.objectContaining(refusal(message))));
});

describe('particular methods', () => {
  test("Kaczmarz gives Tanabe's iterates, null-space part and generalized inverse", () => {
    const { solution } = solve(PROBLEM_1.a, PROBLEM_1.b, { method: 'kaczmarz', maxIterations: 2 * PROBLEM_1.b.length });
    expect(solution.re[0]).toBeCloseTo(1.0001734495, 9);
    const options = { method: 'null-space-projection', start: [7, 6, 10, 6] };
    const projected = solve(PROBLEM_4.a, new Float64Array(PROBLEM_4.b.length), options).solution;
    expect(distance(projected, { re: Float64Array.of(-2, 3, -2, 3).map((x) => x / 13) })).toBeLessThan(1e-8);
    solve(PROBLEM_5.a, identityMatrix(3), { method: 'kaczmarz-generalized-inverse' }).forEach((column, k) =>
      PROBLEM_5.inverse.forEach((row, j) => expect(column.solution.re[j]).toBeCloseTo(row[k], 8)),
    );
  });

  test.each([
    ['block-kaczmarz', 'randomized-newton'],
    ['block-gaussian-kaczmarz', 'spd-block-gaussian-descent'],
    ['block-coordinate-descent', 'randomized-newton'],
    ['block-gaussian-least-squares', 'spd-block-gaussian-descent'],
  ])('weighted-%s takes the plain steps with G = 1, and those of %s with G = A⁻¹', (name, definite) => {
    const root = withSingularValues(normal, 7, 7, evenlySpaced(7, 1, 2));
    const [a, b] = [times(root, dagger(root)), randomVector(normal, 7)];
    const inverse = dense(7, 7, { re: new Float64Array(49) });
    for (let k = 0; k < 7; k++) inverse.re.set(solutionBySvd(a, rowOf(identityMatrix(7), k)).re, 7 * k);
    const after = (method, metric) => solve(a, b, { method, metric, blockSize: 2, maxIterations: 4 }).solution;
    expect(distance(after(`weighted-${name}`, identityMatrix(7)), after(name))).toBeLessThan(1e-12);
    expect(distance(after(`weighted-${name}`, inverse), after(definite))).toBeLessThan(1e-10);
    expect(distance(after(name), after(definite))).toBeGreaterThan(1e-3);
  });

  test.each([false, true])('sketch-and-precondition needs few steps at condition 10⁶ (complex: %s)', (complex) => {
    const a = withSingularValues(normal, 300, 7, [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 0], complex);
    const b = randomVector(normal, 300, complex);
    const [{ solution, status, iterations }, x] = [
      solve(a, b, { method: 'sketch-and-precondition' }),
      solutionBySvd(a, b),
    ];
    expect([status, iterations > 2 && iterations < 25]).toEqual(['converged', true]);
    expect(distance(solution, x) / norm(x)).toBeLessThan(1e-6);
  });

  test('randomized Kaczmarz solves a very tall system within a sweep', () => {
    const a = randomMatrix(normal, 3000, 5);
    const result = solve(a, consistentSource(normal, a), { method: 'randomized-kaczmarz' });
    expect([result.status, result.iterations < 400]).toEqual(['converged', true]);
  });

  test('a slow row method learns early that there is no exact solution', () => {
    // prettier-ignore
    const result = solve([[1, 1], [1, 1.01], [1, 1.02]], [1, 2, 3.0001], { method: 'kaczmarz' });
    expect([result.status, result.iterations < 4000]).toEqual(['inconsistent', true]);
  });

  test('a large matrix, whose products run in bands, gives the same bits on any number of threads', () => {
    const [rows, columns] = [40_000, 200];
    const row = new Int32Array(7 * rows).map((_, k) => Math.floor(k / 7));
    const column = row.map((i, k) => (i * 31 + (k % 7) ** 2 * (1 + (i % 3))) % columns);
    const a = sparseMatrix(rows, columns, { row, column, ...randomVector(normal, row.length) });
    const b = new Float64Array(rows);
    for (let i = 0; i < rows; i++)
      for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) b[i] += a.re[k] * a.columnIndex[k];
    const [one, two] = [1, 2].map((threads) => solveLeastSquares(a, b, { method: 'lsqr', threads }).solution);
    expect(two).toEqual(one);
    expect(distance(one, { re: one.re.map((_, j) => j) })).toBeLessThan(1e-6);
  });

  test('the pseudoinverse for fits', () => {
    // prettier-ignore
    const [rows, expected] = [pseudoinverseRows([[1, 1, 1], [0, 1e9, 2e9]], 1e-9), [5 / 6, 1 / 3, -1 / 6, -0.5, 0, 0.5]];
    rows.flat().forEach((entry, k) => expect(entry * (k < 3 ? 1 : 1e9)).toBeCloseTo(expected[k], 13));
    // prettier-ignore
    for (const columns of [[[1, 1], [1, 1 + 1e-10]], [[1, NaN]], [[0, 0]]]) expect(pseudoinverseRows(columns, 1e-9)).toBeUndefined();
  });
});

describe('quarkgrid lsq', () => {
  const path = scratch();
  const files = [path('A.csv', '\ufeffone;t\r\n1;0\r\n1;1,0\r\n1;2\r\n'), path('b.txt', '1\n2\n4\n')];
  const lsq = (options, operands = files) => executeLsq(operands, { ...JS, ...options }, {});

  test('solves from files, and keeps a file that exists', async () => {
    const result = await jsonOf(['lsq', ...files, '--method', 'lsqr', '--backend', 'js', '--out', path('x.mtx')]);
    expect(result).toMatchObject({ iterations: 2, seconds: expect.any(Number), status: 'converged' });
    expect(result.residualNorm).toBeCloseTo(6 ** -0.5, 12);
    expect(distance(readMatrix(path('x.mtx')), LINE.x)).toBeLessThan(1e-12);
    await expect(lsq({ out: path('x.mtx') })).rejects.toMatchObject(refusal(/exists/));
  });

  test('prints a column for each right-hand side', async () => {
    const { text } = await lsq({}, [files[0], path('two.txt', '1 0\n2 1\n4 2\n')]);
    expect(text).toMatch(/right-hand sides +2[^]*x\[2\] +1.5 +1$/);
  });

  test('fails, names another method and writes nothing where x is no solution', async () => {
    const { failure } = await lsq({ method: 'kaczmarz', out: path('none.mtx') });
    expect([failure.message, existsSync(path('none.mtx'))]).toEqual([expect.stringMatching(/use lsqr/), false]);
  });

  test('solves an absolute value equation', async () => {
    const [a, absolute, b] = ['4 1\n0 5', '1 0\n1 1', '1\n-13'].map((text, k) => path(`absolute${k}.txt`, text));
    expect((await lsq({ absolute }, [a, b])).result.solution).toEqual([expect.closeTo(1, 10), expect.closeTo(-2, 10)]);
  });

  test('lists every method', async () => {
    const { text } = await lsq({ list: true }, []);
    for (const { name } of library.listMethods()) expect(text).toContain(`\n  ${name} `);
  });

  test('races methods that suit the problem, and plots them', async () => {
    const { result } = await lsq({ compare: true, method: 'cg', seconds: 200, out: path('race.svg') });
    const svg = readFileSync(path('race.svg'), 'utf8');
    expect(result.refused).toEqual([{ method: 'cg', advice: expect.stringMatching(/square/) }]);
    expect(result.methods.length).toBeGreaterThan(4);
    for (const { method, error } of result.methods) {
      expect(error, method).toBeLessThan(1e-8);
      expect(svg).toContain(`>${method}<`);
    }
    expect(svg).toMatch(/work in floating-point operations[^]*time in seconds/);
  });
});

describe('badly scaled input', () => {
  /** One column of Unix times, and one for each group. */
  const [rows, groups] = [1600, 399];
  const each = (of) => Array.from({ length: rows }, (_, i) => of(i)).flat();
  const a = sparseMatrix(rows, groups + 1, {
    row: each((i) => [i, i]),
    column: each((i) => [0, 1 + (i % groups)]),
    re: each((i) => [1.7e9 + 3600 * i, 1]),
  });
  const b = each((i) => Math.sin(i % groups) + 1e-3 * i);

  test('does not hide the short columns from the default', () => {
    expect(solveLeastSquares(a, b, { threads: 1 })).toMatchObject({
      status: 'converged',
      residualNorm: expect.closeTo(0, 5),
    });
  });

  test.each(['lsqr', 'lsmr', 'cgls', 'greedy-gauss-seidel'])('is solved by %s, or not called solved', (method) => {
    const { status, residualNorm } = solve(a, b, { method, maxIterations: 500 });
    expect(status !== 'converged' || residualNorm < 1e-5).toBe(true);
  });

  test.each([
    [LINE.a, LINE.b, { weights: [1e-170, 1e-170, 1e-170] }, /divide them all/],
    [[[1e-200]], [1e200], {}, /too large/],
    [{ rows: 2, columns: 2, apply: (_, x) => x, applyAdjoint: (_, y) => y }, [1, 1], {}, /out\.re/],
  ])('is refused in case %#', (matrix, source, options, pattern) => {
    expect(() => solve(matrix, source, options)).toThrow(pattern);
  });
});
