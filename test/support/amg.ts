/** What the tests of algebraic multigrid share. The checks are plain loops, with no code of the library. */
import { AmgSolver, gallery } from '../../src/amg.js';
import { dense } from './plain-matrices.js';

/** Most tests run as JavaScript, which compiles in no time. */
export const quiet = { backend: 'js', onWarning: () => {} };

export const setUp = (matrix, options = {}) => new AmgSolver(matrix, { ...quiet, ...options });

export function densify({ rows, columns, rowStart, columnIndex, re, im }) {
  const out = {
    kind: 'dense',
    rows,
    columns,
    re: new Float64Array(rows * columns),
    im: im && new Float64Array(rows * columns),
  };
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      out.re[i * columns + columnIndex[k]] += re?.[k] ?? 1;
      if (im) out.im[i * columns + columnIndex[k]] += im[k];
    }
  }
  return out;
}

export function residualOf({ rows, rowStart, columnIndex, re, im }, x, b) {
  let [residual2, source2] = [0, 0];
  for (let i = 0; i < rows; i++) {
    let [real, imaginary] = [b.re[i], b.im?.[i] ?? 0];
    source2 += real ** 2 + imaginary ** 2;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const [u, v, w] = [x.re[columnIndex[k]], x.im?.[columnIndex[k]] ?? 0, im?.[k] ?? 0];
      real -= re[k] * u - w * v;
      imaginary -= re[k] * v + w * u;
    }
    residual2 += real ** 2 + imaginary ** 2;
  }
  return Math.sqrt(residual2 / source2);
}

/** The matrix with each entry replaced by `change(value, i, j)`: a number, or [re, im]. */
export function mapped(matrix, change) {
  const values = [];
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++)
      values.push(change(matrix.re[k], i, matrix.columnIndex[k]));
  }
  if (!Array.isArray(values[0])) return { ...matrix, re: Float64Array.from(values) };
  return { ...matrix, re: Float64Array.from(values, ([re]) => re), im: Float64Array.from(values, ([, im]) => im) };
}

/** A Hermitian matrix from a symmetric one: each coupling is turned by a phase of up to `strength`. */
export const twisted = (matrix, strength = 0.3) =>
  mapped(matrix, (value, i, j) => {
    const angle = strength * Math.sign(j - i) * Math.sin(i * j + i + j);
    return [value * Math.cos(angle), value * Math.sin(angle)];
  });

export const sines = (length) => ({ re: new Float64Array(length).map((_, i) => Math.sin(i + 1)) });

export const poisson = (options = {}) => gallery('poisson-fd', { size: 14, ...options });
export const fromRows = (rows) => dense(rows.length, rows[0].length, { re: Float64Array.from(rows.flat()) });
