/** Small complex matrices inside kernels, fully unrolled: links, spinors, γ matrices, clover blocks. */
import { tabulate } from '../collections.js';
import { Cx } from './complex.js';
import type { RealLike } from './values.js';
import { Real } from './values.js';

export class Matrix {
  constructor(readonly entries: readonly (readonly Cx[])[]) {}

  static build(rows: number, columns: number, entry: (row: number, column: number) => Cx): Matrix {
    return new Matrix(tabulate(rows, (i) => tabulate(columns, (j) => entry(i, j))));
  }

  static zero(rows: number, columns = rows): Matrix {
    return Matrix.build(rows, columns, () => Cx.zero);
  }

  static identity(size: number): Matrix {
    return Matrix.build(size, size, (i, j) => (i === j ? Cx.one : Cx.zero));
  }

  static column(entries: readonly Cx[]): Matrix {
    return new Matrix(entries.map((entry) => [entry]));
  }

  /** The matrices one above the other. */
  static stack(matrices: readonly Matrix[]): Matrix {
    return new Matrix(matrices.flatMap((matrix) => matrix.entries));
  }

  get rows(): number {
    return this.entries.length;
  }

  get columns(): number {
    return this.entries[0].length;
  }

  at(row: number, column = 0): Cx {
    return this.entries[row][column];
  }

  /** The entries row by row. */
  flat(): Cx[] {
    return this.entries.flat();
  }

  parts(): Real[] {
    return this.flat().flatMap((entry) => entry.parts());
  }

  withParts(parts: Real[]): Matrix {
    return this.map((_, i, j) => {
      const at = 2 * (i * this.columns + j);
      return new Cx(parts[at], parts[at + 1]);
    });
  }

  map(change: (entry: Cx, row: number, column: number) => Cx): Matrix {
    return Matrix.build(this.rows, this.columns, (i, j) => change(this.at(i, j), i, j));
  }

  sliceRows(from: number, to: number): Matrix {
    return new Matrix(this.entries.slice(from, to));
  }

  reshape(rows: number, columns: number): Matrix {
    return Matrix.zero(rows, columns).withParts(this.parts());
  }

  transpose(): Matrix {
    return Matrix.build(this.columns, this.rows, (i, j) => this.at(j, i));
  }

  adjoint(): Matrix {
    return this.transpose().map((entry) => entry.conj());
  }

  add(other: Matrix): Matrix {
    return this.map((entry, i, j) => entry.add(other.at(i, j)));
  }

  sub(other: Matrix): Matrix {
    return this.map((entry, i, j) => entry.sub(other.at(i, j)));
  }

  scale(factor: Cx | RealLike): Matrix {
    return Matrix.zero(this.rows, this.columns).addScaled(factor, this);
  }

  /** this + factor·other. */
  addScaled(factor: Cx | RealLike, other: Matrix): Matrix {
    const z = factor instanceof Cx ? factor : new Cx(factor);
    return this.map((entry, i, j) => entry.addProduct(z, other.at(i, j)));
  }

  /** this + a·b, one column of a at a time: the sums then advance side by side instead of waiting on each other. */
  addProduct(a: Matrix, b: Matrix): Matrix {
    return b.entries.reduce<Matrix>(
      (total, row, k) => total.map((entry, i, j) => entry.addProduct(a.at(i, k), row[j])),
      this,
    );
  }

  mul(other: Matrix): Matrix {
    return Matrix.zero(this.rows, other.columns).addProduct(this, other);
  }

  trace(): Cx {
    return this.entries.reduce((total, row, i) => total.add(row[i]), Cx.zero);
  }

  /** tr(this† other). */
  dot(other: Matrix): Cx {
    const others = other.flat();
    return this.flat().reduce((total, entry, k) => total.addProduct(entry.conj(), others[k]), Cx.zero);
  }

  norm2(): Real {
    return Real.sum(this.parts().map((part) => part.square()));
  }
}
