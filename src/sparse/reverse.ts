/** Compiled transposition, of graphs and of matrices, by a counting sort. Each row of the result ascends. */
import { memoize } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { intVariable, loop, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import { Int } from '../kernel/values.js';
import type { SparseMatrix } from './matrix.js';
import type { Pattern } from './serial.js';
import { allocateInts, either, intArray, neighbours, patternOf, serialKernel, whileTrue } from './serial.js';
import { entries } from './traced.js';
import { allocateVector } from './vector-space.js';

const reverseKernel = memoize((backend: Backend, content: 'pattern' | 'real' | 'complex') => {
  const values = entries(content === 'complex');
  return serialKernel(
    'sparse_adjoint',
    backend,
    { a: neighbours, rows: int, columns: int, next: intArray, columnIndex: intArray, from: values, to: values },
    ({ a, rows, columns, next, columnIndex, from, to }) => {
      // `next` is the result's rowStart, moved on by one: it is right once every entry has been placed.
      loop(0, rows, (i) => a.visit(i, (j) => next.set(j.add(2), next.at(j.add(2)).add(1))));
      loop(1, columns, (j) => next.set(j.add(1), next.at(j.add(1)).add(next.at(j))));
      loop(0, rows, (i) =>
        a.visit(i, (j, k) => {
          const place = next.at(j.add(1));
          next.set(j.add(1), place.add(1));
          columnIndex.set(place, i);
          if (content !== 'pattern') to.set(place, from.at(k).conj());
        }),
      );
    },
  );
});

function reverse(backend: Backend, a: Pattern, from?: Vector): SparseMatrix {
  const [{ rows, columns }, count] = [a, a.rowStart[a.rows]];
  const [next, columnIndex] = [allocateInts(backend, columns + 2), allocateInts(backend, count)];
  const to = allocateVector(backend, from ? count : 0, from?.im !== undefined);
  const run = reverseKernel(backend, from?.im ? 'complex' : from ? 'real' : 'pattern');
  run({ a, rows, columns, next, columnIndex, from: from ?? to, to });
  return { kind: 'sparse', rows: columns, columns: rows, rowStart: next.subarray(0, columns + 1), columnIndex, ...to };
}

/** Returns 1 as soon as a row differs from that of the reversed graph, and else 0. */
const symmetricKernel = memoize((backend: Backend) =>
  serialKernel(
    'is_symmetric',
    backend,
    { a: neighbours, rowStart: intArray, columnIndex: intArray, met: intArray, rows: int },
    ({ a, rowStart, columnIndex, met, rows }) => {
      const [i, misses] = [intVariable(0), intVariable(0)];
      const miss = (): void => misses.set(Int.of(1));
      whileTrue(
        () => i.get().lessThan(rows).and(misses.get().equals(0)),
        () => {
          a.visit(i.get(), (j) => {
            const count = met.at(j);
            met.set(j, count.add(1));
            const compare = (): void => when(columnIndex.at(rowStart.at(j).add(count)).equals(i.get()).not(), miss);
            either(count.lessThan(a.count(j)), compare, miss);
          });
          i.set(i.get().add(1));
        },
      );
      return [misses.get().toReal()];
    },
  ),
);

/** The graph with every edge turned round: the same arrays, if it is symmetric and its rows ascend. */
export function reversed(backend: Backend, graph: Pattern): Pattern {
  const { rows, columns } = graph;
  const differs = (): number => symmetricKernel(backend)({ ...graph, a: graph, met: allocateInts(backend, rows) })[0];
  return patternOf(rows === columns && !differs() ? graph : reverse(backend, graph));
}

export function compiledAdjoint(backend: Backend, a: SparseMatrix): SparseMatrix {
  return reverse(backend, a, a);
}
