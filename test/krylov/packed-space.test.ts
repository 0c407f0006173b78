import { describe, expect, it } from 'vitest';
import { packedSpace } from '../../src/krylov/packed-space.js';
import { MAX_TERMS, orthonormalise } from '../../src/krylov/space.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, PRECISIONS, TOLERANCE } from '../support/fields.js';
import { add, dot, gramSchmidt, identity, range, scale } from '../support/plain-algebra.js';
import { inRows } from '../support/plain-dirac.js';
import { randomSource } from '../support/plain-random.js';

const DIMENSION = 96;
// A run of 16 fills the widest vectors, and one of 6 takes several narrow ones.
const CASES = BACKENDS.flatMap((backend) =>
  PRECISIONS.flatMap((precision) => [16, 6].map((run) => ({ backend, precision, run }))),
);

describe.each(CASES)('vectors in runs of $run: $backend.name, $precision', ({ backend, precision, run }) => {
  const create = () => ({ data: backend.allocate(precision, 2 * DIMENSION) });
  const space = packedSpace({ backend, precision }, { dimension: DIMENSION, run }, create);
  const [random, tolerance] = [randomSource('vectors'), TOLERANCE[precision]];
  const packed = (plain) => inRows(plain, run).flatMap((row) => [...row.map((z) => z.re), ...row.map((z) => z.im)]);
  function vectorOf(plain) {
    const vector = create();
    vector.data.set(packed(plain));
    return vector;
  }

  it.each([1, 2, MAX_TERMS])('combines %d terms into one of them, and returns the squared norm', (terms) => {
    const [coefficients, plain] = [random.vector(terms), random.matrix(terms, DIMENSION)];
    const expected = add(...plain.map((v, k) => scale(coefficients[k], v)));
    const vectors = plain.map(vectorOf);
    expectClose(space.combine(vectors.at(-1), coefficients, vectors), dot(expected, expected).re, tolerance);
    expectClose(vectors.at(-1).data, packed(expected), tolerance);
  });

  it.each([1, MAX_TERMS])('takes %d products at once, conjugating the left side', (terms) => {
    const [y, ...xs] = random.matrix(terms + 1, DIMENSION);
    const expected = xs.map((x) => dot(x, y));
    expectClose(space.dots(xs.map(vectorOf), vectorOf(y)), expected, tolerance);
  });

  it('has the standard basis', () => {
    const vector = create();
    identity(DIMENSION).forEach((unit, k) => {
      space.basisVector(vector, k);
      expect([...vector.data]).toEqual(packed(unit));
    });
  });

  it('orthonormalises against more vectors than one pass takes', () => {
    const plain = random.matrix(MAX_TERMS + 1, DIMENSION);
    const basis = gramSchmidt(plain);
    const v = vectorOf(plain.at(-1));
    const expected = range(MAX_TERMS + 1).map((k) => dot(basis[k], plain.at(-1)));
    expectClose(orthonormalise(space, v, basis.slice(0, -1).map(vectorOf)), expected, tolerance);
    expectClose(v.data, packed(basis.at(-1)), tolerance);
  });
});
