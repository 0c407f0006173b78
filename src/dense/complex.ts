/** Complex numbers outside kernels: the scalars of solvers and the results of measurements. */

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export function complex(re: number, im = 0): Complex {
  return { re, im };
}

export const ZERO = complex(0);
export const ONE = complex(1);
export const MINUS_ONE = complex(-1);

export function add(a: Complex, b: Complex): Complex {
  return complex(a.re + b.re, a.im + b.im);
}

export function subtract(a: Complex, b: Complex): Complex {
  return complex(a.re - b.re, a.im - b.im);
}

export function multiply(a: Complex, b: Complex): Complex {
  return complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

export function scale(z: Complex, factor: number): Complex {
  return complex(z.re * factor, z.im * factor);
}

export function negate(z: Complex): Complex {
  return complex(-z.re, -z.im);
}

export function conjugate(z: Complex): Complex {
  return complex(z.re, -z.im);
}

export function abs2(z: Complex): number {
  return z.re * z.re + z.im * z.im;
}

export function abs(z: Complex): number {
  return Math.hypot(z.re, z.im);
}

export function divide(a: Complex, b: Complex): Complex {
  return scale(multiply(a, conjugate(b)), 1 / abs2(b));
}
