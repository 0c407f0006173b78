import { describe, expect, it } from 'vitest';
import { HessenbergProblem } from '../../src/dense/hessenberg.js';
import { expectClose } from '../support/fields.js';
import { c, dagger, lu, matrix, matVec, mul, norm, range, sub } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';

describe('the Hessenberg least-squares problem', () => {
  it('has the solution and residual of the normal equations after every column', () => {
    const [random, beta] = [randomSource('hessenberg'), 1.7];
    const [problem, columns] = [new HessenbergProblem(beta), []];
    for (let n = 1; n <= 6; n++) {
      columns.push(random.vector(n + 1));
      expect(problem.append([...columns.at(-1)])).toBe(true);
      const h = matrix(n + 1, n, (i, j) => columns[j][i] ?? c(0));
      const b = range(n + 1).map((i) => c(i === 0 ? beta : 0));
      const y = lu(mul(dagger(h), h)).solve(matVec(dagger(h), b));
      expectClose(problem.solve(), y, 1e-11);
      expectClose(problem.residualNorm, norm(sub(b, matVec(h, y))), 1e-11);
    }
  });

  it('is solved exactly once the subdiagonal vanishes', () => {
    const problem = new HessenbergProblem(2);
    expect(problem.append([c(0, 4), c(0)])).toBe(true);
    expect(problem.residualNorm).toBe(0);
    expectClose(problem.solve(), [c(0, -0.5)]);
  });

  it.each([0, NaN, Infinity])('leaves out a column of %d', (entry) => {
    const problem = new HessenbergProblem(2);
    expect(problem.append([c(entry), c(entry)])).toBe(false);
    expect([problem.size, problem.residualNorm, problem.solve()]).toEqual([0, 2, []]);
  });
});
