/** Dense complex vectors whose entries run along the lanes: all real parts, then all imaginary parts. */
import type { Backend } from './backend.js';
import { Cx } from './complex.js';
import type { Precision } from './form.js';
import type { Target } from './kernel.js';
import { Matrix } from './matrix.js';
import type { Pointer } from './memory.js';
import { recording } from './tracer.js';
import type { IntLike, Word } from './values.js';
import { Int, Real } from './values.js';

/** The widest vectors that divide a run of this length. */
export function targetForRuns(backend: Backend, precision: Precision, length: number): Target {
  return { backend, precision, lanes: Math.min(backend.lanes(precision), length & -length) };
}

export class Planar {
  constructor(
    private readonly start: Pointer,
    readonly length: number,
  ) {}

  /** The vector `count` further on in memory: the next column of a matrix, say. */
  next(count: IntLike): Planar {
    return new Planar(this.start.plus(Int.of(count).mul(2 * this.length)), this.length);
  }

  /** The zero of the shape that `load` returns: a column, each of whose rows holds as many entries as lanes. */
  zero(): Matrix {
    return Matrix.zero(this.length / recording().lanes, 1);
  }

  load(): Matrix {
    const part = (row: number, offset: number): Real => this.start.plus(offset).plusVectors(row).load(Real.of(0));
    return this.zero().map((_, row) => new Cx(part(row, 0), part(row, this.length)));
  }

  store(value: Matrix): void {
    value.flat().forEach(({ re, im }, row) => {
      this.start.plusVectors(row).store(re);
      this.start.plus(this.length).plusVectors(row).store(im);
    });
  }

  /** Entry k in every lane or, given `distances`, entry k of the vector that lies that far on for each lane. */
  entry(k: IntLike, distances?: Word): Cx {
    const read = (at: Pointer): Real => (distances ? at.gather(distances) : at.broadcast());
    return new Cx(read(this.start.plus(k)), read(this.start.plus(k).plus(this.length)));
  }

  setEntry(k: IntLike, value: Cx, distances?: Word): void {
    value.parts().forEach((part, i) => {
      const at = this.start.plus(k).plus(i * this.length);
      if (distances) at.scatter(distances, part);
      else at.storeFirstLane(part);
    });
  }
}
