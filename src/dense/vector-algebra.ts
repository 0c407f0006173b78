/** Steps on short vectors, without kernels, for the small factorisations. The vectors of one call are of one kind. */
import type { Vector } from './arrays.js';
import { entryOf, partsOf, setEntry } from './arrays.js';
import type { Complex } from './complex.js';
import { complex, divide, ONE, ZERO } from './complex.js';

/** xᴴ y. */
export function innerProduct({ re: a, im: b }: Vector, { re: c, im: d }: Vector): Complex {
  let re = 0;
  let im = 0;
  for (let k = 0; k < a.length; k++) re += a[k] * c[k];
  if (!b || !d) return complex(re);
  for (let k = 0; k < a.length; k++) {
    re += b[k] * d[k];
    im += a[k] * d[k] - b[k] * c[k];
  }
  return complex(re, im);
}

export function lengthOf(x: Vector): number {
  return Math.sqrt(innerProduct(x, x).re);
}

/** y += factor · x. */
export function addMultiple({ re: c, im: d }: Vector, { re, im }: Complex, { re: a, im: b }: Vector): void {
  for (let k = 0; k < a.length; k++) c[k] += re * a[k];
  if (!b || !d) return;
  for (let k = 0; k < a.length; k++) {
    c[k] -= im * b[k];
    d[k] += re * b[k] + im * a[k];
  }
}

export function scaleInPlace<V extends Vector>(x: V, factor: number): V {
  for (const part of partsOf(x)) for (let k = 0; k < part.length; k++) part[k] *= factor;
  return x;
}

/** (x, y) ← (c x + s̄ y, c y − s x). */
export function rotate({ re: xr, im: xi }: Vector, { re: yr, im: yi }: Vector, c: number, { re, im }: Complex): void {
  for (let k = 0; k < xr.length; k++) {
    const a = xr[k];
    const p = yr[k];
    xr[k] = c * a + re * p;
    yr[k] = c * p - re * a;
    if (!xi || !yi) continue;
    const b = xi[k];
    const q = yi[k];
    xr[k] += im * q;
    yr[k] += im * b;
    xi[k] = c * b + re * q - im * p;
    yi[k] = c * q - re * b - im * a;
  }
}

/** Overwrites x with the v, whose first entry is 1, for which (1 − τ v vᴴ)ᴴ x = (β, 0, …, 0) with a real β. */
export function makeReflector(x: Vector): { tau: Complex; beta: number } {
  const [head, length] = [entryOf(x, 0), lengthOf(x)];
  const beta = head.re < 0 ? length : -length;
  if (length > 0) {
    const { re, im } = divide(ONE, complex(head.re - beta, head.im));
    for (let k = 1; k < x.re.length; k++) {
      const a = x.re[k];
      x.re[k] = re * a - (x.im ? im * x.im[k] : 0);
      if (x.im) x.im[k] = re * x.im[k] + im * a;
    }
  }
  setEntry(x, 0, ONE);
  return length > 0 ? { tau: complex(1 - head.re / beta, -head.im / beta), beta } : { tau: ZERO, beta: 0 };
}
