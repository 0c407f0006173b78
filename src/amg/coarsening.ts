/**
 * Splittings into C and F points: Ruge and Stüben's ("Algebraic multigrid", section 4.4), and those that are given.
 * The first pass picks an independent set of the strong graph. The second adds C points until every two F points, of
 * which one depends strongly on the other, share one.
 */
import { memoize } from '../collections.js';
import { InputError } from '../errors.js';
import type { Backend } from '../kernel/backend.js';
import { intVariable, loop, when } from '../kernel/control.js';
import { int } from '../kernel/parameters.js';
import { reversed } from '../sparse/reverse.js';
import { allocateInts, intArray, neighbours, serialKernel } from '../sparse/serial.js';
import { addIndependentSet, DECIDED } from './independent-set.js';
import type { Coarsening } from './parts.js';

const secondPassKernel = memoize((backend: Backend) =>
  serialKernel(
    'second_pass',
    backend,
    { strong: neighbours, coarse: intArray, serves: intArray, n: int },
    ({ strong, coarse, serves, n }) =>
      loop(0, n, (i) =>
        when(coarse.isSet(i).not(), () => {
          const [stamp, lacking, tentative] = [i.add(1), intVariable(0), intVariable(i)];
          strong.visit(i, (j) => when(coarse.isSet(j), () => serves.set(j, stamp)));
          strong.visit(i, (j) =>
            when(coarse.isSet(j).not().and(j.equals(i).not()), () => {
              const shares = intVariable(0);
              strong.visit(j, (k) => when(serves.at(k).equals(stamp), () => shares.set(stamp)));
              when(shares.get().equals(0), () => {
                lacking.set(lacking.get().add(1));
                tentative.set(j);
                serves.set(j, stamp);
              });
            }),
          );
          // One neighbour in want of a C point becomes one. If there are more, it is cheaper for i to do so.
          when(lacking.get().equals(1).not(), () => tentative.set(i));
          when(lacking.get().equals(0).not(), () => coarse.set(tentative.get(), 1));
        }),
      ),
  ),
);

export function rugeStuebenCoarsening(passes: 1 | 2 = 2): Coarsening {
  return ({ backend }, strong) => {
    const [n, influence] = [strong.rows, reversed(backend, strong)];
    const [weights, coarse] = [allocateInts(backend, n), allocateInts(backend, n)];
    for (let i = 0; i < n; i++) {
      // Relaxation alone solves for a point that depends on no other.
      const isAlone = strong.rowStart[i + 1] === strong.rowStart[i];
      weights[i] = isAlone ? DECIDED : influence.rowStart[i + 1] - influence.rowStart[i];
    }
    addIndependentSet(backend, { strong, influence, weights }, coarse);
    if (passes === 2) secondPassKernel(backend)({ strong, coarse, serves: allocateInts(backend, n), n });
    return { coarse };
  };
}

/** `isCoarse` gets a point's number on the finest level, and the depth of the level that is being split. */
export function givenCoarsening(isCoarse: (point: number, depth: number) => boolean): Coarsening {
  return ({ points, depth }) => ({ coarse: points.map((point) => (isCoarse(point, depth) ? 1 : 0)) });
}

export interface GridOptions {
  /** Points in a row of the grid. By default the grid is square. */
  readonly width?: number | undefined;
  /** The coordinate of the first C point: 1 suits a grid whose Dirichlet nodes are left out. */
  readonly offset?: 0 | 1;
  /** First keeps one colour of a chessboard, and then coarsens the turned grid that remains. */
  readonly redBlack?: boolean;
}

/** Keeps every second point in each direction of a two-dimensional grid, numbered with x fastest. */
export function gridCoarsening({ width, offset = 0, redBlack = false }: GridOptions = {}): Coarsening {
  const sides = new WeakMap<object, number>();
  return (level, strong) => {
    // All levels of one set-up share their seed, and only the finest tells the size of the grid.
    if (level.depth === 0) sides.set(level.seed, width ?? Math.sqrt(level.matrix.rows));
    const side = sides.get(level.seed) ?? NaN;
    if (!Number.isInteger(side) || (level.depth === 0 && level.matrix.rows % side !== 0)) {
      const grid = width === undefined ? 'a square grid' : `a grid of width ${width}`;
      throw new InputError(
        `${level.matrix.rows} unknowns do not make ${grid}; give --grid-width, or another --coarsening`,
      );
    }
    return givenCoarsening((point, depth) => {
      const [x, y] = [(point % side) + offset, Math.floor(point / side) + offset];
      return (redBlack ? [x + y, x - y] : [x, y]).every((coordinate) => coordinate % 2 ** (depth + 1) === 0);
    })(level, strong);
  };
}
