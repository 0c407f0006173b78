/**
 * The sketch-and-project engine, x += Z (YᴴA Z + λ)⁺ Yᴴ r, with a fresh sketch S in each step:
 *   rows:     Y = Sᴴ,  Z = AᴴY       columns:  Z = Sᴴ,  Y = A Z       spd:  Y = Z = Sᴴ
 * Xiang and Zhang, "Randomized iterative methods with alternating projections", (2). Their metric G is a change of
 * variables, made in problem.ts. For A x − B |x| = b, r includes B |x|, and an averaged step divides by ‖S A‖₂² in
 * place of the solve: Xie, Qi and Han, "Randomized iterative methods for generalized absolute value equations", (9).
 */
import type { Vector } from '../dense/arrays.js';
import { assign, clear, segment, zeroVector } from '../dense/arrays.js';
import { innerProduct } from '../dense/vector-algebra.js';
import type { Matrix } from '../sparse/matrix.js';
import { addBlockAdjoint, addBlockProduct, allRows } from '../sparse/row-blocks.js';
import { mixed, Momentum, withFactorCache } from './acceleration.js';
import type { Block } from './block-solvers.js';
import { blockSolver } from './block-solvers.js';
import type { Engine, Task } from './iteration.js';
import { weightedStream } from './selectors.js';
import type { Settings } from './settings.js';
import { isDenseSketch, Sketcher } from './sketches.js';
import type { System } from './system.js';

const DEFAULT_BLOCK_SIZE = 10;
/** Where blocks estimate the residual as they go, a true one is only a safeguard. */
const SWEEPS_PER_SAFEGUARD = 50;

type Shape = Pick<System, 'rows' | 'columns'>;

export function blockSizeFor({ rows, columns }: Shape, { side, sketch, blockSize, factorCache }: Settings): number {
  const size = side === 'columns' ? columns : rows;
  if (sketch === 'identity') return size;
  const usual = factorCache ? Math.ceil(3 * Math.sqrt(Math.min(rows, columns))) : DEFAULT_BLOCK_SIZE;
  return Math.min(size, blockSize ?? usual);
}

function blockSource(system: System, settings: Settings, blockSize: number, random: () => number): () => Block {
  const { side, sketch = 'index', factorCache } = settings;
  const sketcher = new Sketcher(system, side === 'columns', sketch, blockSize, random);
  const prepared = blockSolver(system, settings, blockSize, random);
  if (sketch === 'partition' || sketch === 'identity') {
    const blocks = sketcher.partition().map(prepared);
    const next = weightedStream(
      Float64Array.from(blocks, ({ weight }) => weight),
      random,
    );
    return () => blocks[next()];
  }
  const fresh = (): Block => prepared(sketcher.draw());
  const bytes =
    (system.complex ? 16 : 8) * blockSize * (blockSize + (isDenseSketch(sketch) ? system.rows + system.columns : 0));
  return factorCache ? withFactorCache(fresh, sketcher.size, blockSize, bytes, random) : fresh;
}

/** Returns the function that adds S (b + B |x| − A x) to c. */
function sketchedResidual(
  system: System,
  { x, b }: Task,
  absolute: Matrix | undefined,
): (c: Vector, block: Block) => void {
  const { backend } = system;
  const [whole, shifted] = absolute ? [allRows(absolute), system.range.create()] : [];
  return (c, { s, p, indices }) => {
    addBlockProduct(backend, c, p, x, -1);
    if (absolute && indices) addBlockProduct(backend, c, { matrix: absolute, list: indices }, x, 1, true);
    if (!whole || !shifted || indices) return addBlockProduct(backend, c, s, b);
    assign(shifted, b);
    addBlockProduct(backend, shifted, whole, x, 1, true);
    addBlockProduct(backend, c, s, shifted);
  };
}

const plain: Engine = (system, settings, absolute) => (task) => {
  const [{ backend, rows, columns }, { side, sketch, relaxation = 1 }, { x }] = [system, settings, task];
  const [size, blockSize] = [side === 'columns' ? columns : rows, blockSizeFor(system, settings)];
  const [next, addResidual] = [
    blockSource(system, settings, blockSize, task.random),
    sketchedResidual(system, task, absolute),
  ];
  const [sweep, room] = [Math.ceil(size / blockSize), zeroVector(blockSize, system.complex)];
  const r = side === 'columns' ? system.range.create() : undefined;
  const eta = Math.min(0.5, blockSize / (2 * Math.min(rows, columns)));
  const momentum = settings.momentum ? new Momentum(system.domain, eta, sweep) : undefined;
  // A row of a dense sketch mixes all residuals, with weights of size 1, or of √2 if they are complex.
  const toSquaredNorm = (isDenseSketch(sketch) ? 1 : size) / (sweep * blockSize);
  let [steps, sum] = [0, 0];
  return {
    sweep,
    sweepsPerCheck: r ? 1 : SWEEPS_PER_SAFEGUARD,
    ...(r && { resume: (residual: Vector) => assign(r, residual) }),
    advance() {
      const block = next();
      if (block.isIndefinite) return { steps: 1, event: 'breakdown' };
      const c = segment(room, 0, block.p.list.length);
      clear(c);
      if (r) addBlockProduct(backend, c, block.p, r);
      else addResidual(c, block);
      sum += innerProduct(c, c).re;

      const [direction, y] = block.solve(c);
      addBlockAdjoint(backend, x, direction, y, relaxation);
      if (r) addBlockAdjoint(backend, r, block.p, y, -relaxation);
      if (momentum) addBlockAdjoint(backend, momentum.velocity, direction, y, relaxation);
      momentum?.carry(x);
      if (r || ++steps % sweep > 0) return { steps: 1 };
      const estimate = Math.sqrt(sum * toSquaredNorm);
      momentum?.observe(sum);
      sum = 0;
      return { steps: 1, estimate };
    },
  };
};

export const sketchAndProject: Engine = (system, settings, absolute) =>
  (settings.hadamard ? mixed(plain) : plain)(system, settings, absolute);
