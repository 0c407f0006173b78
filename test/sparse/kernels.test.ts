import { describe, expect, test } from 'vitest';
import { copyOf, rowOf, zeroVector } from '../../src/dense/arrays.js';
import { gmres } from '../../src/krylov/gmres.js';
import { solver } from '../../src/krylov/solver.js';
import { adjoint, diagonalOf, fromTriplets, toDense, toSparse } from '../../src/sparse/matrix.js';
import { operatorOf, productWith } from '../../src/sparse/products.js';
import { gaussSeidelSweep, kaczmarzSweep } from '../../src/sparse/sweeps.js';
import { vectorSpace } from '../../src/sparse/vector-space.js';
import { js, native } from '../support/backends.js';
import * as plain from '../support/plain-matrices.js';

const { applied, dagger, dense, distance, norm, plus, randomMatrix, randomVector } = plain;
const normal = plain.normalSource('sparse kernels');

test('triplets are sorted and added up, and zeros are dropped', () => {
  const a = fromTriplets(3, 3, { row: [2, 0, 0, 2, 0, 1], column: [1, 2, 0, 1, 2, 1], re: [1, 2, 3, -1, 5, 0] });
  expect([a.rowStart, a.columnIndex, a.re].map((list) => [...list])).toEqual([
    [0, 2, 2, 2],
    [0, 2],
    [3, 7],
  ]);
  for (const length of [9, 200]) {
    const column = Array.from({ length }, (_, k) => (7 * k) % length);
    const row = fromTriplets(1, length, {
      row: column.map(() => 0),
      column,
      re: column,
      im: column.map((j) => -1 - j),
    });
    const sorted = column.map((_, j) => j);
    expect([[...row.columnIndex], [...row.re], [...row.im]]).toEqual([sorted, sorted, sorted.map((j) => -1 - j)]);
  }
  expect([...diagonalOf(a).re]).toEqual([3, 0, 0]);
  expect(() => fromTriplets(2, 2, { row: [2], column: [0], re: [1] })).toThrow(/outside the 2 × 2 matrix/);
});

test('the adjoint is the same in both storages', () => {
  const a = randomMatrix(normal, 37, 5, true);
  expect(distance(adjoint(a), dagger(a))).toBe(0);
  expect(distance(toDense(adjoint(toSparse(a))), dagger(a))).toBe(0);
});

describe.each([
  { name: 'real sparse', backend: native, store: toSparse, complexMatrix: false, complex: false },
  { name: 'complex dense, js', backend: js, store: toDense, complexMatrix: true, complex: true },
  { name: 'complex sparse, js', backend: js, store: toSparse, complexMatrix: true, complex: true },
  { name: 'real dense on complex vectors, js', backend: js, store: toDense, complexMatrix: false, complex: true },
])('$name', ({ backend, store, complexMatrix, complex }) => {
  const n = 19;
  const a = randomMatrix(normal, n, n, complexMatrix);
  for (let i = 0; i < n; i++) a.re[i * n + i] += 30;
  const [x, out] = [randomVector(normal, n, complex), zeroVector(n, complex)];
  const b = applied(a, x);

  test('product', () => {
    const y = randomVector(normal, n, complex);
    const expected = plus(plus(zeroVector(n), b, 2), y, -3);
    expect(productWith(backend, store(a), complex)(out, x, 2, y, -3)).toBeCloseTo(norm(expected) ** 2, 8);
    expect(distance(out, expected)).toBeLessThan(1e-12);
  });

  test('a Kaczmarz sweep lowers the squared error by Σ |ρ|²/‖a_i‖²', () => {
    const sweep = kaczmarzSweep(backend, store(a), complex);
    const [whole, stepwise] = [zeroVector(n, complex), zeroVector(n, complex)];
    sweep(whole, b, 'backward');
    let gain = 0;
    for (let i = n - 1; i >= 0; i--) gain += sweep(stepwise, b, Int32Array.of(i)) / norm(rowOf(a, i)) ** 2;
    expect(norm(x) ** 2 - distance(whole, x) ** 2).toBeCloseTo(gain, 11);
  });

  test('a sweep of SOR from zero solves (D/ω + L) x = b', () => {
    const y = zeroVector(n, complex);
    gaussSeidelSweep(backend, store(a), complex)(y, b, 'forward', 1.25);
    const lower = (part) => part?.map((v, k) => (k % n > k / n ? 0 : k % (n + 1) ? v : v / 1.25));
    expect(distance(applied(dense(n, n, { re: lower(a.re), im: lower(a.im) }), y), b)).toBeLessThan(1e-12);
  });

  test('vectors longer than a run', () => {
    const [u, v] = [0, 1].map(() => randomVector(normal, 2061, complex));
    const [space, w] = [vectorSpace(backend, 2061, complex), copyOf(u)];
    const expected = applied(dagger(dense(2061, 1, u)), v);
    expect(space.dots([u], v)[0].re).toBeCloseTo(expected.re[0], 10);
    expect(space.dots([u], v)[0].im).toBeCloseTo(expected.im?.[0] ?? 0, 10);
    space.combine(
      w,
      [
        { re: 1, im: 0 },
        { re: -2, im: 0 },
      ],
      [w, v],
    );
    expect(distance(w, plus(u, v, -2))).toBeLessThan(1e-12);
  });

  test.runIf(backend === js)('GMRES solves it', () => {
    const operator = operatorOf(backend, store(a), complex);
    const y = operator.space.create();
    solver(operator, gmres({ restart: 20 }), { tolerance: 1e-12, maxIterations: 50 })([y], [b]);
    expect(distance(y, x)).toBeLessThan(1e-10);
  });
});
