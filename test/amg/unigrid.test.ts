import { describe, expect, it } from 'vitest';
import { gallery, picard } from '../../src/amg.js';
import { mapped, quiet, residualOf, setUp, twisted } from '../support/amg.js';
import { distance } from '../support/plain-matrices.js';

it('unigrid equals a V(2, 0) cycle that relaxes on the last level', () => {
  const matrix = twisted(gallery('poisson-fd', { size: 12 }).matrix);
  const vector = (f) => ({ re: new Float64Array(121).map((_, i) => f(i)), im: new Float64Array(121).fill(1) });
  // With a single point on the last level, relaxing is solving.
  const [unigrid, multigrid] = [{ method: 'unigrid' }, { method: 'ruge-stueben', preSweeps: 2, postSweeps: 0 }].map(
    (options) => {
      const x = vector(Math.cos);
      setUp(matrix, { ...options, coarsestSize: 1 }).hierarchy.cycle(x, vector(Math.sin));
      return x;
    },
  );
  expect(distance(unigrid, multigrid)).toBeLessThan(1e-12);
});

describe('on a line whose coefficient jumps by 1e12', () => {
  const { matrix, rhs } = gallery('poisson-fd', {
    size: 256,
    dimensions: 1,
    contrast: 1e12,
    source: (x) => Math.sin(Math.PI * x),
  });

  it.each([
    ['unigrid', false, 18],
    ['unigrid-threshold', true, 19],
    ['unigrid-local-interpolation', true, 17],
    ['unigrid-local-gs', true, 17],
  ])('%s: positive %s, in %i cycles', (method, staysPositive, expected) => {
    const [{ hierarchy }, x] = [setUp(matrix, { method }), { re: new Float64Array(255).fill(1) }];
    let [cycles, least] = [0, 1];
    for (const goal = 1e-15 * residualOf(matrix, x, rhs); residualOf(matrix, x, rhs) > goal && cycles < 50; cycles++) {
      hierarchy.cycle(x, rhs);
      least = Math.min(least, ...x.re);
    }
    expect(least > 0).toBe(staysPositive);
    expect(Math.abs(cycles - expected)).toBeLessThanOrEqual(1);
  });
});

describe('Picard iteration', () => {
  // ((1 + u) u′)′ = 0 from u(0) = 0 to u(1) = 1. With midpoint values, u + u²/2 = 3x/2 holds exactly at the nodes.
  const size = 64;
  const { matrix: pattern } = gallery('poisson-fd', { size, dimensions: 1 });
  function system({ re }) {
    const u = [0, ...re, 1];
    const a = (cell) => 1 + (u[cell] + u[cell + 1]) / 2;
    const matrix = mapped(pattern, (_, i, j) => (i === j ? a(i) + a(i + 1) : -a(Math.max(i, j))));
    return { matrix, rhs: re.map((_, i) => (i === size - 2 ? a(size - 1) : 0)) };
  }
  const start = Array.from({ length: size - 1 }, (_, i) => (i + 1) / size);

  it.each([{}, { method: 'unigrid-local-interpolation', boundaryValues: [0, 1] }, { method: 'auto' }])(
    'with %j finds the exact solution',
    (options) => {
      const { solution: x, residual } = picard(system, start, { ...quiet, ...options });
      expect(residual).toBeLessThanOrEqual(1e-10);
      expect(distance(x, { re: Float64Array.from(start, (position) => Math.sqrt(1 + 3 * position) - 1) })).toBeLessThan(
        1e-8,
      );
    },
  );

  it('says when it has not converged', () => {
    expect(() => picard(system, start, { ...quiet, maxSteps: 2 })).toThrow(
      /Picard iteration did not converge.*after 2 steps/,
    );
  });
});
