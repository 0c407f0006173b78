import { it } from 'vitest';
import { ComplexMatrix } from '../../src/dense/matrix.js';
import { schurForm } from '../../src/dense/schur.js';
import { expectClose } from '../support/fields.js';
import { c, dagger, identity, lu, matrix, mul, phase, range, times, transpose } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';

const random = randomSource('schur');
const from = (plain) => new ComplexMatrix(plain.length, plain[0].length, (i, j) => plain[i][j]);
const plainOf = (a) => matrix(a.rows, a.columns, (i, j) => a.at(i, j));

it('QR gives orthonormal columns, with A R⁻¹ = Q', () => {
  const a = random.matrix(7, 4);
  const { q, rInverse } = from(a).qr();
  expectClose(mul(dagger(plainOf(q)), plainOf(q)), identity(4));
  expectClose(plainOf(from(a).mul(rInverse)), plainOf(q));
});

it.each([1, 2, 25])('finds %d known eigenvalues in order, with their invariant subspaces', (n) => {
  const values = range(n).map((k) => times(c(n - k), phase(3 * random.real())));
  const s = random.matrix(n);
  const a = mul(
    s,
    matrix(n, n, (i, j) => (i === j ? values[i] : c(0))),
    transpose(identity(n).map(lu(s).solve)),
  );
  const { eigenvalues, vectors } = schurForm(from(a));
  expectClose(eigenvalues, values, 1e-10);
  const z = plainOf(vectors.leading(n, Math.ceil(n / 3)));
  expectClose(mul(z, dagger(z), a, z), mul(a, z), 1e-10);
});

it('copes with a cyclic shift, on which the usual QR shift stalls', () => {
  const { eigenvalues } = schurForm(from(matrix(4, 4, (i, j) => c(Number(i === (j + 1) % 4)))));
  expectClose(
    eigenvalues.map((z) => times(times(z, z), times(z, z))),
    range(4).map(() => c(1)),
  );
});
