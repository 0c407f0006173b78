import { expect, test } from 'vitest';
import { identityMatrix } from '../../src/dense/arrays.js';
import { hermitianEigen, hermitianEigenvalues } from '../../src/dense/hermitian-eigen.js';
import { svd } from '../../src/dense/svd.js';
import { dagger, dense, distance, normalSource, plus, randomMatrix, times } from '../support/plain-matrices.js';

const normal = normalSource('decompositions');

function rebuilt(u, values, v) {
  const middle = identityMatrix(values.length);
  values.forEach((value, k) => (middle.re[k * (values.length + 1)] = value));
  return times(times(u, middle), dagger(v));
}

const departureFromOrthonormal = (q) => distance(times(dagger(q), q), identityMatrix(q.columns));

test.each([
  [1, false],
  [2, true],
  [17, false],
  [17, true],
])('eigenvectors of order %i, complex: %s', (n, complex) => {
  const half = randomMatrix(normal, n, n, complex);
  const a = plus(half, dagger(half));
  const { values, vectors } = hermitianEigen(a);
  expect(distance(rebuilt(vectors, values, vectors), a)).toBeLessThan(1e-12);
  expect(departureFromOrthonormal(vectors)).toBeLessThan(1e-13);
});

test('the eigenvalues of tridiag(−1, 2, −1)', () => {
  const re = new Float64Array(400).map((_, k) => [2, -1][Math.abs((k % 20) - Math.floor(k / 20))] ?? 0);
  hermitianEigenvalues(dense(20, 20, { re })).forEach((value, k) =>
    expect(value).toBeCloseTo(2 - 2 * Math.cos((Math.PI * (k + 1)) / 21), 13),
  );
});

test.each([
  [9, 5, false],
  [5, 9, true],
  [8, 8, true],
])('singular vectors of %i × %i, complex: %s', (m, n, complex) => {
  const a = randomMatrix(normal, m, n, complex);
  const { u, values, v } = svd(a);
  expect(distance(rebuilt(u, values, v), a)).toBeLessThan(1e-13);
  expect(Math.max(departureFromOrthonormal(u), departureFromOrthonormal(v))).toBeLessThan(1e-13);
  expect([...values]).toEqual([...values].sort((x, y) => y - x));
});

test('the singular values show the rank', () => {
  const { values } = svd(times(randomMatrix(normal, 9, 3, true), randomMatrix(normal, 3, 6)));
  expect(values.filter((value) => value > 1e-14 * values[0])).toHaveLength(3);
});
