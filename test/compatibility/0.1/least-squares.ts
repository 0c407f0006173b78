/** `quarkgrid/least-squares` as release 0.1 offers it. The line through (0, 1), (1, 2) and (2, 4) is 5/6 + 3t/2. */
import assert from 'node:assert/strict';
import type { LeastSquaresOptions, LeastSquaresResult, Operator } from 'quarkgrid/least-squares';
import * as lsq from 'quarkgrid/least-squares';

const { denseMatrix, readMatrix, solveLeastSquares, sparseMatrix, writeMatrix } = lsq;
const JS: LeastSquaresOptions = { backend: 'js' };
const [rows, b, line] = [[0, 1, 2].map((t) => [1, t]), [1, 2, 4], [5 / 6, 1.5]];

function expectSolution({ status, solution }: LeastSquaresResult, expected: number[]): void {
  assert.equal(status, 'converged');
  expected.forEach((value, j) =>
    assert.ok(Math.abs(solution.re[j] - value) < 1e-8, `${solution.re} is not ${expected}`),
  );
}

const fitted = solveLeastSquares(rows, b, JS);
expectSolution(fitted, line);
assert.ok(Math.abs(fitted.residualNorm - Math.sqrt(1 / 6)) < 1e-10 && fitted.normalResidualNorm < 1e-8);
// @ts-expect-error -- this would compile if the library had lost its types
assert.equal(fitted.absent, undefined);

const sparse = sparseMatrix(3, 2, { row: [0, 1, 1, 2, 2], column: [0, 0, 1, 0, 1], re: [1, 1, 1, 1, 2] });
expectSolution(await lsq.solveLeastSquaresAsync(sparse, b, { ...JS, method: 'lsmr', tol: 1e-12 }), line);
const several: LeastSquaresResult[] = solveLeastSquares(sparse, denseMatrix(3, 2, [1, 1, 2, 1, 4, 1]), JS);
expectSolution(several[1], [1, 0]);

const operator: Operator = {
  rows: 3,
  columns: 2,
  apply: (out, { re: x }) => out.re.set([x[0], x[0] + x[1], x[0] + 2 * x[1]]),
  applyAdjoint: (out, { re: y }) => out.re.set([y[0] + y[1] + y[2], y[1] + 2 * y[2]]),
};
expectSolution(solveLeastSquares(operator, b, JS), line);
expectSolution(solveLeastSquares([[1], [1]], [1, 4], { ...JS, weights: [2, 1], damping: 1 }), [1.5]);
expectSolution(lsq.solveAbsoluteValueEquation([[3]], [[1]], [-8], JS), [-2]);

const stopped = solveLeastSquares(rows, b, { ...JS, method: 'kaczmarz', callback: ({ iterations }) => iterations > 0 });
assert.equal(stopped.status, 'stopped');
assert.ok(lsq.listMethods().some(({ name }) => name === 'kaczmarz-plus-plus'));
assert.throws(() => solveLeastSquares(rows, [1, 2], JS), lsq.InputError);

writeMatrix('line.npy', fitted.solution);
assert.deepEqual(readMatrix('line.npy').re, fitted.solution.re);
