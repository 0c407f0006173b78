/**
 * Convergence factors, measured and predicted. Each comes from iterating on A e = 0 from a random start.
 * The predictions judge the finest level's C points and interpolation: Brannick, Cao, Kahl, Falgout and Hu, "Optimal
 * interpolation and compatible relaxation in classical algebraic multigrid", eqs. (3.5) and (3.6), and Brannick and
 * Falgout, "Compatible relaxation and coarsening in algebraic multigrid", eq. (5.9).
 */
import { tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex, partsOf, zeroVector } from '../dense/arrays.js';
import { ONE } from '../dense/complex.js';
import { InputError } from '../errors.js';
import { preconditionedCg } from '../krylov/cg.js';
import { approximateInverse } from '../krylov/solver.js';
import { addScaled, norm2 } from '../krylov/space.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { diagonalMatrix } from '../sparse/matrix.js';
import { congruence, selection, sparseProduct } from '../sparse/matrix-products.js';
import { operatorOf, productWith } from '../sparse/products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { gaussSeidelSweep, inverseDiagonal } from '../sparse/sweeps.js';
import type { Hierarchy } from './hierarchy.js';
import { newVector } from './hierarchy.js';
import type { EstimateName } from './names.js';
import { optimalFactor } from './optimal.js';
import type { Improvement, Level, Transfer } from './parts.js';
import { pointsMarked } from './parts.js';
import type { SweepOptions } from './smoothers.js';
import { energyOn, normalised, randomVector, spaceOf } from './test-vectors.js';

/** Below this share of its 2-norm's worth, the energy of a vector is rounding: only a null vector is left of it. */
const NO_ENERGY = 1e-15;
const INDEFINITE = 1e-8;

/** The last ratio of norms: of A-norms if the matrix is Hermitian. `e` is renormalised before each step. */
function lastRatio(level: Level, steps: number, step: (e: Vector) => void, e = randomVector(level, 'factor')): number {
  const [space, { hermitian }] = [spaceOf(level), level];
  const square = hermitian ? energyOn(level) : (v: Vector): number => norm2(space, v);
  const floor = hermitian ? energyOn(level, diagonalMatrix({ re: level.scales })) : (): number => 0;
  let ratio = 0;
  normalised(space, e, square(e));
  for (let k = 0; k < steps; k++) {
    step(e);
    const after = square(e);
    if (after < -INDEFINITE * floor(e))
      throw new InputError('this estimate needs a definite matrix, and this one is not; leave --estimate out');
    if (!(after > NO_ENERGY * floor(e))) return after === 0 ? 0 : ratio;
    ratio = Math.sqrt(after);
    normalised(space, e, after);
  }
  return ratio;
}

/** e ← e − M A e, for the cycle M. */
function errorStep(hierarchy: Hierarchy): (e: Vector) => void {
  const [level] = hierarchy.levels;
  const [a, space, r, correction] = [
    productWith(level.backend, level.matrix),
    spaceOf(level),
    newVector(level),
    newVector(level),
  ];
  return (e) => {
    if (!hierarchy.parts.iteration) return hierarchy.cycle(e, r);
    a(r, e, -1);
    hierarchy.precondition(correction, r);
    addScaled(space, e, ONE, correction);
  };
}

/** The factor by which one cycle reduces the error in the end. */
export function convergenceFactor(hierarchy: Hierarchy, cycles = 50): number {
  return lastRatio(hierarchy.levels[0], cycles, errorStep(hierarchy));
}

/**
 * From four successive squared norms, taken to be those of two decaying modes: Brezina and others, "Relaxation-corrected
 * bootstrap algebraic multigrid", eqs. (17) to (22). Where that model gives no factor below 1, the last ratio serves.
 */
export function extrapolatedFactor([c0, c1, c2, c3]: readonly number[]): number {
  const determinant = c0 * c2 - c1 * c1;
  const [gamma, delta] = [(c0 * c3 - c1 * c2) / determinant, (c1 * c3 - c2 * c2) / determinant];
  const root = gamma / 2 + Math.sqrt(gamma ** 2 / 4 - delta);
  const isSound = determinant > 1e-10 * c1 * c1 && root > 0 && root < 1;
  return Math.sqrt(isSound ? root : c2 > 0 ? c3 / c2 : 0);
}

/** Four test cycles, the factor that they suggest in the 2-norm and in the A-norm, and the error that they leave. */
export function testCycles(
  hierarchy: Hierarchy,
  label: string | number = 'estimate',
): { factor: number; inEnergy: number; error: Vector } {
  const [level] = hierarchy.levels;
  const [error, space, step] = [randomVector(level, 'test cycles', label), spaceOf(level), errorStep(hierarchy)];
  const energy = energyOn(level);
  const squares = tabulate(4, () => {
    step(error);
    return [norm2(space, error), energy(error)];
  });
  const [factor, inEnergy] = [0, 1].map((norm) => extrapolatedFactor(squares.map((pair) => pair[norm])));
  return { factor, inEnergy, error: normalised(space, error) };
}

function firstTransfer({ levels: [level] }: Hierarchy): [Level, Transfer] {
  if (!level.transfer)
    throw new InputError('this estimate judges the first coarse level, and there is none; lower --coarsest-size');
  if (!level.hermitian) throw new InputError('this estimate holds only for a Hermitian matrix; ask for "factor"');
  return [level, level.transfer];
}

/** The A-norm of one Gauss-Seidel sweep over the F points: the root of the rate of symmetric sweeps. */
function crRate(hierarchy: Hierarchy): number {
  const [level, splitting] = firstTransfer(hierarchy);
  const [sweep, zero, e] = [gaussSeidelSweep(level.backend, level.matrix), newVector(level), randomVector(level, 'cr')];
  const orders = [pointsMarked(splitting, 0), pointsMarked(splitting, 0).reverse()];
  for (const part of partsOf(e)) for (const i of pointsMarked(splitting, 1)) part[i] = 0;
  return Math.sqrt(lastRatio(level, 200, (v) => orders.forEach((order) => sweep(v, zero, order)), e));
}

/** x ≈ M⁻¹ b by CG, preconditioned with the diagonal. */
function inverseByCg({ backend }: Level, m: SparseMatrix, maxIterations: number): Improvement {
  const method = preconditionedCg(operatorOf(backend, diagonalMatrix(inverseDiagonal(m))).apply);
  const inverse = approximateInverse(operatorOf(backend, m), method, { tolerance: 1e-8, maxIterations });
  return (x, b) => inverse([x], [b]);
}

/** out = B G⁻¹ Bᴴ v + keep · out, with `inner` for G⁻¹ and a sign for the first term. */
function sandwich(
  { backend }: Level,
  b: SparseMatrix,
  inner: Improvement,
): (out: Vector, v: Vector, sign: number, keep: number) => void {
  const [there, back] = [compiledAdjoint(backend, b), b].map((m) => productWith(backend, m));
  const [c, y] = tabulate(2, () => zeroVector(b.columns, isComplex(b)));
  return (out, v, sign, keep) => {
    there(c, v);
    inner(y, c);
    back(out, y, sign, out, keep);
  };
}

/** Predicts the two-grid factor with ideal interpolation, whose correction leaves A_ff⁻¹ (A e)_f: by two CG steps, five times. */
function idealRateEstimate(hierarchy: Hierarchy): number {
  const [level, splitting] = firstTransfer(hierarchy);
  const { backend, matrix } = level;
  const s = compiledAdjoint(backend, selection(pointsMarked(splitting, 0), matrix.rows, isComplex(matrix)));
  const correct = sandwich(level, s, inverseByCg(level, congruence(backend, matrix, s), 2));
  const { pre, post } = hierarchy.parts.smoother(level, splitting);
  const [a, r, zero] = [productWith(backend, matrix), newVector(level), newVector(level)];
  return lastRatio(level, 5, (e) => {
    pre?.(e, zero);
    a(r, e);
    correct(e, r, 1, 0);
    post?.(e, zero);
  });
}

/**
 * ‖E‖_A for E = (1 − P (Pᴴ P)⁻¹ Pᴴ)(1 − M⁻¹ A), which predicts that of the two-grid method with one Gauss-Seidel sweep.
 * Its square is the largest eigenvalue of A⁻¹ Eᴴ A E.
 */
function sharpCr(hierarchy: Hierarchy): number {
  const [level, { interpolation: p }] = firstTransfer(hierarchy);
  const { backend, matrix } = level;
  const gram = sparseProduct(backend, compiledAdjoint(backend, p), p);
  const project = sandwich(level, p, inverseByCg(level, gram, 1000));
  const [a, sweep, solve] = [
    productWith(backend, matrix),
    gaussSeidelSweep(backend, matrix),
    inverseByCg(level, matrix, 10_000),
  ];
  const [r, zero] = [newVector(level), newVector(level)];
  const square = lastRatio(level, 60, (e) => {
    sweep(e, zero, 'forward');
    project(e, e, -1, 1);
    a(r, e);
    project(r, r, -1, 1);
    solve(e, r);
    sweep(e, zero, 'backward');
  });
  return Math.sqrt(square);
}

export const ESTIMATORS: Record<EstimateName, (hierarchy: Hierarchy, sweeps: SweepOptions) => number> = {
  factor: (hierarchy) => convergenceFactor(hierarchy),
  'convergence-estimate': (hierarchy) => testCycles(hierarchy).factor,
  'cr-rate': crRate,
  'ideal-rate-estimate': idealRateEstimate,
  'sharp-cr': sharpCr,
  'optimal-factor': (hierarchy, sweeps) => optimalFactor(...firstTransfer(hierarchy), sweeps),
};
