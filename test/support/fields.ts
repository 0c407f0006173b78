/** Carries plain arrays into the library's fields and back, and compares the two. */
import { expect } from 'vitest';
import { gaugeFieldFrom } from '../../src/gauge/gauge-field.js';
import { Field } from '../../src/lattice/field.js';
import { fromNatural, toNatural } from '../../src/lattice/transfer.js';
import { c, range } from './plain-algebra.js';
import { inRows } from './plain-dirac.js';
import { coloursIn } from './plain-gauge.js';

/** Some tens of roundings, relative to the largest entry. */
export const TOLERANCE = { double: 1e-13, single: 3e-6 };
export const PRECISIONS = ['double', 'single'];

/** All the real numbers of a field, a complex number or nested arrays, in the natural order. */
export function flatten(value) {
  if (value instanceof Field) return toNatural(value);
  const numbers = [];
  const visit = (item) => {
    if (typeof item === 'number') numbers.push(item);
    else if ('re' in item) numbers.push(item.re, item.im);
    else item.forEach(visit);
  };
  visit(value);
  return Float64Array.from(numbers);
}

export const fieldFrom = (layout, plain) => fromNatural(layout, flatten(plain));
export const gaugeOn = (backend, { extents, links }) => gaugeFieldFrom(backend, extents, flatten(links));

function matricesOf(field, rows, columns) {
  const numbers = toNatural(field);
  const entries = range(numbers.length / 2).map((k) => c(numbers[2 * k], numbers[2 * k + 1]));
  return inRows(inRows(entries, columns), rows);
}

export function plainSpinorsOf(field) {
  const { extents } = field.layout.lattice;
  return matricesOf(field, extents.length, coloursIn(extents));
}

export function plainGaugeOf(field) {
  const { extents } = field.layout.lattice;
  return { extents, links: inRows(matricesOf(field, coloursIn(extents), coloursIn(extents)), extents.length) };
}

/** The largest difference, relative to the largest expected entry. It is NaN if any entry is. */
export function deviation(actual, expected) {
  const [a, b] = [flatten(actual), flatten(expected)];
  expect(a.length).toBe(b.length);
  const largest = (numbers) => numbers.reduce((max, x) => Math.max(max, Math.abs(x)), 0);
  return largest(a.map((x, k) => x - b[k])) / largest(b);
}

/** The tolerance defaults to that of the actual field's precision. */
export function expectClose(actual, expected, tolerance = TOLERANCE[actual.layout?.precision ?? 'double']) {
  expect(deviation(actual, expected)).toBeLessThanOrEqual(tolerance);
}

/** What `operation(out, input)` leaves in a field that held NaN, so that no entry can go unwritten. */
export function resultOf(input, operation) {
  const out = new Field(input.layout, input.components);
  out.data.fill(NaN);
  operation(out, input);
  return out;
}
