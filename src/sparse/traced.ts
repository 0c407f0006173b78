/**
 * Plain vectors and matrices as kernels see them. A formula is written once, in complex numbers. Real data reads as
 * numbers whose imaginary part is the constant zero, which folds away with all the arithmetic that it would cause.
 */
import { tabulate } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import type { Variable } from '../kernel/control.js';
import { loop, variable, when } from '../kernel/control.js';
import type { Target } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { Parameter } from '../kernel/parameters.js';
import { int, ints, reals } from '../kernel/parameters.js';
import { recording } from '../kernel/tracer.js';
import type { IntLike } from '../kernel/values.js';
import { Int, Real } from '../kernel/values.js';
import type { Matrix, SparseMatrix } from './matrix.js';

/** A place in a run of entries: as many as a vector has lanes, or else one, which then fills all lanes. */
export interface Place {
  readonly index: Int;
  readonly wide: boolean;
}

export class Entries {
  constructor(
    private readonly re: Pointer,
    private readonly im?: Pointer,
    /** From one entry to the next. Wide places need 1. */
    private readonly step = 1,
  ) {}

  get isComplex(): boolean {
    return this.im !== undefined;
  }

  plus(offset: IntLike): Entries {
    return new Entries(this.re.plus(offset), this.im?.plus(offset));
  }

  /** The entries at even places, and those at odd ones. */
  alternating(): Entries[] {
    return [0, 1].map((first) => new Entries(this.re.plus(first), this.im?.plus(first), 2));
  }

  prefetch(): void {
    this.re.prefetch();
    this.im?.prefetch();
  }

  at(index: IntLike): Cx {
    return this.read({ index: Int.of(index), wide: false });
  }

  set(index: IntLike, value: Cx): void {
    this.write({ index: Int.of(index), wide: false }, value);
  }

  read({ index, wide }: Place): Cx {
    const part = (start: Pointer): Real =>
      wide ? start.plus(index).load(Real.of(0)) : start.plus(index.mul(this.step)).broadcast();
    return new Cx(part(this.re), this.im ? part(this.im) : 0);
  }

  write({ index, wide }: Place, value: Cx): void {
    const part = (start: Pointer, x: Real): void =>
      wide ? start.plus(index).store(x) : start.plus(index.mul(this.step)).storeFirstLane(x);
    part(this.re, value.re);
    if (this.im) part(this.im, value.im);
  }
}

export function entries(complexValued: boolean): Parameter<Vector, Entries> {
  return {
    declare: () => new Entries(reals().declare(), complexValued ? reals().declare() : undefined),
    pack({ re, im }, args) {
      if (complexValued !== (im !== undefined)) throw new Error('a kernel was given real and complex data mixed up');
      args.push(re);
      if (im) args.push(im);
    },
  };
}

/** Visits `length` consecutive entries: whole vectors first, then the rest one by one. */
export function along(length: IntLike, visit: (place: Place) => void): void {
  const { lanes } = recording();
  const vectors = Int.of(length).div(lanes);
  if (lanes > 1) loop(0, vectors, (k) => visit({ index: k.mul(lanes), wide: true }));
  loop(lanes > 1 ? vectors.mul(lanes) : 0, length, (index) => visit({ index, wide: false }));
}

/** Running sums over the places of `along`. */
export class Total {
  private readonly cells;

  /** Without `addsLanes` it takes no wide places, and each lane keeps its own sum. */
  constructor(complexValued: boolean, addsLanes = recording().lanes > 1) {
    const parts = (): Variable<Real>[] => (complexValued ? [0, 0] : [0]).map(() => variable(Real.of(0)));
    this.cells = { single: parts(), wide: addsLanes ? parts() : [] };
  }

  /** Adds a · b. */
  add({ wide }: Pick<Place, 'wide'>, a: Cx, b = Cx.one): void {
    const cells = wide ? this.cells.wide : this.cells.single;
    const sum = new Cx(cells[0].get(), cells.at(1)?.get()).addProduct(a, b);
    cells.forEach((cell, k) => cell.set(sum.parts()[k]));
  }

  get(): Cx {
    const parts = this.cells.single.map((cell, k) => cell.get().add(this.cells.wide.at(k)?.get().laneSum() ?? 0));
    return new Cx(parts[0], parts.at(1));
  }
}

/** Σ x̄_k y_k over the first entries, or Σ x_k y_k. */
export function innerProduct(x: Entries, y: Entries, length: IntLike, conjugates = true): Cx {
  const total = new Total(y.isComplex);
  along(length, (place) => total.add(place, conjugates ? x.read(place).conj() : x.read(place), y.read(place)));
  return total.get();
}

/** A kernel's sums run over the lanes too. This makes a number that fills all lanes count once. */
export function once(...values: Real[]): Real[] {
  return values.map((value) => value.mul(1 / recording().lanes));
}

export function minimum(a: Int, b: Int): Int {
  const [x, y] = [a.toReal(), b.toReal()];
  return x.lessThan(y).select(x, y).toInt();
}

export function magnitude(x: Real): Real {
  return x.lessThan(0).select(x.neg(), x);
}

/** 1/x for a positive x, and otherwise 0. */
export function inverseOrZero(x: Real): Real {
  return x.greaterThan(0).select(x.reciprocal(), 0);
}

/** The rows a_i of a matrix, sparse or dense. */
export class Rows {
  constructor(
    private readonly complexValued: boolean,
    /** Visits the entries of row i, each with the place of its column in a vector. */
    readonly visit: (i: Int, visit: (entry: Cx, column: Place) => void) => void,
    /** For formulas that pass over row i twice: `use` gets a matrix in which that row may already be in registers. */
    readonly holding = (_: Int, use: (row: Rows) => void): void => use(this),
    /** For a pass in the order of the rows: has entries some way past row i fetched from memory. */
    readonly fetchAhead: (i: Int) => void = () => undefined,
  ) {}

  /** a_i x. */
  times(i: Int, x: Entries): Cx {
    const total = new Total(this.complexValued || x.isComplex);
    this.visit(i, (entry, column) => total.add(column, entry, x.read(column)));
    return total.get();
  }

  /** a_i |x|, for real data. */
  timesMagnitudes(i: Int, x: Entries): Cx {
    const total = new Total(false);
    this.visit(i, (entry, column) => total.add(column, entry, new Cx(magnitude(x.read(column).re))));
    return total.get();
  }

  norm2(i: Int): Real {
    const total = new Total(false);
    this.visit(i, (entry, column) => total.add(column, entry, entry.conj()));
    return total.get().re;
  }

  /** x += factor · a_iᴴ. */
  addAdjoint(i: Int, factor: Cx, x: Entries): void {
    this.visit(i, (entry, column) => x.write(column, x.read(column).addProduct(entry.conj(), factor)));
  }
}

/** All that a kernel needs to know of a matrix when it is compiled. */
export interface Storage {
  readonly kind: Matrix['kind'];
  readonly complex: boolean;
}

export function storageOf(a: Matrix): Storage {
  return { kind: a.kind, complex: isComplex(a) };
}

/** Dense rows are read a vector at a time, and sparse ones an entry at a time. */
export function targetFor(backend: Backend, kind: Matrix['kind']): Target {
  return { backend, precision: 'double', lanes: kind === 'dense' ? backend.lanes('double') : 1 };
}

function denseRows(complexValued: boolean): Parameter<DenseMatrix, Rows> {
  const values = entries(complexValued);
  return {
    declare() {
      const [all, columns] = [values.declare(), int.declare()];
      return new Rows(complexValued, (i, visit) => {
        const row = all.plus(i.mul(columns));
        along(columns, (place) => visit(row.read(place), place));
      });
    },
    pack(a, args, backend) {
      values.pack(a, args, backend);
      args.push(a.columns);
    },
  };
}

/** Real rows up to this length get code without loops. */
const MAX_HELD = 6;
/** In entries. Where reads of x miss the cache, they crowd out the processor's own fetching of the matrix. */
const FETCH_DISTANCE = 256;

/** Runs `body` for the one of from ≤ k < to that n equals, by bisection. The last case takes all larger n too. */
function byCases(n: Int, from: number, to: number, body: (k: number) => void): void {
  if (to - from === 1) return body(from);
  const middle = (from + to) >> 1;
  const isBelow = n.lessThan(middle);
  when(isBelow, () => byCases(n, from, middle, body));
  when(isBelow.not(), () => byCases(n, middle, to, body));
}

function sparseRows(complexValued: boolean): Parameter<SparseMatrix, Rows> {
  const values = entries(complexValued);
  return {
    declare() {
      const [all, rowStart, columnIndex] = [values.declare(), ints.declare(), ints.declare()];
      const ends = (i: Int): Int[] => [rowStart.plus(i).int(), rowStart.plus(i).plus(1).int()];
      const entry = (k: Int): [Cx, Place] => [all.at(k), { index: columnIndex.plus(k).int(), wide: false }];
      const looped = new Rows(complexValued, (i, visit) => {
        const [first, end] = ends(i);
        loop(first, end, (k) => visit(...entry(k)));
      });
      const fetchAhead = (i: Int): void => {
        const ahead = ends(i)[0].add(FETCH_DISTANCE);
        for (const run of [all, all.plus(8), columnIndex]) run.plus(ahead).prefetch();
      };
      const holding: Rows['holding'] = (i, use) => {
        const [first, end] = ends(i);
        const longest = complexValued ? 0 : MAX_HELD;
        byCases(end.sub(first), 0, longest + 2, (length) => {
          if (length > longest) return use(looped);
          const held = tabulate(length, (k) => entry(first.add(k)));
          use(new Rows(complexValued, (_, visit) => held.forEach((each) => visit(...each))));
        });
      };
      return new Rows(complexValued, looped.visit, holding, fetchAhead);
    },
    pack(a, args, backend) {
      values.pack(a, args, backend);
      args.push(a.rowStart, a.columnIndex);
    },
  };
}

export function rowsOf({ kind, complex }: Storage): Parameter<Matrix, Rows> {
  return kind === 'dense' ? denseRows(complex) : sparseRows(complex);
}
