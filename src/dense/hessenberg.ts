/**
 * The small problem inside GMRES: min ‖β e₁ − H y‖ for an upper Hessenberg H that grows by a column at a time,
 * kept triangular by Givens rotations. Saad, "Iterative methods for sparse linear systems", section 6.5.
 */
import type { Complex } from './complex.js';
import { abs, add, complex, conjugate, divide, multiply, subtract, ZERO } from './complex.js';
import type { Rotation } from './matrix.js';
import { rotationOnto } from './matrix.js';

export class HessenbergProblem {
  private readonly columns: Complex[][] = [];
  private readonly rotations: Rotation[] = [];
  private readonly rightSide: Complex[];

  constructor(beta: number) {
    this.rightSide = [complex(beta)];
  }

  get size(): number {
    return this.columns.length;
  }

  get residualNorm(): number {
    return abs(this.rightSide[this.size]);
  }

  /** Takes over the next column, of `size + 2` entries. Returns false, and leaves it out, if it adds nothing. */
  append(column: Complex[]): boolean {
    const k = this.size;
    for (let i = 0; i < k; i++) this.rotate(column, i);
    const length = Math.hypot(abs(column[k]), abs(column[k + 1]));
    if (!(length > 0 && Number.isFinite(length))) return false;
    this.rotations.push(rotationOnto(column[k], column[k + 1]));
    this.rotate(column, k);
    this.columns.push(column);
    this.rightSide.push(ZERO);
    this.rotate(this.rightSide, k);
    return true;
  }

  private rotate(v: Complex[], i: number): void {
    const { c, s } = this.rotations[i];
    [v[i], v[i + 1]] = [
      add(multiply(conjugate(c), v[i]), multiply(conjugate(s), v[i + 1])),
      subtract(multiply(c, v[i + 1]), multiply(s, v[i])),
    ];
  }

  solve(): Complex[] {
    const y = this.rightSide.slice(0, this.size);
    for (let k = this.size - 1; k >= 0; k--) {
      y[k] = divide(y[k], this.columns[k][k]);
      for (let i = 0; i < k; i++) y[i] = subtract(y[i], multiply(this.columns[k][i], y[k]));
    }
    return y;
  }
}
