/** Smoothers, made of the sweeps and products of src/sparse. */
import { memoize, sum } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { kernel } from '../kernel/kernel.js';
import { copy, dot } from '../krylov/space.js';
import { columnSweeps } from '../sparse/column-sweep.js';
import { diagonalMatrix, storedEntries } from '../sparse/matrix.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { productWith } from '../sparse/products.js';
import type { RowOrder, Sweep } from '../sparse/sweeps.js';
import { jacobiSweep } from '../sparse/jacobi.js';
import { gaussSeidelSweep, kaczmarzSweep } from '../sparse/sweeps.js';
import { entries, inverseOrZero, targetFor } from '../sparse/traced.js';
import { newVector } from './hierarchy.js';
import type { DIRECTIONS, SWEEP_ORDERS } from './names.js';
import type { Improvement, Level, Relaxation, Smoother, Splitting } from './parts.js';
import { pointsMarked } from './parts.js';
import { normalised, randomVector, spaceOf } from './test-vectors.js';

type Direction = (typeof DIRECTIONS)[number];

export interface SmootherOptions {
  readonly preSweeps?: number | undefined;
  readonly postSweeps?: number | undefined;
  /** ω, by which each step is multiplied. */
  readonly weight?: number | undefined;
}

export interface SweepOptions extends SmootherOptions {
  readonly sweepOrder?: (typeof SWEEP_ORDERS)[number] | undefined;
  /** A backward sweep takes the points in the reverse of `sweepOrder`. */
  readonly preDirection?: Direction | undefined;
  readonly postDirection?: Direction | undefined;
}

const invertKernel = memoize((backend: Backend, complex: boolean) =>
  kernel(
    'invert_entries',
    targetFor(backend, 'sparse'),
    { x: entries(complex), out: entries(complex) },
    (i, { x, out }) =>
      out.set(
        i,
        x
          .at(i)
          .conj()
          .scale(inverseOrZero(x.at(i).abs2())),
      ),
  ),
);

/** 1 / a_ii, from the diagonal that the level holds already. */
function divisorsOf(level: Level): Vector {
  const [{ backend, diagonal }, out] = [level, newVector(level)];
  invertKernel(backend, isComplex(diagonal))(out.re.length, { x: diagonal, out });
  return out;
}

function repeated(count: number, step: Improvement): Improvement | undefined {
  if (count === 0) return undefined;
  return (x, b) => {
    for (let k = 0; k < count; k++) step(x, b);
  };
}

export function rowOrder(
  { sweepOrder = 'natural' }: SweepOptions,
  splitting: Splitting,
  direction: Direction,
): RowOrder {
  if (sweepOrder === 'natural') return direction;
  const [first, second] = (sweepOrder === 'c-f' ? ([1, 0] as const) : ([0, 1] as const)).map((mark) =>
    pointsMarked(splitting, mark),
  );
  const order = new Int32Array(splitting.coarse.length);
  order.set(first);
  order.set(second, first.length);
  return direction === 'forward' ? order : order.reverse();
}

function sweeping(sweep: Sweep, work: number, splitting: Splitting, options: SweepOptions): Relaxation {
  const { preSweeps = 1, postSweeps = 1, preDirection = 'forward', postDirection = 'backward', weight } = options;
  const [down, up] = [preDirection, postDirection].map((direction) => rowOrder(options, splitting, direction));
  return {
    pre: repeated(preSweeps, (x, b) => sweep(x, b, down, weight)),
    post: repeated(postSweeps, (x, b) => sweep(x, b, up, weight)),
    mirrored: preSweeps === postSweeps && preDirection !== postDirection,
    work: (preSweeps + postSweeps) * work,
  };
}

export function gaussSeidel(options: SweepOptions = {}): Smoother {
  return (level, splitting) => {
    const { backend, matrix } = level;
    const sweep = gaussSeidelSweep(backend, matrix, isComplex(matrix), divisorsOf(level));
    return sweeping(sweep, storedEntries(matrix), splitting, options);
  };
}

/** Converges for every consistent system, indefinite ones too. */
export function kaczmarz(options: SweepOptions = {}): Smoother {
  return ({ backend, matrix }, splitting) => ({
    ...sweeping(kaczmarzSweep(backend, matrix), 2 * storedEntries(matrix), splitting, options),
    mirrored: false,
  });
}

/** Gauss-Seidel on the normal equations, which never raises the residual. */
export function columnKaczmarz(options: SweepOptions = {}): Smoother {
  const { preSweeps = 1, postSweeps = 1, preDirection = 'forward', postDirection = 'backward', weight } = options;
  return ({ backend, matrix }, splitting) => {
    const sweeps = columnSweeps(backend, matrix);
    const leg = (count: number, direction: Direction): Improvement | undefined => {
      const order = rowOrder(options, splitting, direction);
      return count === 0 ? undefined : (x, b) => sweeps(x, b, count, order, weight);
    };
    const passes = sum([preSweeps, postSweeps].map((count) => count && 2 * count + 1));
    return {
      pre: leg(preSweeps, preDirection),
      post: leg(postSweeps, postDirection),
      work: passes * storedEntries(matrix),
    };
  };
}

const POWER_STEPS = 10;

/** 1 / ‖A‖, from the power method on Aᴴ A. */
export function richardsonWeight(level: Level): number {
  const { backend, matrix } = level;
  const [a, back] = [matrix, compiledAdjoint(backend, matrix)].map((m) => productWith(backend, m));
  const [space, x, image] = [spaceOf(level), randomVector(level, 'power method'), newVector(level)];
  let square = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    a(image, normalised(space, x));
    square = Math.sqrt(back(x, image));
  }
  return 1 / Math.sqrt(square);
}

/** x += ω (b − A x) / ‖A‖. */
export function richardson({ preSweeps = 1, postSweeps = 1, weight = 1 }: SmootherOptions = {}): Smoother {
  return (level) => {
    const divisors = newVector(level);
    divisors.re.fill(richardsonWeight(level));
    return jacobiOn(level, undefined, { preSweeps, postSweeps, weight }, divisors);
  };
}

/** 4 / (3 ρ(D⁻¹A)), which damps the upper half of the spectrum best. ρ comes from the power method, in the norm of |D|. */
export function jacobiWeight(level: Level): number {
  const { backend, matrix } = level;
  const [a, divide] = [matrix, diagonalMatrix(divisorsOf(level))].map((m) => productWith(backend, m));
  const [space, x, image] = [spaceOf(level), randomVector(level, 'power method'), newVector(level)];
  let radius = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    a(image, x);
    divide(x, image);
    const { re, im } = dot(space, x, image);
    radius = Math.sqrt(Math.hypot(re, im)) || 1;
    copy(space, x, x, 1 / radius);
  }
  return 4 / (3 * radius);
}

function jacobiOn(
  level: Level,
  rows: Int32Array | undefined,
  options: SmootherOptions,
  divisors = divisorsOf(level),
): Relaxation {
  const [{ backend, matrix }, { preSweeps = 0, postSweeps = 0, weight }] = [level, options];
  const sweep = jacobiSweep(backend, matrix, divisors);
  const step = (x: Vector, b: Vector): void => sweep(x, b, rows, weight);
  let work = rows ? 0 : storedEntries(matrix);
  for (let k = 0; rows && k < rows.length; k++) work += matrix.rowStart[rows[k] + 1] - matrix.rowStart[rows[k]];
  return {
    pre: repeated(preSweeps, step),
    post: repeated(postSweeps, step),
    mirrored: preSweeps === postSweeps && !rows,
    work: (preSweeps + postSweeps) * work,
  };
}

export function jacobi({ preSweeps = 1, postSweeps = 1, weight }: SmootherOptions = {}): Smoother {
  return (level) => jacobiOn(level, undefined, { preSweeps, postSweeps, weight: weight ?? jacobiWeight(level) });
}

/** Jacobi on the F points alone. */
export function fJacobi({ preSweeps = 0, postSweeps = 2, weight = 1 }: SmootherOptions = {}): Smoother {
  return (level, splitting) => jacobiOn(level, pointsMarked(splitting, 0), { preSweeps, postSweeps, weight });
}
