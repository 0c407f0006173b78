/**
 * The factor L that pivoted Cholesky and Householder factorisations leave. It has `rank` columns, and its rows
 * order[0], order[1], … form a lower triangle with a real diagonal. Rows are never moved.
 */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, clear, isComplex, rowOf, segment, setEntry, zeroMatrix } from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import { loop } from '../kernel/control.js';
import { kernel } from '../kernel/kernel.js';
import { int, ints, reals } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import { along, entries, innerProduct, targetFor } from './traced.js';

const substitutionKernel = memoize((backend: Backend, complexValued: boolean, adjoint: boolean) => {
  const vector = entries(complexValued);
  return kernel(
    'substitute',
    targetFor(backend, 'dense'),
    { l: vector, stride: int, diagonal: reals(), order: ints, rank: int, long: vector, short: vector },
    (_, { l, stride, diagonal, order, rank, long, short }) =>
      loop(0, rank, (step) => {
        const k = adjoint ? rank.sub(step).sub(1) : step;
        const i = order.plus(k).int();
        const [row, inverse] = [l.plus(i.mul(stride)), diagonal.plus(k).broadcast().reciprocal()];
        if (!adjoint)
          return short.set(
            k,
            long
              .at(i)
              .sub(innerProduct(row, short, k, false))
              .scale(inverse),
          );
        const value = short.at(k).scale(inverse);
        long.set(i, value);
        along(k, (place) => short.write(place, short.read(place).addProduct(row.read(place).conj(), value.neg())));
      }),
  );
});

export class Triangle {
  constructor(
    private readonly backend: Backend,
    /** Holds L below the diagonal. What lies further right in a row does not count. */
    private readonly l: DenseMatrix,
    private readonly diagonal: Float64Array,
    /** All the rows, the pivots first. */
    private readonly order: Int32Array,
    readonly rank: number,
  ) {}

  private substitute(adjoint: boolean, long: Vector, short: Vector): void {
    const { l, diagonal, order, rank } = this;
    countWork((isComplex(l) ? 4 : 1) * rank ** 2);
    substitutionKernel(
      this.backend,
      isComplex(l),
      adjoint,
    )(1, { l, stride: l.columns, diagonal, order, rank, long, short });
  }

  /** Solves the pivot rows of L z = c. */
  solve(z: Vector, c: Vector): void {
    this.substitute(false, c, z);
  }

  /** The solution of Lᴴ y = z that is zero outside the pivots. Overwrites z. */
  solveAdjoint(y: Vector, z: Vector): void {
    clear(y);
    this.substitute(true, y, z);
  }

  toDense(): DenseMatrix {
    const { l, rank } = this;
    const out = zeroMatrix(l.rows, rank, isComplex(l));
    this.order.forEach((i, k) => {
      assign(out, segment(rowOf(l, i), 0, Math.min(k, rank)), i * rank);
      if (k < rank) setEntry(out, i * rank + k, complex(this.diagonal[k]));
    });
    return out;
  }
}
