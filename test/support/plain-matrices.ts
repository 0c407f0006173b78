/** Seeded test matrices, and products by the definition. */
import seedrandom from 'seedrandom';

export function normalSource(label) {
  const generator = seedrandom.alea(String(label));
  return () => Math.sqrt(-2 * Math.log(1 - generator.double())) * Math.cos(2 * Math.PI * generator.double());
}

export function randomVector(normal, length, complex = false) {
  const part = () => new Float64Array(length).map(normal);
  return { re: part(), im: complex ? part() : undefined };
}

export const dense = (rows, columns, { re, im }) => ({ kind: 'dense', rows, columns, re, im });

export const randomMatrix = (normal, rows, columns, complex = false) =>
  dense(rows, columns, randomVector(normal, rows * columns, complex));

/** Of dense matrices. */
export function times(a, b) {
  const size = a.rows * b.columns;
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const [x, y] = [a.re[i * a.columns + k], a.im?.[i * a.columns + k] ?? 0];
      for (let j = 0; j < b.columns; j++) {
        const u = b.re[k * b.columns + j];
        const v = b.im ? b.im[k * b.columns + j] : 0;
        re[i * b.columns + j] += x * u - y * v;
        im[i * b.columns + j] += x * v + y * u;
      }
    }
  }
  return dense(a.rows, b.columns, { re, im: a.im || b.im ? im : undefined });
}

export const applied = (a, x) => times(a, dense(a.columns, 1, x));

export function dagger({ rows, columns, re, im }) {
  const turn = (part, sign) => part?.map((_, k) => sign * part[(k % rows) * columns + Math.floor(k / rows)]);
  return dense(columns, rows, { re: turn(re, 1), im: turn(im, -1) });
}

/** x + factor · y. */
export function plus(x, y, factor = 1) {
  const part = (name) => x.re.map((_, k) => (x[name]?.[k] ?? 0) + factor * (y[name]?.[k] ?? 0));
  return { ...x, re: part('re'), im: x.im || y.im ? part('im') : undefined };
}

export const norm = ({ re, im }) => Math.sqrt(re.reduce((sum, x, k) => sum + x * x + (im?.[k] ?? 0) ** 2, 0));

export const distance = (x, y) => (x.re.length === y.re.length ? norm(plus(x, y, -1)) : NaN);
