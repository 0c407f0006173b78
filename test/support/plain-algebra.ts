/** Complex numbers {re, im}, vectors as arrays of them and matrices as arrays of rows. Shares no code with src/. */

export const c = (re, im = 0) => ({ re, im });
export const plus = (a, b) => c(a.re + b.re, a.im + b.im);
export const minus = (a, b) => c(a.re - b.re, a.im - b.im);
export const times = (a, b) => c(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const conj = (a) => c(a.re, -a.im);
export const modulus = (a) => Math.hypot(a.re, a.im);
export const over = (a, b) => times(times(a, conj(b)), c(1 / (b.re ** 2 + b.im ** 2)));
export const phase = (angle) => c(Math.cos(angle), Math.sin(angle));

export const range = (length) => [...Array(length).keys()];
export const total = (numbers) => numbers.reduce((sum, x) => sum + x, 0);

// These act entry by entry on arrays of any depth: vectors, matrices and fields of them.
const zip = (f, a, b) => (Array.isArray(a) ? a.map((entry, k) => zip(f, entry, b[k])) : f(a, b));
export const add = (...terms) => terms.reduce((a, b) => zip(plus, a, b));
export const sub = (a, b) => zip(minus, a, b);
export function scale(factor, a) {
  const z = typeof factor === 'number' ? c(factor) : factor;
  return zip((entry) => times(z, entry), a, a);
}
export const dot = (a, b) =>
  Array.isArray(a) ? a.reduce((sum, entry, k) => plus(sum, dot(entry, b[k])), c(0)) : times(conj(a), b);
export const norm = (a) => Math.sqrt(dot(a, a).re);

export const matrix = (rows, columns, entry) => range(rows).map((i) => range(columns).map((j) => entry(i, j)));
export const identity = (n) => matrix(n, n, (i, j) => c(i === j ? 1 : 0));
export const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
export const dagger = (a) => a[0].map((_, j) => a.map((row) => conj(row[j])));
export const trace = (a) => a.reduce((sum, row, i) => plus(sum, row[i]), c(0));
export const kronecker = (a, b) => a.flatMap((aRow) => b.map((bRow) => aRow.flatMap((x) => scale(x, bRow))));

function productOfTwo(a, b) {
  return a.map((row) =>
    b[0].map((_, j) => {
      let re = 0;
      let im = 0;
      for (let k = 0; k < row.length; k++) {
        re += row[k].re * b[k][j].re - row[k].im * b[k][j].im;
        im += row[k].re * b[k][j].im + row[k].im * b[k][j].re;
      }
      return c(re, im);
    }),
  );
}

export const mul = (...factors) => factors.reduce(productOfTwo);
export const matVec = (a, v) => productOfTwo(a, transpose([v])).flat();

/** LU decomposition with row pivoting. */
export function lu(a) {
  const n = a.length;
  const m = a.map((row) => row.map(({ re, im }) => c(re, im)));
  const order = range(n);
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (modulus(m[i][k]) > modulus(m[pivot][k])) pivot = i;
    for (const list of [m, order]) [list[k], list[pivot]] = [list[pivot], list[k]];
    for (let i = k + 1; i < n; i++) {
      const { re, im } = (m[i][k] = over(m[i][k], m[k][k]));
      for (let j = k + 1; j < n; j++) {
        m[i][j].re -= re * m[k][j].re - im * m[k][j].im;
        m[i][j].im -= re * m[k][j].im + im * m[k][j].re;
      }
    }
  }
  return {
    logAbsDeterminant: total(m.map((row, k) => Math.log(modulus(row[k])))),
    solve(b) {
      const x = order.map((i) => b[i]);
      for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) x[i] = minus(x[i], times(m[i][j], x[j]));
      for (let i = n - 1; i >= 0; i--) {
        for (let j = i + 1; j < n; j++) x[i] = minus(x[i], times(m[i][j], x[j]));
        x[i] = over(x[i], m[i][i]);
      }
      return x;
    },
  };
}

export function gramSchmidt(vectors) {
  const basis = [];
  for (const v of vectors) {
    const rest = basis.reduce((w, e) => sub(w, scale(dot(e, w), e)), v);
    basis.push(scale(1 / norm(rest), rest));
  }
  return basis;
}

/** exp x = (exp x/2)², down to where the power series is short. */
export function exponential(x) {
  if (norm(x) > 0.5) {
    const root = exponential(scale(0.5, x));
    return mul(root, root);
  }
  let term = identity(x.length);
  let sum = term;
  for (let n = 1; n <= 15; n++) {
    term = scale(1 / n, mul(term, x));
    sum = add(sum, term);
  }
  return sum;
}
