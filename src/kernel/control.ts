/**
 * Loops, branches and variables that exist when the kernel runs. Ordinary TypeScript loops and branches act while
 * it is traced, and so unroll. A value made inside a loop or branch leaves it only through a variable or memory.
 */
import { compute, freshValue, nestedBlock, record } from './tracer.js';
import type { Flag, IntLike } from './values.js';
import { Int, Real } from './values.js';

/** Runs `body` for from ≤ i < to. */
export function loop(from: IntLike, to: IntLike, body: (i: Int) => void): void {
  const counter = freshValue('int');
  const block = nestedBlock(() => body(new Int(counter)));
  record({ kind: 'for', counter, from: Int.of(from).value, to: Int.of(to).value, body: block });
}

export function when(condition: Flag, body: () => void): void {
  record({ kind: 'if', condition: condition.value, body: nestedBlock(body) });
}

/** Runs `body`, which is given the number of earlier rounds, and again for as long as it returns true. */
export function repeatWhile(body: (round: Int) => Flag): void {
  const round = freshValue('int');
  record({ kind: 'declare', variable: round, value: Int.of(0).value });
  const condition = freshValue('flag');
  record({ kind: 'declare', variable: condition, value: Int.of(0).value });
  const block = nestedBlock(() => {
    record({ kind: 'assign', variable: condition, value: body(new Int(round)).value });
    record({ kind: 'assign', variable: round, value: new Int(round).add(1).value });
  });
  record({ kind: 'doWhile', condition, body: block });
}

/** Anything made of real numbers: a `Real`, a complex number, a matrix. */
export interface Composite<T> {
  /** The real numbers, in storage order. */
  parts(): Real[];
  /** A value of the same shape, made of other numbers. */
  withParts(parts: Real[]): T;
}

export interface Variable<T> {
  get(): T;
  set(value: T): void;
  update(change: (value: T) => T): void;
}

export function variable<T extends Composite<T>>(initial: T): Variable<T> {
  const cells = initial.parts().map((part) => {
    const cell = freshValue('real');
    record({ kind: 'declare', variable: cell, value: part.value });
    return cell;
  });
  const get = (): T => initial.withParts(cells.map((cell) => new Real(compute('real', 'copy', cell))));
  const set = (value: T): void =>
    value.parts().forEach((part, i) => record({ kind: 'assign', variable: cells[i], value: part.value }));
  return { get, set, update: (change) => set(change(get())) };
}

export function intVariable(initial: IntLike): Variable<Int> {
  const cell = freshValue('int');
  record({ kind: 'declare', variable: cell, value: Int.of(initial).value });
  const get = (): Int => new Int(compute('int', 'copy', cell));
  const set = ({ value }: Int): void => record({ kind: 'assign', variable: cell, value });
  return { get, set, update: (change) => set(change(get())) };
}

/** Σ term(i) for from ≤ i < to, added to `start`. The term is handed the sum so far and returns the new one. */
export function accumulate<T extends Composite<T>>(
  from: IntLike,
  to: IntLike,
  start: T,
  addTerm: (total: T, i: Int) => T,
): T {
  const total = variable(start);
  loop(from, to, (i) => total.update((sofar) => addTerm(sofar, i)));
  return total.get();
}
