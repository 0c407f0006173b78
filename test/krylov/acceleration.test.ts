import { describe, expect, it } from 'vitest';
import { gmres } from '../../src/krylov/gmres.js';
import { harmonicRitzValues, lejaOrder, polynomialInverse } from '../../src/krylov/polynomial.js';
import { solver } from '../../src/krylov/solver.js';
import { expectClose } from '../support/fields.js';
import { c, matrix, matVec, over, range } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';
import { denseOperator } from '../support/plain-space.js';

const N = 40;
const random = randomSource('acceleration');
/** Not normal, with three eigenvalues far below the rest. */
const A = matrix(N, N, (i, j) =>
  i === j ? (i < 3 ? c(0.01 * (i + 1)) : c(1.5 + random.real(), 0.3 * random.real())) : c(j === i + 1 ? 0.01 : 0),
);
const a = denseOperator(A);

function appliedTo(apply, entries) {
  const out = { entries };
  apply([out], [{ entries }]);
  return out.entries;
}

describe('the polynomial', () => {
  const start = random.vector(N);
  const roots = harmonicRitzValues(a, { entries: start }, 5);

  it('is 1/θ at each of its harmonic Ritz values', () => {
    const onRoots = denseOperator(matrix(5, 5, (i, j) => (i === j ? roots[i] : c(0))));
    expectClose(
      appliedTo(
        polynomialInverse(onRoots, roots),
        range(5).map(() => c(1)),
      ),
      roots.map((root) => over(c(1), root)),
      1e-10,
    );
  });

  it('is that of GMRES on its starting vector', () => {
    const x = a.space.create();
    solver(a, gmres({ restart: 5 }), { tolerance: 0, maxIterations: 5 })([x], [{ entries: start }]);
    expectClose(appliedTo(polynomialInverse(a, roots), start), x.entries, 1e-10);
  });

  it('takes its roots in Leja order', () => {
    expect(lejaOrder([1, 2, 3, 6, 10].map((x) => c(x))).map(({ re }) => re)).toEqual([10, 1, 6, 3, 2]);
  });
});

function iterationsOf(options) {
  const [solve, sources] = [
    solver(a, gmres({ restart: 12, ...options }), { tolerance: 1e-8, maxIterations: 5000 }),
    randomSource('sources'),
  ];
  return range(4).map(() => {
    const [x, b] = [a.space.create(), sources.vector(N)];
    const [{ iterations }] = solve([x], [{ entries: b }]);
    expectClose(matVec(A, x.entries), b, 1e-7);
    return iterations;
  });
}

it('recycling removes the small eigenvalues, for later right-hand sides too', () => {
  const [plain, recycled] = [iterationsOf({}), iterationsOf({ recycling: { vectors: 4, updates: 10 } })];
  expect(recycled[3]).toBeLessThan(plain[3] / 4);
  expect(recycled[3]).toBeLessThan(recycled[0]);
});

it('guesses of the low modes serve the first right-hand side, even among useless ones', () => {
  const unit = (k) => ({ entries: range(N).map((i) => c(Number(i === k))) });
  const start = [unit(0), unit(0), unit(-1), unit(1), unit(2)];
  const [[plain], [deflated]] = [iterationsOf({}), iterationsOf({ recycling: { vectors: 4, updates: 0, start } })];
  expect(deflated).toBeLessThan(plain / 4);
});

it.each([undefined, { vectors: 4, updates: 3 }])(
  'pipelining gives the same iterates, with the recycling %o',
  (recycling) => {
    const preconditioner = polynomialInverse(a, harmonicRitzValues(a, { entries: random.vector(N) }, 2));
    const [plain, pipelined] = [false, true].map((isPipelined) => {
      const method = gmres({ restart: 4, recycling, preconditioner, pipelined: isPipelined });
      const [solve, sources] = [solver(a, method, { tolerance: 0, maxIterations: 7 }), randomSource('sources')];
      return range(3).map(() => {
        const x = a.space.create();
        solve([x], [{ entries: sources.vector(N) }]);
        return x.entries;
      });
    });
    expectClose(pipelined, plain, 1e-8);
  },
);
