/**
 * Kernels that build a sparse matrix one row after the other, in time linear in the terms that they add: Gustavson,
 * "Two fast algorithms for sparse matrices". A marker array gives the place of each column in the row at work.
 * Columns stay in the order in which they first came.
 */
import type { Vector } from '../dense/arrays.js';
import { assign, segment, zeroVector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import type { Variable } from '../kernel/control.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import type { HostValues, Parameter, Signature, TracedValues } from '../kernel/parameters.js';
import { bundle, derived, int, viewed } from '../kernel/parameters.js';
import type { Flag, RealLike } from '../kernel/values.js';
import { Int, Real } from '../kernel/values.js';
import { RunError } from '../errors.js';
import type { SparseMatrix } from './matrix.js';
import { MAX_INDEX } from './matrix.js';
import type { Ints } from './serial.js';
import { above, allocateInts, either, intArray, larger, serialKernel, whileTrue } from './serial.js';
import type { Entries } from './traced.js';
import { entries } from './traced.js';
import { allocateVector } from './vector-space.js';

interface RowMemory {
  /** For each column, one more than its latest place. */
  readonly marks: Ints;
  readonly columns: Ints;
  readonly values: Entries;
}

/** The row at work. Whatever removes or renames entries also ends the look-up by column. */
export class Row {
  readonly end: Variable<Int>;

  constructor(
    private readonly memory: RowMemory,
    private readonly start: Int,
  ) {
    this.end = intVariable(start);
  }

  get length(): Int {
    return this.end.get().sub(this.start);
  }

  has(j: Int): Flag {
    return this.start.lessThan(this.memory.marks.at(j));
  }

  /** A new entry that will not be looked up. A pattern gives no value. */
  append(j: Int, value?: Cx): void {
    const place = this.end.get();
    this.memory.columns.set(place, j);
    if (value) this.memory.values.set(place, value);
    this.end.set(place.add(1));
  }

  private open(j: Int, value: Cx): void {
    this.append(j, value);
    this.memory.marks.set(j, this.end.get());
  }

  /** Makes a zero entry, unless there is one. */
  include(j: Int): void {
    when(this.has(j).not(), () => this.open(j, Cx.zero));
  }

  /** Adds to an entry that exists. */
  addTo(j: Int, value: Cx): void {
    const place = this.memory.marks.at(j).sub(1);
    this.memory.values.set(place, this.memory.values.at(place).add(value));
  }

  add(j: Int, value: Cx): void {
    either(
      this.has(j),
      () => this.addTo(j, value),
      () => this.open(j, value),
    );
  }

  visit(visit: (value: Cx, j: Int, place: Int) => void): void {
    const { columns, values } = this.memory;
    loop(this.start, this.end.get(), (place) => visit(values.at(place), columns.at(place), place));
  }

  /** `change` also gets the entry's number in the row. */
  map(change: (value: Cx, j: Int, number: Int) => Cx): void {
    this.visit((value, j, place) => this.memory.values.set(place, change(value, j, place.sub(this.start))));
  }

  renumber(column: (j: Int) => Int): void {
    this.visit((_, j, place) => this.memory.columns.set(place, column(j)));
  }

  /** Visits the entries, and leaves the row empty but for those that `visit` appends again. */
  drain(visit: (value: Cx, j: Int) => void): void {
    const [{ marks, columns, values }, end] = [this.memory, this.end.get()];
    this.end.set(this.start);
    loop(this.start, end, (place) => {
      const [value, j] = [values.at(place), columns.at(place)];
      marks.set(j, 0);
      visit(value, j);
    });
  }

  keep(isKept: (value: Cx, j: Int) => Flag): void {
    this.drain((value, j) => when(isKept(value, j), () => this.append(j, value)));
  }

  /** Keeps the entries whose squared magnitude exceeds this share of the largest. */
  keepAbove(share: RealLike): void {
    const largest = variable(Real.of(0));
    this.visit((value) => largest.set(larger(value.abs2(), largest.get())));
    const bound = largest.get().mul(share);
    this.keep((value) => above(value.abs2(), bound));
  }

  /** Keeps at most `count` entries, those of the largest magnitude. */
  keepLargest(count: Int): void {
    const { marks, columns, values } = this.memory;
    when(count.lessThan(this.length), () => {
      this.visit((_, j) => marks.set(j, 0));
      loop(this.start, this.start.add(count), (place) => {
        const [best, size] = [intVariable(place), variable(values.at(place).abs2())];
        loop(place.add(1), this.end.get(), (other) => {
          const candidate = values.at(other).abs2();
          when(above(candidate, size.get()), () => {
            best.set(other);
            size.set(candidate);
          });
        });
        const [from, value, j] = [best.get(), values.at(place), columns.at(place)];
        values.set(place, values.at(from));
        columns.set(place, columns.at(from));
        values.set(from, value);
        columns.set(from, j);
      });
      this.end.set(this.start.add(count));
    });
  }
}

function rowMemory(complex: boolean): Parameter<{ marks: Int32Array; columns: Int32Array; values: Vector }, RowMemory> {
  return bundle({ marks: intArray, columns: intArray, values: entries(complex) });
}

/** Room for a row that is no part of the result. The caller gives its number of columns; the formula must drain it. */
export function scratchRow(backend: Backend, complex: boolean): Parameter<number, () => Row> {
  const memory = derived(rowMemory(complex), (length: number) => ({
    marks: allocateInts(backend, length),
    columns: new Int32Array(length),
    values: zeroVector(length, complex),
  }));
  return viewed(memory, (traced) => () => new Row(traced, Int.of(0)));
}

export interface Shape {
  readonly rows: number;
  readonly columns: number;
  /** A generous guess. The arrays grow if it falls short. */
  readonly entries: number;
}

/** `content` tells whether the values are complex. A pattern has none, and its formula may only append columns. */
export function rowBuilder<S extends Signature>(
  name: string,
  backend: Backend,
  content: boolean | 'pattern',
  signature: S,
  formula: (i: Int, row: Row, args: TracedValues<S>) => void,
): (shape: Shape, args: HostValues<S>) => SparseMatrix {
  const complex = content === true;
  const fill = serialKernel(
    name,
    backend,
    { own: bundle(signature), memory: rowMemory(complex), rowStart: intArray, first: int, rows: int, room: int },
    ({ own, memory, rowStart, first, rows, room }) => {
      const [i, used] = [intVariable(first), intVariable(rowStart.at(first))];
      whileTrue(
        () => i.get().lessThan(rows).and(used.get().lessThan(room)),
        () => {
          const row = new Row(memory, used.get());
          formula(i.get(), row, own);
          used.set(row.end.get());
          i.set(i.get().add(1));
          rowStart.set(i.get(), used.get());
        },
      );
      return [i.get().toReal()];
    },
  );
  return ({ rows, columns, entries: guess }, own) => {
    const [rowStart, marks] = [
      allocateInts(backend, rows + 1),
      allocateInts(backend, content === 'pattern' ? 0 : columns),
    ];
    let [columnIndex, values]: [Int32Array, Vector] = [new Int32Array(0), allocateVector(backend, 0, complex)];
    for (let first = 0, wanted = guess; first < rows; wanted = 2 * rowStart[first]) {
      // A row that begins inside the room may be full.
      const room = Math.min(Math.ceil(wanted) + 1, rows * columns + 1, MAX_INDEX - columns);
      if (room <= rowStart[first]) throw new RunError(`a sparse matrix would hold more than ${MAX_INDEX} entries`);
      const memory = {
        marks,
        columns: allocateInts(backend, room + columns),
        values: allocateVector(backend, content === 'pattern' ? 0 : room + columns, complex),
      };
      memory.columns.set(columnIndex);
      assign(memory.values, values);
      first = fill({ own, memory, rowStart, first, rows, room })[0];
      [columnIndex, values] = [memory.columns.subarray(0, rowStart[first]), segment(memory.values, 0, rowStart[first])];
    }
    return { kind: 'sparse', rows, columns, rowStart, columnIndex, ...values };
  };
}
