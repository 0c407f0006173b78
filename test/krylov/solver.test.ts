import { describe, expect, it } from 'vitest';
import { RunError } from '../../src/errors.js';
import { bicgstab } from '../../src/krylov/bicgstab.js';
import { cg } from '../../src/krylov/cg.js';
import { gmres } from '../../src/krylov/gmres.js';
import { requireConverged, solver } from '../../src/krylov/solver.js';
import { expectClose } from '../support/fields.js';
import { add, c, identity, lu, matrix, matVec, norm, scale, sub } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';
import { denseOperator } from '../support/plain-space.js';

const N = 30;
const random = randomSource('krylov');
const A = add(scale(c(7, 3), identity(N)), random.matrix(N));
const B = random.vector(N);
const diagonal = (entry) => matrix(N, N, (i, j) => (i === j ? entry(i) : c(0)));

function solve(method, { a = A, b = B, guess = scale(0, B), tolerance = 1e-10, maxIterations = 500 } = {}) {
  const [x, source] = [{ entries: guess }, { entries: b }];
  const [outcome] = solver(denseOperator(a), method, { tolerance, maxIterations })([x], [source]);
  expect(source.entries).toEqual(b);
  return { ...outcome, x: x.entries, residual: norm(sub(b, matVec(a, x.entries))) / norm(b) };
}

describe.each([
  ['cg', cg],
  ['bicgstab', bicgstab],
  ['gmres', gmres({ restart: 50 })],
  ['restarted gmres', gmres({ restart: 6 })],
  ['gcro-dr', gmres({ restart: 6, recycling: { vectors: 3, updates: 10 } })],
  ['pipelined gmres', gmres({ restart: 6, pipelined: true })],
  ['pipelined gcro-dr', gmres({ restart: 6, pipelined: true, recycling: { vectors: 3, updates: 10 } })],
])('%s', (_, method) => {
  it.each([1, 1e-30, 1e30])('finds the solution of LU for a source of size %d', (size) => {
    const b = scale(size, B);
    const { status, trueResidual, residual, x } = solve(method, { b });
    expect(status).toBe('converged');
    expect(residual).toBeLessThan(1e-10);
    expectClose(trueResidual, residual, 1e-3);
    expectClose(x, lu(A).solve(b), 1e-9);
  });

  // The restarts would bring a wrong recurrence to the solution too, but not this soon.
  it('needs three iterations for three distinct eigenvalues', () => {
    const a = diagonal((i) => [c(1, 1), c(2, -1), c(5, 0.5)][i % 3]);
    expect(solve(method, { a })).toMatchObject({ status: 'converged', iterations: 3 });
  });

  it('survives an exact solution in its first step', () => {
    expect(solve(method, { a: identity(N) })).toMatchObject({ status: 'converged', iterations: 1 });
  });

  it('solves a batch, each column to its own end', () => {
    const sources = [B, scale(0, B), matVec(A, B), random.vector(N)];
    const x = sources.map((_, k) => ({ entries: scale(Number(k === 2), B) }));
    const outcomes = solver(denseOperator(A), method, { tolerance: 1e-10, maxIterations: 500 })(
      x,
      sources.map((entries) => ({ entries })),
    );
    expect(outcomes.map(({ iterations }) => iterations > 0)).toEqual([true, false, false, true]);
    expectClose(
      x.map(({ entries }) => entries),
      sources.map(lu(A).solve),
      1e-9,
    );
  });

  it('starts from the guess', () => {
    const exact = lu(A).solve(B);
    expect(solve(method, { guess: exact })).toMatchObject({ status: 'converged', iterations: 0 });
    const near = solve(method, { guess: scale(1 + 1e-7, exact) });
    expect(near.residual).toBeLessThan(1e-10);
    expect(near.iterations).toBeLessThan(solve(method).iterations);
  });

  it('answers a zero source with zero, whatever the guess', () => {
    const { x, ...outcome } = solve(method, { b: scale(0, B), guess: B });
    expect(outcome).toMatchObject({ status: 'converged', iterations: 0, trueResidual: 0 });
    expect(norm(x)).toBe(0);
  });

  it('reports the iteration limit, with the residual that it reached', () => {
    const { status, iterations, trueResidual, residual } = solve(method, { maxIterations: 8 });
    expect({ status, iterations }).toEqual({ status: 'iteration-limit', iterations: 8 });
    expectClose(trueResidual, residual, 1e-6);
  });

  it('reports stagnation when the tolerance lies below rounding', () => {
    expect(solve(method, { tolerance: 1e-20, maxIterations: 1e5 }).status).toBe('stagnation');
  });

  it('does not claim to have solved a system that has no solution', () => {
    expect(solve(method, { a: diagonal((i) => c(i)) }).status).not.toBe('converged');
  });

  it('reports a breakdown when the operator gives NaN', () => {
    expect(solve(method, { a: diagonal(() => c(NaN)) }).status).toBe('breakdown');
  });
});

it('fgmres allows a preconditioner that changes with every call', () => {
  const factors = lu(A);
  let calls = 0;
  const preconditioner = ([out], [r]) => {
    out.entries = scale(c(++calls, 1), add(factors.solve(r.entries), scale(1e-5 * calls, r.entries)));
  };
  const { residual, iterations } = solve(gmres({ restart: 10, preconditioner }));
  expect(residual).toBeLessThan(1e-10);
  expect(iterations).toBeLessThanOrEqual(3);
});

it('requireConverged passes success on, and says what a failure reached', () => {
  const outcome = { status: 'converged', iterations: 12, trueResidual: 3.21e-4 };
  expect(requireConverged([outcome])).toEqual([outcome]);
  for (const status of ['iteration-limit', 'stagnation', 'breakdown']) {
    expect(() => requireConverged([outcome, { ...outcome, status }])).toThrow(RunError);
    expect(() => requireConverged([outcome, { ...outcome, status }])).toThrow(/3\.21e-4 after 12 iterations/);
  }
});
