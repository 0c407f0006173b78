/**
 * The one hierarchy type and its cycles. On each level: relax, restrict the residual, solve for the correction on the
 * next level from zero, interpolate it, relax. A V-cycle visits the next level once and a W-cycle twice; an F-cycle
 * follows an F-cycle there by a V-cycle. Briggs, Henson and McCormick, "A multigrid tutorial", chapter 3.
 * A second visit squares the error of the first, so a level whose own cycle diverges fast gets only one.
 */
import { lazy, sum, tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { clear, isComplex, partsOf } from '../dense/arrays.js';
import { complex, ONE } from '../dense/complex.js';
import { lengthOf } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import { addScaled, dot } from '../krylov/space.js';
import { luSolver } from '../sparse/lu.js';
import { storedEntries } from '../sparse/matrix.js';
import { productWith } from '../sparse/products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { allocateVector, vectorSpace } from '../sparse/vector-space.js';
import type { Improvement, Level, Parts, Relaxation, Transfer } from './parts.js';
import { pointsMarked } from './parts.js';

/** The most unknowns for which a dense factorisation or a dense reference method is tried. */
export const DENSE_LIMIT = 2500;
/** Where coarsening ends early, relaxation suffices, or nothing better is at hand. */
const SWEEPS_ON_A_LARGE_LAST_LEVEL = 2;

type Shape = Parts['cycle'];

interface Stage {
  /** With `fromZero`, x is overwritten. */
  run(x: Vector, b: Vector, shape: Shape, fromZero: boolean): void;
  /** Matrix entries read by one run. */
  work(shape: Shape): number;
  readonly mirrored: boolean;
  readonly exact: boolean;
}

/** @internal */
export function newVector({ backend, matrix }: Level): Vector {
  return allocateVector(backend, matrix.rows, isComplex(matrix));
}

function directStage(level: Level): Stage {
  const { backend, matrix, scales, depth } = level;
  const solve = luSolver(backend, matrix, depth > 0 ? scales : undefined);
  const [a, r] = [productWith(backend, matrix), newVector(level)];
  const space = vectorSpace(backend, matrix.rows, isComplex(matrix));
  return {
    run(x, b, _, fromZero) {
      if (fromZero) return solve(x, b);
      a(r, x, -1, b);
      solve(r, r);
      addScaled(space, x, ONE, r);
    },
    work: () => matrix.rows ** 2,
    mirrored: true,
    exact: true,
  };
}

function relaxedStage({ backend, matrix }: Level, sweeps: number): Stage {
  const sweep = gaussSeidelSweep(backend, matrix);
  return {
    run(x, b, _, fromZero) {
      if (fromZero) clear(x);
      for (let k = 0; k < sweeps; k++) sweep(x, b, k % 2 === 0 ? 'forward' : 'backward');
    },
    work: () => sweeps * storedEntries(matrix),
    mirrored: sweeps % 2 === 0,
    exact: false,
  };
}

function withGain(stage: Stage, gain: Improvement | undefined): Stage {
  if (!gain) return stage;
  return {
    ...stage,
    run(x, b, shape, fromZero) {
      stage.run(x, b, shape, fromZero);
      gain(x, b);
    },
  };
}

/** One sweep solves for F points that are coupled to C points alone, and the correction keeps them solved. */
function eliminatingSweep({ backend, matrix }: Level, transfer: Transfer): Relaxation {
  const [sweep, fine] = [gaussSeidelSweep(backend, matrix), pointsMarked(transfer, 0)];
  return { pre: (x, b) => void sweep(x, b, fine), mirrored: true, work: storedEntries(matrix) / 2 };
}

type Correct = (x: Vector, b: Vector, coarseX: Vector) => void;

/**
 * x and the interpolated correction e are smoothed apart, and x gains e Re(eᴴ r) / eᴴ A e: Kahl, "Adaptive algebraic
 * multigrid for lattice QCD computations", algorithm 5.
 */
function optimallyWeighted(level: Level, { interpolation }: Transfer, post: Relaxation['post']): Correct {
  const { backend, matrix } = level;
  const [a, interpolate] = [matrix, interpolation].map((m) => productWith(backend, m));
  const [space, [e, r, zero]] = [
    vectorSpace(backend, matrix.rows, isComplex(matrix)),
    [level, level, level].map(newVector),
  ];
  return (x, b, coarseX) => {
    interpolate(e, coarseX);
    post?.(x, b);
    post?.(e, zero);
    a(r, e);
    const energy = dot(space, e, r).re;
    a(r, x, -1, b);
    addScaled(space, x, complex(energy === 0 ? 1 : dot(space, e, r).re / energy), e);
  };
}

/** The square of this factor leaves ten digits. Below it, the second visit does more for the other modes than it harms. */
const DIVERGENCE = { cycles: 3, factor: 1000 };

/**
 * The last level of a matrix that is not Hermitian can have an eigenvalue near zero by chance, and overcorrects that mode.
 * A Krylov method removes it in a step or two, unless squaring on every level has buried all other modes in rounding.
 */
function diverges(level: Level, stage: Stage, shape: Shape): boolean {
  const [error, zero, uniform] = [newVector(level), newVector(level), level.seed.for(level.depth, 'growth').stream()];
  for (const part of partsOf(error)) for (let i = 0; i < part.length; i++) part[i] = uniform() - 0.5;
  const lengths = tabulate(DIVERGENCE.cycles, () => (stage.run(error, zero, shape, false), lengthOf(error)));
  return lengths[DIVERGENCE.cycles - 1] > DIVERGENCE.factor * lengths[DIVERGENCE.cycles - 2];
}

function correctingStage(level: Level, transfer: Transfer, parts: Parts, next: Level, coarse: Stage): Stage {
  const operators = [level.matrix, transfer.restriction, transfer.interpolation];
  const [a, restrict, interpolate] = operators.map((matrix) => productWith(level.backend, matrix));
  const { eliminates } = transfer;
  const { pre, post, mirrored = false, work = 0 } = (eliminates ? eliminatingSweep : parts.smoother)(level, transfer);
  const isWeighted = parts.optimalWeight === true && !eliminates;
  const correct: Correct = isWeighted
    ? optimallyWeighted(level, transfer, post)
    : (x, b, below) => {
        interpolate(x, below, 1, x);
        post?.(x, b);
      };
  const ownWork =
    sum(operators.map(storedEntries)) + (isWeighted ? 1.5 * work + 2 * storedEntries(level.matrix) : work);
  const [r, coarseX, coarseB] = [level, next, next].map(newVector);
  const isVisitedOnce =
    parts.cycle === 'v' || coarse.exact || eliminates || (!next.hermitian && diverges(next, coarse, parts.cycle));
  const visits = (shape: Shape): Shape[] =>
    shape === 'v' || isVisitedOnce ? [shape] : [shape, shape === 'w' ? 'w' : 'v'];
  return {
    run(x, b, shape, fromZero) {
      if (fromZero) clear(x);
      pre?.(x, b);
      const needsResidual = pre !== undefined || !fromZero;
      if (needsResidual) a(r, x, -1, b);
      restrict(coarseB, needsResidual ? r : b);
      visits(shape).forEach((inner, k) => coarse.run(coarseX, coarseB, inner, k === 0));
      correct(x, b, coarseX);
    },
    work: (shape) => ownWork + sum(visits(shape).map((inner) => coarse.work(inner))),
    mirrored: mirrored && coarse.mirrored && !isWeighted,
    exact: false,
  };
}

function withScaling(level: Level, stage: Stage): Stage {
  if (!level.scaling) return stage;
  const [scale, scaledB] = [productWith(level.backend, level.scaling), newVector(level)];
  return {
    ...stage,
    run(x, b, shape, fromZero) {
      scale(scaledB, b);
      stage.run(x, scaledB, shape, fromZero);
    },
    mirrored: false,
  };
}

export interface HierarchySummary {
  readonly levels: readonly { readonly unknowns: number; readonly entries: number }[];
  /** Σ n_l / n_0. */
  readonly gridComplexity: number;
  /** Σ nnz_l / nnz_0. */
  readonly operatorComplexity: number;
  /** The entries that one cycle reads, in relaxation, residuals and transfers, over nnz_0. */
  readonly cycleComplexity: number;
  readonly lastLevel: 'direct' | 'relaxed';
}

export function describeHierarchy(summary: HierarchySummary): string {
  const line = (cells: (string | number)[]): string =>
    cells.map((cell, k) => String(cell).padStart(k ? 11 : 5)).join('');
  const [grid, operator, cycle] = [summary.gridComplexity, summary.operatorComplexity, summary.cycleComplexity].map(
    (x) => x.toFixed(2),
  );
  return [
    line(['level', 'unknowns', 'entries', 'per row']),
    ...summary.levels.map(({ unknowns, entries }, l) => line([l, unknowns, entries, (entries / unknowns).toFixed(1)])),
    `complexity: grid ${grid}, operator ${operator}, cycle ${cycle}; last level ${summary.lastLevel}`,
  ].join('\n');
}

export class Hierarchy {
  private readonly top: Stage;
  private readonly last: Stage;
  private readonly iteration: Improvement | undefined;
  /** Whether `precondition` is Hermitian, given a Hermitian matrix and R = Pᴴ. @internal */
  readonly mirrored: boolean;

  /** @internal */
  constructor(
    readonly levels: readonly Level[],
    /** @internal */
    readonly parts: Parts,
  ) {
    const coarsest = levels[levels.length - 1];
    const sweeps = parts.coarsestSweeps ?? (coarsest.matrix.rows > DENSE_LIMIT ? SWEEPS_ON_A_LARGE_LAST_LEVEL : 0);
    if (sweeps === 0 && coarsest.matrix.rows > DENSE_LIMIT) {
      const sizes = `at most ${DENSE_LIMIT} unknowns, and the last level has ${coarsest.matrix.rows}`;
      throw new InputError(`the direct solver takes ${sizes}; allow more levels, or leave --coarsest-sweeps out`);
    }
    this.last = sweeps > 0 ? relaxedStage(coarsest, sweeps) : directStage(coarsest);
    const gain = levels.length > 1 && this.last.exact ? parts.lastLevelGain?.(levels) : undefined;
    this.top = levels.reduceRight(
      (below, level, l) => {
        const { transfer } = level;
        return withScaling(level, transfer ? correctingStage(level, transfer, parts, levels[l + 1], below) : below);
      },
      withGain(this.last, gain),
    );
    this.iteration = parts.iteration?.(levels);
    this.mirrored = this.top.mirrored && parts.cycle !== 'f' && !this.iteration;
  }

  private requireFit(...vectors: Vector[]): void {
    const { matrix } = this.levels[0];
    const fits = ({ re, im }: Vector): boolean =>
      re instanceof Float64Array && re.length === matrix.rows && im?.length === (matrix.im && matrix.rows);
    if (vectors.every(fits)) return;
    const form = isComplex(matrix) ? '{ re, im }' : '{ re }';
    throw new InputError(`a cycle takes vectors ${form} of Float64Arrays with ${matrix.rows} entries`);
  }

  /** One cycle on A x = b, in place. */
  cycle(x: Vector, b: Vector): void {
    this.requireFit(x, b);
    if (this.iteration) this.iteration(x, b);
    else this.top.run(x, b, this.parts.cycle, false);
  }

  /** out ≈ A⁻¹ r: one cycle from zero. */
  precondition(out: Vector, r: Vector): void {
    this.requireFit(out, r);
    this.top.run(out, r, this.parts.cycle, true);
  }

  readonly summary = lazy((): HierarchySummary => {
    const levels = this.levels.map(({ matrix }) => ({ unknowns: matrix.rows, entries: storedEntries(matrix) }));
    const complexity = (key: 'unknowns' | 'entries'): number => sum(levels.map((level) => level[key])) / levels[0][key];
    return {
      levels,
      gridComplexity: complexity('unknowns'),
      operatorComplexity: complexity('entries'),
      cycleComplexity: this.top.work(this.parts.cycle) / levels[0].entries,
      lastLevel: this.last.exact ? 'direct' : 'relaxed',
    };
  });

  toString(): string {
    return describeHierarchy(this.summary());
  }
}
