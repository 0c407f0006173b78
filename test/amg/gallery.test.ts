import { describe, expect, it } from 'vitest';
import { gallery } from '../../src/amg.js';
import { hermitianEigenvalues } from '../../src/dense/hermitian-eigen.js';
import { densify, setUp } from '../support/amg.js';
import { dagger, distance } from '../support/plain-matrices.js';

describe('the discretisations converge with second order', () => {
  const [epsilon, reaction] = [0.3, -5];
  const u = (x, y) => Math.sin(Math.PI * x) * Math.sin(Math.PI * y);

  it.each([
    ['poisson-fd', undefined, 1],
    ['diffusion-q1', 0.7, 1],
    ['diffusion-p1', 0.7, 1],
    ['diffusion-fv', undefined, 0.5],
  ])('%s', (name, angle, offset) => {
    const mixed = (1 - epsilon) * Math.sin(2 * (angle ?? 0)) * Math.PI ** 2;
    const source = (x, y) =>
      ((1 + epsilon) * Math.PI ** 2 + reaction) * u(x, y) - mixed * Math.cos(Math.PI * x) * Math.cos(Math.PI * y);
    const [coarse, fine] = [12, 24].map((size) => {
      const { matrix, rhs } = gallery(name, { size, epsilon, angle, reaction, source });
      const width = Math.sqrt(matrix.rows);
      const exact = (i) => u(((i % width) + offset) / size, (Math.floor(i / width) + offset) / size);
      return Math.max(
        ...setUp(matrix)
          .solve(rhs)
          .solution.re.map((value, i) => Math.abs(value - exact(i))),
      );
    });
    expect(fine).toBeLessThan(0.01);
    expect(coarse / fine).toBeCloseTo(4, 0);
  });
});

it('seven points have the known lowest eigenvalue', () => {
  const [lowest] = hermitianEigenvalues(densify(gallery('poisson-fd', { size: 5, dimensions: 3 }).matrix));
  expect(lowest).toBeCloseTo(6 - 6 * Math.cos(Math.PI / 5), 12);
});

it('the gauge Laplacian is Hermitian, with the lowest eigenvalue 1/N²', () => {
  const a = densify(gallery('gauge-laplacian', { size: 8, backend: 'js' }).matrix);
  expect(distance(a, dagger(a))).toBe(0);
  expect(hermitianEigenvalues(a)[0]).toBeCloseTo(1 / 64, 10);
});

it.each([
  [0, 0, [1 / 8]],
  [1, 0, [0, 1 / 8, 0, 1 / 8]],
  [1, -Math.PI / 2, [1, 1, 7 / 8, 7 / 8]],
])('transport of degree %i at the angle %f gives the distance from the inflow', (degree, angle, expected) => {
  const { matrix, rhs } = gallery('transport-upwind', { size: 8, degree, angle });
  const { solution: x } = setUp(matrix).solve(rhs);
  expected.forEach((value, k) => expect(x.re[k]).toBeCloseTo(value, 3));
});

it('an unknown name and a parameter of another problem are refused', () => {
  expect(() => gallery('poisson')).toThrow(/did you mean poisson-fd/);
  expect(() => gallery('poisson-fd', { beta: 2 })).toThrow(/--beta does not apply to poisson-fd/);
  expect(() => gallery('poisson-fd', { size: 1e6, dimensions: 3 })).toThrow(/memory.*smaller --size/);
});
