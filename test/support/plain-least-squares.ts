/** Test problems with chosen singular values, and their solutions by the SVD. */
import { svd } from '../../src/dense/svd.js';
import { applied, dagger, dense, plus, randomMatrix, randomVector, times } from './plain-matrices.js';

/** The shortest least-squares solution. */
export function solutionBySvd(a, b) {
  const { u, values, v } = svd(a);
  const { re, im } = applied(dagger(u), b);
  const divided = (part) => part?.map((x, k) => (values[k] > 1e-12 * values[0] ? x / values[k] : 0));
  return applied(v, { re: divided(re), im: divided(im) });
}

/** Random orthonormal columns, by Gram-Schmidt done twice. */
export function orthonormal(normal, rows, columns, complex = false) {
  const q = randomMatrix(normal, columns, rows, complex);
  const { re, im } = q;
  for (let j = 0, at = 0; j < columns; j++, at += rows) {
    for (let k = 0; k < 2 * j; k++) {
      const from = (k % j) * rows;
      let x = 0;
      let y = 0;
      for (let i = 0; i < rows; i++) x += re[from + i] * re[at + i] + (im ? im[from + i] * im[at + i] : 0);
      for (let i = 0; im && i < rows; i++) y += re[from + i] * im[at + i] - im[from + i] * re[at + i];
      for (let i = 0; i < rows; i++) re[at + i] -= x * re[from + i] - (im ? y * im[from + i] : 0);
      for (let i = 0; im && i < rows; i++) im[at + i] -= x * im[from + i] + y * re[from + i];
    }
    const length = Math.hypot(...re.subarray(at, at + rows), ...(im?.subarray(at, at + rows) ?? []));
    for (const part of im ? [re, im] : [re]) for (let i = 0; i < rows; i++) part[at + i] /= length;
  }
  return dagger(q);
}

export const evenlySpaced = (count, low, high) =>
  Array.from({ length: count }, (_, k) => low + ((high - low) * k) / Math.max(1, count - 1));

/** U diag(values) Vᴴ. */
export function composed(u, values, v = u) {
  const scaled = (part) => part?.map((x, k) => x * values[k % u.columns]);
  return times(dense(u.rows, u.columns, { re: scaled(u.re), im: scaled(u.im) }), dagger(v));
}

export function withSingularValues(normal, rows, columns, values, complex = false) {
  const [u, v] = [rows, columns].map((size) => orthonormal(normal, size, values.length, complex));
  return composed(u, values, v);
}

/** With a zero row and a zero column put in at index 1. */
export function withZeroLines({ rows, columns, re, im }) {
  const spread = (part) =>
    part &&
    new Float64Array((rows + 1) * (columns + 1)).map((_, k) => {
      const [i, j] = [Math.floor(k / (columns + 1)), k % (columns + 1)];
      return i === 1 || j === 1 ? 0 : part[(i - Number(i > 1)) * columns + j - Number(j > 1)];
    });
  return dense(rows + 1, columns + 1, { re: spread(re), im: spread(im) });
}

export const vectorOf = ({ re, im }) => ({ re, im });

export const consistentSource = (normal, a) => vectorOf(applied(a, randomVector(normal, a.columns, !!a.im)));

/** b = A x − B |x|. */
export const absoluteSource = (a, b, x) => vectorOf(plus(applied(a, x), applied(b, { re: x.re.map(Math.abs) }), -1));
