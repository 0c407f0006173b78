/** Multigrid Monte Carlo as programs call it: every argument is checked, and the back end is chosen. */
import { GridLevels } from '../amg/grid-levels.js';
import { requireSolvable } from '../amg/matrix-checks.js';
import type { MonteCarloCycle } from '../amg/monte-carlo.js';
import { monteCarloCycle, siteUpdates } from '../amg/monte-carlo.js';
import type { Level } from '../amg/parts.js';
import { partsFor } from '../amg/presets.js';
import { descend, finestLevel } from '../amg/setup.js';
import { surveyOf } from '../amg/survey.js';
import { product } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import { lengthOf } from '../dense/vector-algebra.js';
import { InputError, RunError } from '../errors.js';
import { formatExtents } from '../lattice/geometry.js';
import { Seed } from '../random/seed.js';
import type { Matrix, SparseMatrix } from '../sparse/matrix.js';
import { toSparse } from '../sparse/matrix.js';
import { DEFAULT_SEED } from './chain.js';
import type { Controls } from './job.js';
import { Job } from './job.js';
import * as type from './option-types.js';
import type { ValuesOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions, usable } from './parse-options.js';

const { seed, backend, threads } = COMMAND_OPTIONS.generate;
const OPTIONS = {
  grid: type.option(type.sequence(type.integer(1)), 'the extents, with the first axis fastest'),
  periodic: type.option(type.flag, 'whether the grid is a torus'),
  interpolation: type.option(type.choice('linear', 'constant'), 'between the levels of a grid'),
  cycleIndex: type.option(type.integer(1, 1000), 'how often a level visits the next'),
  maxLevels: type.option(type.integer(1), '1 gives plain sweeps'),
  seed,
  backend,
  threads,
};

export type GaussianOptions = ValuesOf<typeof OPTIONS> & Pick<Controls, 'onWarning'>;

/** Of the last level in one cycle. Each may leave a number. */
const MAX_VISITS = 1e7;

function realSquare(given: Partial<Matrix> | null | undefined): SparseMatrix {
  if (given?.kind !== 'sparse' && given?.kind !== 'dense')
    throw new InputError(
      'the weight needs a matrix; make it with sparseMatrix, readMatrix or gallery of quarkgrid/amg',
    );
  const { rows, columns } = given;
  if (rows !== columns) throw new InputError(`the matrix is ${rows} × ${columns}; give a square one`);
  const matrix = toSparse(given as Matrix);
  if (isComplex(matrix)) throw new InputError('the matrix is complex; give the real one that acts on both parts');
  requireSolvable(matrix);
  return matrix;
}

function gridOf({ grid, periodic, interpolation }: GaussianOptions, rows: number): GridLevels | undefined {
  if (grid === undefined) {
    if ((periodic ?? interpolation) === undefined) return undefined;
    throw new InputError(`${interpolation ? 'interpolation' : 'periodic'} does nothing on its own; add the grid`);
  }
  const extents = [grid].flat();
  if (product(extents) !== rows) {
    throw new InputError(
      `the grid ${formatExtents(extents)} has ${product(extents)} points, and the matrix ${rows} rows; give the extents of its unknowns`,
    );
  }
  return new GridLevels({ extents, periodic: periodic ?? false, interpolation: interpolation ?? 'linear' });
}

const NOT_DEFINITE = 'the matrix is not positive definite, so the weight has no finite integral; add to its diagonal';

function requirePositiveDiagonal({ diagonal }: Level): void {
  if (!diagonal.re.every((entry) => entry > 0)) throw new InputError(NOT_DEFINITE);
}

function requireWeight(finest: Level): void {
  requirePositiveDiagonal(finest);
  const { hermitian, annihilatesConstants } = surveyOf(finest);
  if (!hermitian) throw new InputError('the matrix is not symmetric; give (A + Aᵀ)/2, which has the same weight');
  if (annihilatesConstants)
    throw new InputError('the rows of the matrix sum to zero, so nothing holds the constant field; add a mass term');
}

/** A Markov chain of real fields u with the weight exp(−uᵀAu/2). It starts from zero. */
export class GaussianSampler {
  /** The present u. Each cycle changes it in place. */
  readonly field: Float64Array;
  /** The heat-bath steps of one cycle, on all levels. */
  readonly siteUpdates: number;
  private readonly cycle: MonteCarloCycle;
  private readonly seed: Seed;
  private cycles = 0;

  /** A is symmetric and positive definite, and must not change while the sampler is in use. */
  constructor(a: Matrix, settings: GaussianOptions = {}) {
    const { onWarning, ...given } = usable(settings);
    const [matrix, options] = [realSquare(a), checkOptions(OPTIONS, given)];
    const [grid, { cycleIndex = 1, maxLevels = Infinity }] = [gridOf(options, matrix.rows), options];
    const { backend } = new Job(options, { ...(onWarning && { onWarning }) });
    this.seed = Seed.of(options.seed ?? DEFAULT_SEED).for('gaussian field');
    const finest = finestLevel(matrix, { backend, seed: this.seed, vectors: [], blockSize: 1 });
    requireWeight(finest);
    const parts = grid?.parts() ?? partsFor('ruge-stueben', { coarsestSize: 1 });
    const levels = descend(finest, { ...parts, maxLevels });
    levels.forEach(requirePositiveDiagonal);
    if (cycleIndex ** (levels.length - 1) > MAX_VISITS) {
      throw new InputError(
        `a cycle of index ${cycleIndex} would visit the last of ${levels.length} levels more than ${MAX_VISITS} times; give a smaller cycleIndex`,
      );
    }
    this.field = new Float64Array(matrix.rows);
    this.siteUpdates = siteUpdates(levels, cycleIndex);
    this.cycle = monteCarloCycle(levels, cycleIndex);
  }

  private step(weights?: Float64Array): number[] {
    const sums = this.cycle({ re: this.field }, this.seed.for(this.cycles++), weights && { re: weights });
    if (!Number.isFinite(lengthOf({ re: this.field }))) throw new RunError(`the field has overflowed: ${NOT_DEFINITE}`);
    return sums;
  }

  /** Runs one cycle, and returns `field`. */
  update(): Float64Array {
    this.step();
    return this.field;
  }

  /** Runs one cycle, and returns Σ w_i u_i as it was at each visit to the coarsest level. By default w is 1. */
  coarseSums(weights: ArrayLike<number> = this.field.map(() => 1)): number[] {
    const w = Float64Array.from(weights);
    if (w.length !== this.field.length || !w.every(Number.isFinite))
      throw new InputError(`the weights must be ${this.field.length} finite numbers; give one for each unknown`);
    return this.step(w);
  }
}
