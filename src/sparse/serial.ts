/** Kernels that walk a sparse matrix or a graph one entry at a time: their integer arrays, branches and variables. */
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import type { Variable } from '../kernel/control.js';
import { loop, repeatWhile, variable, when } from '../kernel/control.js';
import type { Summands } from '../kernel/kernel.js';
import { kernel } from '../kernel/kernel.js';
import type { Pointer } from '../kernel/memory.js';
import type { HostValues, Parameter, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, ints, viewed } from '../kernel/parameters.js';
import type { Flag, Int, IntLike, Real, RealLike } from '../kernel/values.js';
import type { SparseMatrix } from './matrix.js';
import { rowsOf, targetFor } from './traced.js';

/** Where a sparse matrix has entries, without their values: a directed graph. */
export type Pattern = Pick<SparseMatrix, 'rows' | 'columns' | 'rowStart' | 'columnIndex'>;

export function patternOf({ rows, columns, rowStart, columnIndex }: Pattern): Pattern {
  return { rows, columns, rowStart, columnIndex };
}

/** Zeroed. Pages that are never written cost no memory, so a generous length is free. */
export function allocateInts(backend: Backend, length: number): Int32Array {
  const { buffer, byteOffset } = backend.allocate('single', length);
  return new Int32Array(buffer, byteOffset, length);
}

export class Ints {
  constructor(private readonly start: Pointer) {}

  at(index: IntLike): Int {
    return this.start.plus(index).int();
  }

  set(index: IntLike, value: IntLike): void {
    this.start.plus(index).storeInt(value);
  }

  isSet(index: IntLike): Flag {
    return this.at(index).equals(0).not();
  }
}

export const intArray: Parameter<Int32Array, Ints> = viewed(ints, (start) => new Ints(start));

export interface Neighbours {
  count(i: Int): Int;
  visit(i: Int, visit: (j: Int, k: Int) => void): void;
}

export const neighbours: Parameter<Pattern, Neighbours> = viewed(
  bundle({ rowStart: intArray, columnIndex: intArray }),
  ({ rowStart, columnIndex }) => ({
    count: (i) => rowStart.at(i.add(1)).sub(rowStart.at(i)),
    visit: (i, visit) => loop(rowStart.at(i), rowStart.at(i.add(1)), (k) => visit(columnIndex.at(k), k)),
  }),
);

/** Visits the entries a_ij of row i. */
export type EachEntry = (i: Int, visit: (entry: Cx, j: Int) => void) => void;

export function eachEntry(complex: boolean): Parameter<SparseMatrix, EachEntry> {
  return viewed(
    rowsOf({ kind: 'sparse', complex }),
    (rows) => (i, visit) => rows.visit(i, (entry, { index }) => visit(entry, index)),
  );
}

export function above(x: Real, bound: RealLike): Flag {
  return x.greaterThan(bound).anyLane();
}

export function larger(x: Real, y: RealLike): Real {
  return x.greaterThan(y).select(x, y);
}

export function either(condition: Flag, ifTrue: () => void, ifFalse: () => void): void {
  when(condition, ifTrue);
  when(condition.not(), ifFalse);
}

/** A loop that tests its condition first. */
export function whileTrue(condition: () => Flag, body: () => void): void {
  when(condition(), () =>
    repeatWhile(() => {
      body();
      return condition();
    }),
  );
}

/** A variable that has an imaginary part only if the data does. */
export function numberVariable(complex: boolean, initial = Cx.zero): Variable<Cx> {
  if (complex) return variable(initial);
  const re = variable(initial.re);
  const [get, set] = [(): Cx => new Cx(re.get()), (z: Cx): void => re.set(z.re)];
  return { get, set, update: (change) => set(change(get())) };
}

/** A kernel whose steps depend on each other, so that its formula is the whole computation. */
export function serialKernel<S extends Signature>(
  name: string,
  backend: Backend,
  signature: S,
  formula: (args: TracedValues<S>) => Summands,
): (args: HostValues<S>) => Float64Array {
  const run = kernel(name, targetFor(backend, 'sparse'), signature, (_, args) => formula(args));
  return (args) => run(1, args);
}
