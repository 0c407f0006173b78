import { describe, it } from 'vitest';
import { Cx } from '../../src/kernel/complex.js';
import { invertInPlace } from '../../src/kernel/invert.js';
import { kernel } from '../../src/kernel/kernel.js';
import { Matrix } from '../../src/kernel/matrix.js';
import { Records } from '../../src/kernel/memory.js';
import { reals } from '../../src/kernel/parameters.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, flatten } from '../support/fields.js';
import { add, c, dagger, dot, identity, lu, mul, over, scale, sub, trace } from '../support/plain-algebra.js';
import { transpose } from '../support/plain-algebra.js';
import { randomSource } from '../support/plain-random.js';

describe.each(BACKENDS)('small matrices in kernels: $name', (backend) => {
  const target = { backend, precision: 'double', lanes: 1 };
  const random = randomSource('matrices');

  it('follow complex matrix algebra', () => {
    const run = kernel('algebra', target, { left: reals(), right: reals() }, (_, { left, right }) => {
      const [a, b] = [left.load(Matrix.zero(2, 3)), right.load(Matrix.zero(3, 2))];
      const results = [a.mul(b), a.sub(b.adjoint()), a.addScaled(b.at(2, 1), b.transpose()), b.mul(a).trace()];
      return [...results, a.dot(b.transpose()), a.norm2(), a.at(1, 2).reciprocal()].flatMap((value) => value.parts());
    });
    const [a, b] = [random.matrix(2, 3), random.matrix(3, 2)];
    const expected = [mul(a, b), sub(a, dagger(b)), add(a, scale(b[2][1], transpose(b))), trace(mul(b, a))];
    expected.push(dot(a, transpose(b)), dot(a, a).re, over(c(1), a[1][2]));
    expectClose(run(1, { left: flatten(a), right: flatten(b) }), expected);
  });

  it('are inverted in place, with ln |det|', () => {
    const n = 5;
    const run = kernel('invert', target, { a: reals() }, (_, { a }) => [invertInPlace(new Records(a, Cx.zero), n)]);
    const plain = add(scale(c(2, 1), identity(n)), random.matrix(n));
    const [a, { solve, logAbsDeterminant }] = [flatten(plain), lu(plain)];
    expectClose(run(1, { a }), logAbsDeterminant);
    expectClose(a, transpose(identity(n).map(solve)));
  });
});
