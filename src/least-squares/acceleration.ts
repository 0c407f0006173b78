/**
 * What turns block Kaczmarz and randomized Newton into Kaczmarz++ and CD++: mixing by a randomized Hadamard transform,
 * a cache of factored blocks, and momentum that tunes itself. Dereziński, Needell, Rebrova and Yang, "Randomized
 * Kaczmarz methods with beyond-Krylov convergence", algorithms 1 and 3.
 */
import type { Vector } from '../dense/arrays.js';
import { assign, clear, partsOf, segment, shaped } from '../dense/arrays.js';
import { complex } from '../dense/complex.js';
import type { VectorSpace } from '../krylov/space.js';
import { addScaled, copy } from '../krylov/space.js';
import { countWork } from '../krylov/work.js';
import { Seed } from '../random/seed.js';
import { hadamardTransform, hermitianHadamardTransform } from '../sparse/hadamard.js';
import { forEachEntry } from '../sparse/matrix.js';
import { allocateVector } from '../sparse/vector-space.js';
import type { Engine } from './iteration.js';
import { uniformIndex } from './selectors.js';
import { nextPowerOfTwo, randomSigns } from './sketches.js';
import { System } from './system.js';

const CACHE_BYTES = 2 ** 29;

/** Step t factors a new block with probability (N/s) ln N / t, and else takes an old one. A full cache evicts at random. */
export function withFactorCache<Block>(
  fresh: () => Block,
  size: number,
  blockSize: number,
  blockBytes: number,
  random: () => number,
): () => Block {
  const [cache, capacity] = [[] as Block[], Math.max(1, Math.floor(CACHE_BYTES / blockBytes))];
  let step = 0;
  return () => {
    const isNew = step++ * random() <= (size / blockSize) * Math.log(size);
    if (!isNew && cache.length > 0) return cache[uniformIndex(cache.length, random)];
    return (cache[cache.length < capacity ? cache.length : uniformIndex(capacity, random)] = fresh());
  };
}

/** Beyond this growth of the squared residual, the momentum is taken to be too strong. */
const OVERSHOOT = 100;

/** With the step w:  m ← (m + w)(1 − ρ)/(1 + ρ),  x ← x + w + η m.  ρ follows the rate of convergence. */
export class Momentum {
  /** The caller adds each step to this and to x. */
  readonly velocity: Vector;
  private rho = 0;
  private meanRatio = 0;
  private checkpoints = 0;
  private earlier: number | undefined;
  private least = Infinity;

  constructor(
    private readonly space: VectorSpace<Vector>,
    private eta: number,
    private readonly window: number,
  ) {
    this.velocity = space.create();
  }

  carry(x: Vector): void {
    const { space, velocity, rho, eta } = this;
    copy(space, velocity, velocity, (1 - rho) / (1 + rho));
    addScaled(space, x, complex(eta), velocity);
    countWork(3 * space.dimension * partsOf(x).length);
  }

  /** Takes the sum of the squared block residuals of each window of steps. Every second one is a checkpoint. */
  observe(sum: number): void {
    if (sum > OVERSHOOT * this.least) {
      [this.eta, this.least] = [this.eta / 2, sum];
      clear(this.velocity);
    }
    this.least = Math.min(this.least, sum);
    const { earlier } = this;
    this.earlier = earlier === undefined ? sum : undefined;
    if (!earlier) return;
    const i = ++this.checkpoints;
    const kept = Math.exp(Math.log(i) ** 2 - Math.log(i + 1) ** 2);
    this.meanRatio = kept * this.meanRatio + (1 - kept) * Math.min(1, sum / earlier);
    this.rho = 1 - this.meanRatio ** (1 / this.window);
  }
}

/** Runs the engine on Q A x = Q b, or for a definite A on Q A Qᵀ (Q x) = Q b, with Q = H D / √N on zero-padded rows. */
export function mixed(engine: Engine): Engine {
  return (system, settings) => {
    const { backend, matrix, rows, complex: complexValued } = system;
    const [size, bothSides] = [nextPowerOfTwo(rows), settings.side === 'spd'];
    const signs = randomSigns(size, (settings.seed ?? Seed.of(1)).for('signs').stream()).map(
      (sign) => sign / Math.sqrt(size),
    );
    const columns = bothSides ? size : system.columns;
    const a = shaped(size, columns, allocateVector(backend, size * columns, complexValued));
    partsOf(matrix).forEach((part, p) => {
      const out = partsOf(a)[p];
      forEachEntry(matrix, (i, j, k) => (out[i * columns + j] += part[k] * signs[i] * (bothSides ? signs[j] : 1)));
    });
    (bothSides ? hermitianHadamardTransform : hadamardTransform)(backend, a);
    const begin = engine(System.of(backend, a), settings);

    const flipSigns = (v: Vector): void =>
      partsOf(v).forEach((part) => part.forEach((x, i) => (part[i] = x * signs[i])));
    const transformed = (v: Vector): Vector => {
      const out = allocateVector(backend, size, complexValued);
      assign(out, v);
      flipSigns(out);
      hadamardTransform(backend, shaped(size, 1, out));
      return out;
    };
    return (task) => {
      const x = bothSides ? transformed(task.x) : task.x;
      const iteration = begin({ ...task, x, b: transformed(task.b) });
      if (!bothSides) return iteration;
      const back = allocateVector(backend, size, complexValued);
      const publish = (): void => {
        assign(back, x);
        hadamardTransform(backend, shaped(size, 1, back));
        flipSigns(back);
        assign(task.x, segment(back, 0, rows));
      };
      return { ...iteration, publish };
    };
  };
}
