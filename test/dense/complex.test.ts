import { expect, it } from 'vitest';
import {
  abs,
  abs2,
  add,
  complex,
  conjugate,
  divide,
  multiply,
  negate,
  scale,
  subtract,
} from '../../src/dense/complex.js';
import { expectClose } from '../support/fields.js';

it('does complex arithmetic', () => {
  const [a, b] = [complex(3, 4), complex(1, -2)];
  expect(add(a, b)).toEqual({ re: 4, im: 2 });
  expect(subtract(a, b)).toEqual({ re: 2, im: 6 });
  expect(multiply(a, b)).toEqual({ re: 11, im: -2 });
  expectClose(divide(a, b), { re: -1, im: 2 });
  expect(scale(b, 3)).toEqual({ re: 3, im: -6 });
  expect(negate(b)).toEqual({ re: -1, im: 2 });
  expect(conjugate(a)).toEqual({ re: 3, im: -4 });
  expect([abs(a), abs2(a)]).toEqual([5, 25]);
});

it('takes the modulus of a number whose square would overflow', () => {
  expectClose(abs(complex(3e200, 4e200)), 5e200);
});
