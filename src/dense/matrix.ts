/** Small dense complex matrices in double precision, for the projected problems of Krylov methods. */
import { tabulate } from '../collections.js';
import type { Complex } from './complex.js';
import { abs, complex, conjugate, divide, multiply, ONE, scale, subtract, ZERO } from './complex.js';

/** The unitary [[c̄, s̄], [−s, c]] on two neighbouring rows. */
export interface Rotation {
  readonly c: Complex;
  readonly s: Complex;
}

/** The Givens rotation that takes (a, b) to (length, 0). */
export function rotationOnto(a: Complex, b: Complex): Rotation {
  const length = Math.hypot(abs(a), abs(b));
  return length > 0 ? { c: scale(a, 1 / length), s: scale(b, 1 / length) } : { c: ONE, s: ZERO };
}

export class ComplexMatrix {
  /** Column by column, as (re, im) pairs. */
  private readonly data: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
    entry: (row: number, column: number) => Complex,
  ) {
    this.data = new Float64Array(2 * rows * columns);
    for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) this.set(i, j, entry(i, j));
  }

  static identity(size: number): ComplexMatrix {
    return new ComplexMatrix(size, size, (i, j) => (i === j ? ONE : ZERO));
  }

  at(row: number, column: number): Complex {
    const k = 2 * (column * this.rows + row);
    return complex(this.data[k], this.data[k + 1]);
  }

  set(row: number, column: number, { re, im }: Complex): void {
    const k = 2 * (column * this.rows + row);
    this.data[k] = re;
    this.data[k + 1] = im;
  }

  column(j: number): Complex[] {
    return tabulate(this.rows, (i) => this.at(i, j));
  }

  /** A copy of the first rows and columns. */
  leading(rows = this.rows, columns = this.columns): ComplexMatrix {
    return new ComplexMatrix(rows, columns, (i, j) => this.at(i, j));
  }

  adjoint(): ComplexMatrix {
    return new ComplexMatrix(this.columns, this.rows, (i, j) => conjugate(this.at(j, i)));
  }

  isFinite(): boolean {
    return this.data.every(Number.isFinite);
  }

  mul(other: ComplexMatrix): ComplexMatrix {
    const [a, b] = [this.data, other.data];
    return new ComplexMatrix(this.rows, other.columns, (i, j) => {
      let [re, im] = [0, 0];
      for (let k = 0, p = 2 * i, q = 2 * j * other.rows; k < this.columns; k++, p += 2 * this.rows, q += 2) {
        re += a[p] * b[q] - a[p + 1] * b[q + 1];
        im += a[p] * b[q + 1] + a[p + 1] * b[q];
      }
      return complex(re, im);
    });
  }

  /** (x, y) ← (c̄x + s̄y, cy − sx) on `count` pairs of entries, `gap` apart, from `first` in steps of `stride`. */
  private rotatePairs(first: number, gap: number, stride: number, count: number, c: Complex, s: Complex): void {
    const { data } = this;
    for (let k = 0, p = 2 * first; k < count; k++, p += 2 * stride) {
      const q = p + 2 * gap;
      const xr = data[p],
        xi = data[p + 1],
        yr = data[q],
        yi = data[q + 1];
      data[p] = c.re * xr + c.im * xi + s.re * yr + s.im * yi;
      data[p + 1] = c.re * xi - c.im * xr + s.re * yi - s.im * yr;
      data[q] = c.re * yr - c.im * yi - s.re * xr + s.im * xi;
      data[q + 1] = c.re * yi + c.im * yr - s.re * xi - s.im * xr;
    }
  }

  /** Multiplies rows i and i + 1 by the rotation. */
  rotateRows(i: number, { c, s }: Rotation): void {
    this.rotatePairs(i, 1, this.rows, this.columns, c, s);
  }

  /** Multiplies columns j and j + 1 by the rotation's adjoint, from the right. */
  rotateColumns(j: number, { c, s }: Rotation): void {
    this.rotatePairs(j * this.rows, this.rows, 1, this.rows, conjugate(c), conjugate(s));
  }

  /** For at least as many rows as columns: Q with orthonormal columns, and the square, upper triangular R⁻¹. */
  qr(): { q: ComplexMatrix; rInverse: ComplexMatrix } {
    const [r, q, n] = [this.leading(), ComplexMatrix.identity(this.rows), this.columns];
    for (let j = 0; j < n; j++) {
      for (let i = this.rows - 2; i >= j; i--) {
        const rotation = rotationOnto(r.at(i, j), r.at(i + 1, j));
        r.rotateRows(i, rotation);
        q.rotateColumns(i, rotation);
      }
    }
    const rInverse = ComplexMatrix.identity(n);
    for (let j = 0; j < n; j++) {
      for (let i = j; i >= 0; i--) {
        let entry = rInverse.at(i, j);
        for (let k = i + 1; k <= j; k++) entry = subtract(entry, multiply(r.at(i, k), rInverse.at(k, j)));
        rInverse.set(i, j, divide(entry, r.at(i, i)));
      }
    }
    return { q: q.leading(this.rows, n), rInverse };
  }
}
