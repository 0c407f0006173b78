/** What a step of sketch-and-project does with its block P = S K and the sketched residual c. */
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, clear, conjugateInPlace, copyOf, segment, zeroMatrix, zeroVector } from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import { hermitianEigenvalues } from '../dense/hermitian-eigen.js';
import { addMultiple, scaleInPlace } from '../dense/vector-algebra.js';
import { cholesky } from '../sparse/cholesky.js';
import { fromTriplets } from '../sparse/matrix.js';
import type { RowBlock } from '../sparse/row-blocks.js';
import { addBlockAdjoint, addBlockProduct, allRows, crossProduct } from '../sparse/row-blocks.js';
import { runLsqr } from './bidiagonal.js';
import { uniformIndex } from './selectors.js';
import type { Settings } from './settings.js';
import type { Sketch } from './sketches.js';
import { randomSigns } from './sketches.js';
import { System } from './system.js';

export interface Block extends Sketch {
  /** For drawing among the blocks of a partition. */
  readonly weight: number;
  readonly isIndefinite?: boolean;
  /** The step is Dᴴ y, with D and y as returned. It may overwrite c. */
  solve(c: Vector): [direction: RowBlock, y: Vector];
}

const PRECISE_POWER_STEPS = 60;
const INNER_SKETCH = { rowsPerBlockRow: 2, entriesPerColumn: 4 };

function principalBlock(a: DenseMatrix, indices: Int32Array): DenseMatrix {
  const size = indices.length;
  const block = zeroMatrix(size, size, a.im !== undefined);
  for (let k = 0; k < size; k++) {
    const row = indices[k] * a.columns;
    for (let l = 0; l < size; l++) block.re[k * size + l] = a.re[row + indices[l]];
    for (let l = 0; a.im && block.im && l < size; l++) block.im[k * size + l] = a.im[row + indices[l]];
  }
  return block;
}

/** Adds λ to the diagonal, and returns it. */
function regularise(m: DenseMatrix, share: number): number {
  let trace = 0;
  for (let k = 0; k < m.rows; k++) trace += m.re[k * (m.rows + 1)];
  for (let k = 0; k < m.rows; k++) m.re[k * (m.rows + 1)] += (share * trace) / m.rows;
  return (share * trace) / m.rows;
}

/**
 * The shortest (w, v) with P w + √λ v = c, by a few steps of LSQR, whitened by the Cholesky factor of a sketch of P's
 * columns. Dereziński, Needell, Rebrova and Yang, "Randomized Kaczmarz methods with beyond-Krylov convergence", 4.1.
 */
function inexactBlocks(
  system: System,
  settings: Settings,
  blockSize: number,
  random: () => number,
): (sketch: Sketch) => Block {
  const [{ backend, columns, complex: complexValued }, { regularization = 0, innerSteps = 1 }] = [system, settings];
  const [width, perColumn] = [INNER_SKETCH.rowsPerBlockRow * blockSize, INNER_SKETCH.entriesPerColumn];
  const signs = scaleInPlace(
    copyOf({ re: randomSigns(perColumn * columns, random) }, complexValued),
    perColumn ** -0.5,
  );
  const places = { row: signs.re.map(() => uniformIndex(width, random)), column: signs.re.map((_, k) => k % columns) };
  const embedding = allRows(fromTriplets(width, columns, { ...places, ...signs }));
  const [zeros, shortZeros, step] = [columns, width, columns].map((length) => zeroVector(length, complexValued));
  const direction = allRows({ kind: 'dense', rows: 1, columns, ...step });
  const one = copyOf({ re: Float64Array.of(1) }, complexValued);

  return (sketch) => {
    const [{ p }, size] = [sketch, sketch.p.list.length];
    const narrow = allRows(crossProduct(backend, p, embedding, false, zeros));
    const gram = crossProduct(backend, narrow, narrow, true, shortZeros);
    const root = complex(Math.sqrt(regularise(gram, regularization)));
    const { triangle } = cholesky(backend, gram);
    const [y, z, solution] = [size, triangle.rank, columns + size].map((length) => zeroVector(length, complexValued));
    const [w, v] = [
      (u: Vector): Vector => segment(u, 0, columns),
      (u: Vector): Vector => segment(u, columns, columns + size),
    ];
    const whitened = System.matrixFree(backend, {
      rows: triangle.rank,
      columns: columns + size,
      complex: complexValued,
      flops: 0,
      apply(out, u) {
        clear(y);
        addMultiple(y, root, v(u));
        addBlockProduct(backend, y, p, w(u));
        triangle.solve(out, y);
      },
      applyAdjoint(out, u) {
        triangle.solveAdjoint(y, copyOf(u));
        clear(out);
        addBlockAdjoint(backend, w(out), p, y);
        addMultiple(v(out), root, y);
      },
    });
    const solve: Block['solve'] = (c) => {
      triangle.solve(z, c);
      clear(solution);
      runLsqr(whitened, { x: solution, b: z, target: 0, tol: 0, random }, innerSteps);
      assign(step, w(solution));
      conjugateInPlace(step);
      return [direction, one];
    };
    return { ...sketch, weight: 1, solve };
  };
}

export function blockSolver(
  system: System,
  settings: Settings,
  blockSize: number,
  random: () => number,
): (sketch: Sketch) => Block {
  const { backend } = system;
  const { side, averaged, regularization = 0, innerSteps } = settings;
  if (innerSteps) return inexactBlocks(system, settings, blockSize, random);
  const zeros = (side === 'columns' ? system.range : system.domain).create();
  const blockMatrix = ({ s, p, indices }: Sketch): DenseMatrix => {
    if (side === 'spd' && indices && p.matrix.kind === 'dense') return principalBlock(p.matrix, indices);
    return crossProduct(backend, p, side === 'spd' ? s : p, true, zeros);
  };
  const squaredNorm = (sketch: Sketch): number => {
    if (settings.sketch !== 'identity') return hermitianEigenvalues(blockMatrix(sketch)).at(-1) ?? 0;
    system.powerIteration(PRECISE_POWER_STEPS);
    return system.norm ** 2;
  };

  return (sketch) => {
    const direction = side === 'rows' ? sketch.p : sketch.s;
    if (averaged) {
      const weight = squaredNorm(sketch);
      return { ...sketch, weight, solve: (c) => [direction, scaleInPlace(c, weight > 0 ? 1 / weight : 0)] };
    }
    const m = blockMatrix(sketch);
    regularise(m, regularization);
    const factor = cholesky(backend, m);
    const solve: Block['solve'] = (c) => {
      factor.solve(c, c);
      return [direction, c];
    };
    return { ...sketch, weight: 1, isIndefinite: side === 'spd' && factor.isIndefinite, solve };
  };
}
