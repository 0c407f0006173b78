/** The matrix of a problem as the engines see it, stored or not. Matrix and vectors are all real or all complex. */
import { lazy } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import type { Backend } from '../kernel/backend.js';
import type { VectorSpace } from '../krylov/space.js';
import { copy, norm2 } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { Seed } from '../random/seed.js';
import type { Matrix } from '../sparse/matrix.js';
import { adjoint } from '../sparse/matrix.js';
import { productFlops, productWith, squaredColumnNorms } from '../sparse/products.js';
import type { RoundTrip } from '../sparse/round-trip.js';
import { roundTripWith } from '../sparse/round-trip.js';
import { addBlockAdjoint, allRows } from '../sparse/row-blocks.js';
import { vectorSpace } from '../sparse/vector-space.js';

/** A matrix known only by its products. Each function overwrites `out` and leaves its other argument as it is. */
export interface Operator {
  readonly rows: number;
  readonly columns: number;
  /** Whether the matrix is complex. A real one is only ever given real vectors. */
  readonly complex?: boolean | undefined;
  /** The operations of one product, for the count of work. By default twice the sum of rows and columns. */
  readonly flops?: number | undefined;
  /** out = A x. */
  apply(out: Vector, x: Vector): void;
  /** out = Aᴴ y. */
  applyAdjoint(out: Vector, y: Vector): void;
}

const POWER_STEPS = 4;

export class System {
  readonly range: VectorSpace<Vector>;
  readonly domain: VectorSpace<Vector>;
  readonly roundTrip: RoundTrip;
  private largestGain = 0;

  private constructor(
    readonly backend: Backend,
    readonly operator: Operator & { readonly complex: boolean; readonly flops: number },
    private readonly stored?: Matrix,
    roundTrip?: RoundTrip,
  ) {
    this.range = vectorSpace(backend, this.rows, this.complex);
    this.domain = vectorSpace(backend, this.columns, this.complex);
    const image = lazy(() => this.range.create());
    this.roundTrip =
      roundTrip ??
      ((u, s, x, alpha, y, beta) => {
        operator.apply(image(), x);
        const length2 = this.range.combine(u, [complex(alpha), complex(beta)], [image(), y]);
        operator.applyAdjoint(s, u);
        return length2;
      });
  }

  static of(backend: Backend, a: Matrix): System {
    const [forward, all] = [productWith(backend, a), lazy(() => allRows(a))];
    const operator = {
      rows: a.rows,
      columns: a.columns,
      complex: isComplex(a),
      flops: productFlops(a, isComplex(a)),
      apply: (out: Vector, x: Vector): void => void forward(out, x),
      applyAdjoint(out: Vector, y: Vector): void {
        system.domain.zero(out);
        addBlockAdjoint(backend, out, all(), y);
      },
    };
    const system: System = new System(backend, operator, a, roundTripWith(backend, a));
    return system;
  }

  /** The operator does not count its own work, unless it has `flops: 0`. */
  static matrixFree(backend: Backend, operator: Operator, roundTrip?: RoundTrip): System {
    const { rows, columns, complex = false, flops = 2 * (rows + columns) } = operator;
    const counted = (name: 'apply' | 'applyAdjoint') => (out: Vector, x: Vector) => {
      countWork(flops);
      operator[name](out, x);
    };
    const products = { apply: counted('apply'), applyAdjoint: counted('applyAdjoint') };
    return new System(backend, { rows, columns, complex, flops, ...products }, undefined, roundTrip);
  }

  get rows(): number {
    return this.operator.rows;
  }

  get columns(): number {
    return this.operator.columns;
  }

  get complex(): boolean {
    return this.operator.complex;
  }

  get isStored(): boolean {
    return this.stored !== undefined;
  }

  get matrix(): Matrix {
    if (!this.stored) throw new Error('a matrix-free system has no entries');
    return this.stored;
  }

  /** Its rows are the conjugated columns of A. */
  readonly adjoint = lazy(() => adjoint(this.matrix));

  readonly squaredColumnNorms = lazy(() => squaredColumnNorms(this.backend, this.matrix));

  /** A lower bound on ‖A‖₂. Convergence is judged with it, so a poor bound errs on the strict side. */
  get norm(): number {
    return this.largestGain;
  }

  /** Takes some ‖A v‖ / ‖v‖. */
  observeGain(gain: number): void {
    if (gain > this.largestGain && gain < Infinity) this.largestGain = gain;
  }

  /** Brings `norm` near ‖A‖₂. */
  readonly sharpenNorm = lazy(() => this.powerIteration(POWER_STEPS));

  powerIteration(steps: number): void {
    const [u, s, v] = [this.range.create(), this.domain.create(), this.domain.create()];
    const random = Seed.of('power iteration').stream();
    s.re.forEach((_, j) => (s.re[j] = random() - 0.25));
    for (let step = 0, length2 = norm2(this.domain, s); step < steps && length2 > 0; step++) {
      copy(this.domain, v, s, length2 ** -0.5);
      const image2 = this.roundTrip(u, s, v, 1, u, 0);
      length2 = norm2(this.domain, s);
      this.observeGain(Math.sqrt(length2 / image2));
    }
  }
}

export function lengthIn(space: VectorSpace<Vector>, v: Vector): number {
  return Math.sqrt(norm2(space, v));
}
