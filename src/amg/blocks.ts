/** Matrices whose unknowns come in nodes of several: coarsening by nodes, and scaling by the inverse diagonal blocks. */
import { memoize } from '../collections.js';
import { isComplex, zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { Cx } from '../kernel/complex.js';
import { intVariable, loop, variable, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real, sqrt } from '../kernel/values.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { diagonalOf, storedEntries } from '../sparse/matrix.js';
import { rowBuilder } from '../sparse/row-builder.js';
import type { Pattern } from '../sparse/serial.js';
import { above, eachEntry, neighbours, patternOf, serialKernel } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Level, Splitting } from './parts.js';

const condenseKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder('condense_blocks', backend, false, { a: eachEntry(complex), size: int }, (node, row, { a, size }) => {
    loop(node.mul(size), node.add(1).mul(size), (i) => a(i, (value, j) => row.add(j.div(size), new Cx(value.abs2()))));
    row.map(({ re }, j) => new Cx(sqrt(re).mul(j.equals(node).toReal().mul(2).sub(1))));
  }),
);

/** The level with one unknown for each node. Its entries are the norms of the blocks, negated off the diagonal. */
export function nodesOf(level: Level): Level {
  const { backend, matrix: a, blockSize: size } = level;
  if (size === 1) return level;
  const nodes = a.rows / size;
  const shape = { rows: nodes, columns: nodes, entries: storedEntries(a) };
  const matrix = condenseKernel(backend, isComplex(a))(shape, { a, size });
  const diagonal = diagonalOf(matrix);
  const points = new Int32Array(nodes).map((_, node) => Math.floor(level.points[node * size] / size));
  return { ...level, matrix, diagonal, points, scales: diagonal.re, vectors: [], blockSize: 1 };
}

const expandKernel = memoize((backend: Backend) =>
  rowBuilder('expand_blocks', backend, 'pattern', { graph: neighbours, size: int }, (i, row, { graph, size }) =>
    graph.visit(i.div(size), (node) => row.append(node.mul(size).add(i.mod(size)))),
  ),
);

/** Each unknown takes its node's part, and depends on the unknowns of its own kind in the neighbouring nodes. */
export function forUnknowns(level: Level, graph: Pattern, splitting: Splitting): [Pattern, Splitting] {
  const { backend, matrix, blockSize: size } = level;
  if (size === 1) return [graph, splitting];
  const spread = (ofNode: Int32Array): Int32Array =>
    new Int32Array(matrix.rows).map((_, i) => ofNode[Math.floor(i / size)]);
  const shape = { rows: matrix.rows, columns: matrix.rows, entries: size * graph.rowStart[graph.rows] };
  return [
    patternOf(expandKernel(backend)(shape, { graph, size })),
    { coarse: spread(splitting.coarse), aggregates: splitting.aggregates && spread(splitting.aggregates) },
  ];
}

/** Gauss-Jordan elimination with row pivoting on [block, 1], for one block after the other. Returns the last singular one, from 1. */
const invertKernel = memoize((backend: Backend, complex: boolean) =>
  serialKernel(
    'invert_blocks',
    backend,
    { a: eachEntry(complex), nodes: int, size: int, work: entries(complex), out: entries(complex) },
    ({ a, nodes, size, work, out }) => {
      const [width, singular] = [size.mul(2), intVariable(0)];
      const each = (visit: (k: Int) => void): void => loop(0, width, visit);
      loop(0, nodes, (node) => {
        const first = node.mul(size);
        loop(0, size, (i) => {
          const row = work.plus(i.mul(width));
          each((k) => row.set(k, new Cx(k.equals(size.add(i)).toReal())));
          a(first.add(i), (value, j) => when(j.div(size).equals(node), () => row.set(j.sub(first), value)));
        });
        loop(0, size, (column) => {
          const [best, largest] = [intVariable(column), variable(Real.of(0))];
          loop(column, size, (i) => {
            const candidate = work.at(i.mul(width).add(column)).abs2();
            when(above(candidate, largest.get()), () => best.set(i));
            largest.set(candidate.greaterThan(largest.get()).select(candidate, largest.get()));
          });
          when(above(largest.get(), 0).not(), () => singular.set(node.add(1)));
          const [pivotRow, chosen] = [work.plus(column.mul(width)), work.plus(best.get().mul(width))];
          const inverse = chosen.at(column).reciprocal();
          each((k) => {
            const scaled = chosen.at(k).mul(inverse);
            chosen.set(k, pivotRow.at(k));
            pivotRow.set(k, scaled);
          });
          loop(0, size, (i) => {
            const row = work.plus(i.mul(width));
            const factor = row.at(column);
            when(i.equals(column).not(), () => each((k) => row.set(k, row.at(k).sub(factor.mul(pivotRow.at(k))))));
          });
        });
        loop(0, size, (i) =>
          loop(0, size, (k) => out.set(first.add(i).mul(size).add(k), work.at(i.mul(width).add(size).add(k)))),
        );
      });
      return [singular.get().toReal()];
    },
  ),
);

export function inverseBlockDiagonal({ backend, matrix: a }: Level, size: number): SparseMatrix {
  const [{ rows }, complex] = [a, isComplex(a)];
  const [work, out] = [zeroVector(2 * size * size, complex), zeroVector(rows * size, complex)];
  const [singular] = invertKernel(backend, complex)({ a, nodes: rows / size, size, work, out });
  if (singular > 0) {
    const range = `${(singular - 1) * size + 1} to ${singular * size}`;
    throw new InputError(`the diagonal block of rows ${range} (counted from 1) is singular; try another --block-size`);
  }
  const [rowStart, columnIndex] = [new Int32Array(rows + 1), new Int32Array(rows * size)];
  for (let i = 0; i < rows; i++) {
    rowStart[i + 1] = (i + 1) * size;
    for (let k = 0; k < size; k++) columnIndex[i * size + k] = i - (i % size) + k;
  }
  return { kind: 'sparse', rows, columns: rows, rowStart, columnIndex, ...out };
}
