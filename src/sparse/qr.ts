/**
 * A = Q Lᴴ by Householder reflections with column pivoting, and from it the pseudoinverse A⁺ = (Lᴴ)⁺ Qᴴ. Where the
 * rank is short, a second factorisation, of L, gives the shortest solution. Golub and Van Loan, "Matrix computations",
 * sections 5.4 and 5.5. A column counts as dependent by the share of its own length that is left, so that the units of
 * the unknowns do not decide the rank.
 */
import { memoize } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import {
  assign,
  clear,
  conjugateInPlace,
  copyOf,
  denseAdjoint,
  isComplex,
  rowOf,
  segment,
  zeroVector,
} from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import { conjugate } from '../dense/complex.js';
import { makeReflector } from '../dense/vector-algebra.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { kernel } from '../kernel/kernel.js';
import { complex, int, ints, reals } from '../kernel/parameters.js';
import { countWork } from '../krylov/work.js';
import { upTo } from './matrix.js';
import { squaredRowNorms } from './products.js';
import { along, entries, innerProduct, targetFor, Total } from './traced.js';
import { Triangle } from './triangle.js';

/** w ← (1 − τ v vᴴ) w on the end of each listed row. It also gives the squared length of what follows the first entry. */
const reflectKernel = memoize((backend: Backend, complexValued: boolean) => {
  const vector = entries(complexValued);
  return kernel(
    'reflect',
    targetFor(backend, 'dense'),
    { rows: vector, list: ints, stride: int, from: int, v: vector, tau: complex, left: reals() },
    (k, { rows, list, stride, from, v, tau, left }) => {
      const i = list.plus(k).int();
      const [w, length] = [rows.plus(i.mul(stride).add(from)), stride.sub(from)];
      const factor = innerProduct(v, w, length)
        .mul(complexValued ? tau : new Cx(tau.re))
        .neg();
      w.set(0, w.at(0).add(factor));
      const [tail, norm2] = [w.plus(1), new Total(false)];
      along(length.sub(1), (place) => {
        const entry = tail.read(place).addProduct(v.plus(1).read(place), factor);
        tail.write(place, entry);
        norm2.add(place, entry, entry.conj());
      });
      left.plus(i).storeFirstLane(norm2.get().re);
    },
  );
});

const [ONLY_ROW, IGNORED] = [new Int32Array(1), new Float64Array(1)];

/** It works on the rows of Aᴴ, so the reflections that it stores are those of the conjugate of Q. */
class Householder {
  readonly triangle: Triangle;
  private readonly reflections: { v: Vector; tau: Complex }[] = [];
  private readonly length: number;

  constructor(
    private readonly backend: Backend,
    a: DenseMatrix,
    negligible: number,
  ) {
    const columns = denseAdjoint(a);
    const [first, order] = [squaredRowNorms(backend, columns), upTo(a.columns)];
    const [left, diagonal] = [first.slice(), new Float64Array(Math.min(a.rows, a.columns))];
    const share = (place: number): number => left[order[place]] / first[order[place]] || 0;
    this.length = a.rows;
    for (let k = 0; k < diagonal.length; k++) {
      let best = k;
      for (let place = k + 1; place < a.columns; place++) if (share(place) > share(best)) best = place;
      if (share(best) <= negligible ** 2) break;
      [order[k], order[best]] = [order[best], order[k]];
      const v = segment(rowOf(columns, order[k]), k, a.rows);
      const { tau, beta } = makeReflector(v);
      diagonal[k] = beta;
      this.reflections.push({ v, tau });
      this.reflect(k, conjugate(tau), columns, order.subarray(k + 1), left);
    }
    this.triangle = new Triangle(backend, columns, diagonal, order, this.reflections.length);
  }

  private reflect(
    from: number,
    tau: Complex,
    rows: Vector,
    list: Int32Array = ONLY_ROW,
    left: Float64Array = IGNORED,
  ): void {
    const [{ v }, cost] = [this.reflections[from], (isComplex(rows) ? 4 : 1) * (this.length - from)];
    countWork(4 * cost * list.length);
    reflectKernel(this.backend, isComplex(rows))(
      list.length,
      { rows, list, stride: this.length, from, v, tau, left },
      3 * cost,
    );
  }

  /** Qᴴ b, as a new vector. */
  components(b: Vector): Vector {
    const work = conjugateInPlace(copyOf(b));
    this.reflections.forEach(({ tau }, k) => this.reflect(k, conjugate(tau), work));
    return conjugateInPlace(segment(work, 0, this.triangle.rank));
  }

  /** out = Q z. */
  combine(out: Vector, z: Vector): void {
    clear(out);
    assign(out, z);
    conjugateInPlace(out);
    for (let k = this.reflections.length - 1; k >= 0; k--) this.reflect(k, this.reflections[k].tau, out);
    conjugateInPlace(out);
  }
}

export class Pseudoinverse {
  readonly rank: number;
  private readonly first: Householder;
  private readonly second: Householder | undefined;
  private readonly work: Vector;

  /** A column is dependent once no more than the share `negligible` of its length is left. */
  constructor(
    backend: Backend,
    a: DenseMatrix,
    negligible = 1e-13 + 4 * Number.EPSILON * Math.sqrt(Math.max(a.rows, a.columns)),
  ) {
    this.first = new Householder(backend, a, negligible);
    this.rank = this.first.triangle.rank;
    this.second = this.rank < a.columns ? new Householder(backend, this.first.triangle.toDense(), 0) : undefined;
    this.work = zeroVector(this.rank, isComplex(a));
  }

  /** x = A⁺ b. */
  apply(x: Vector, b: Vector): void {
    this.invertFactor(x, this.first.components(b));
  }

  /** y = (A⁺)ᴴ x. */
  applyAdjoint(y: Vector, x: Vector): void {
    const z = copyOf(this.work);
    this.invertFactorAdjoint(z, x);
    this.first.combine(y, z);
  }

  /** x = (Lᴴ)⁺ z, for a z of `rank` entries. */
  invertFactor(x: Vector, z: Vector): void {
    if (this.second) {
      this.second.triangle.solve(this.work, z);
      this.second.combine(x, this.work);
    } else {
      assign(this.work, z);
      this.first.triangle.solveAdjoint(x, this.work);
    }
  }

  /** z = L⁺ x. */
  invertFactorAdjoint(z: Vector, x: Vector): void {
    if (this.second) this.second.triangle.solveAdjoint(z, this.second.components(x));
    else this.first.triangle.solve(z, x);
  }
}
