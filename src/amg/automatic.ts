/**
 * The automatic choice: a list of plans, from the matrix's symmetry, signs and scaling. The first is expected to work,
 * and each later one takes over if those before it fail. The last ones do without multigrid.
 */
import { isComplex } from '../dense/arrays.js';
import { storedEntries } from '../sparse/matrix.js';
import { sparseProduct } from '../sparse/matrix-products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import type { Outer } from './accelerators.js';
import { inverseBlockDiagonal } from './blocks.js';
import { DENSE_LIMIT, newVector } from './hierarchy.js';
import type { PresetName } from './names.js';
import type { Level } from './parts.js';
import type { MethodOptions } from './presets.js';
import { finestLevel } from './setup.js';
import type { Survey } from './survey.js';
import { surveyOf, upwindBlockSize } from './survey.js';
import { energyOn, randomVector } from './test-vectors.js';

/** A dense LU factorisation, symmetric Gauss-Seidel sweeps, and no preconditioner at all. */
export type OtherWay = 'direct' | 'relaxation' | 'krylov';

export interface Plan {
  readonly method: PresetName | OtherWay;
  /** Unless one is given, the hierarchy decides. */
  readonly accelerator?: Outer | undefined;
  readonly reason: string;
  readonly options?: MethodOptions | undefined;
}

/** From this asymmetry on, most couplings go one way only. */
const ONE_WAY = 1;
const [FEW_WRONG_SIGNS, MANY_WRONG_SIGNS] = [0.05, 0.4];
const MANY_ROWS = 0.02;
const FAST_RELAXATION = 0.5;
/** Up to these, in entries a row and in the range of the diagonal, aggressive coarsening saves more than it costs. */
const [SMALL_STENCIL, SMOOTH_COEFFICIENT] = [7, 10];

function withoutMultigrid({ matrix }: Level, cause: string): Plan[] {
  const reason = `multigrid does not suit this matrix: ${cause}`;
  const krylov: Plan[] = [
    { method: 'krylov', accelerator: 'gmres', reason },
    { method: 'krylov', accelerator: 'cgnr', reason },
  ];
  return matrix.rows <= DENSE_LIMIT ? [{ method: 'direct', accelerator: 'gmres', reason }, krylov[1]] : krylov;
}

/** The ratio of A-norms in the last of a few symmetric sweeps. Above 1, the matrix is indefinite. */
function relaxationRate(level: Level): number {
  const [sweep, energy] = [gaussSeidelSweep(level.backend, level.matrix), energyOn(level)];
  const [e, zero] = [randomVector(level, 'probe'), newVector(level)];
  let [before, after] = [0, 0];
  for (let k = 0; k < 8; k++) {
    sweep(e, zero, 'forward');
    sweep(e, zero, 'backward');
    [before, after] = [after, energy(e)];
  }
  return after === 0 ? 0 : Math.sqrt(after / before);
}

function hermitianPlans(level: Level, survey: Survey, given: MethodOptions): Plan[] | string {
  const kind = isComplex(level.matrix) ? 'Hermitian' : 'symmetric';
  const plan = (method: Plan['method'], reason: string, options?: MethodOptions): Plan => ({
    method,
    reason: `${kind}, ${reason}`,
    options,
  });
  const adaptive = (reason: string): Plan => plan('energy-amg', reason, { interpolation: 'adaptive-extended' });
  const learning = plan('rbamg', 'and the smooth error must be learnt');
  const { wrongSignShare, negativeSumShare, diagonalRange } = survey;
  if (level.vectors.length > 0 || level.blockSize > 1) {
    return [plan('smoothed-aggregation', 'with near-null vectors or nodes given'), learning];
  }
  if (wrongSignShare > MANY_WRONG_SIGNS || (isComplex(level.matrix) && wrongSignShare > 1e-6)) {
    const rate = relaxationRate(level);
    if (!(rate <= 1)) return 'it is indefinite, so relaxation diverges';
    const relaxation = plan('relaxation', 'and relaxation alone is fast, so multigrid is not needed');
    return rate < FAST_RELAXATION ? [relaxation, learning] : [plan('rbamg', 'with couplings of any sign or phase')];
  }
  const isShifted = negativeSumShare > MANY_ROWS;
  if (isShifted && diagonalRange < 1.01) {
    const reason = `${kind}, with negative row sums as from a Helmholtz shift, so perhaps indefinite`;
    return [
      { method: 'ruge-stueben-extended', accelerator: 'gmres', reason, options: { coarsestSize: DENSE_LIMIT / 2 } },
    ];
  }
  if (isShifted)
    return [
      adaptive('but scaled so that smooth error is far from constant, so with adaptive-extended interpolation'),
      learning,
    ];
  const classical = (reason: string, options?: MethodOptions): Plan[] => [
    plan('ruge-stueben-extended', reason, options),
    adaptive('and a smooth vector must be learnt'),
  ];
  if (wrongSignShare > FEW_WRONG_SIGNS) {
    return classical('with some positive couplings as from anisotropy, so with energy strength', {
      strength: 'energy',
    });
  }
  const isSmallStencil = storedEntries(level.matrix) <= SMALL_STENCIL * level.matrix.rows;
  return isSmallStencil && diagonalRange < SMOOTH_COEFFICIENT && !given.coarsening && !given.interpolation
    ? classical('diffusion on a small stencil without jumps, so with one aggressive level', { aggressiveLevels: 1 })
    : classical('with the signs and row sums of diffusion');
}

function generalPlans(level: Level, { asymmetry, wrongSignShare, diagonal, diagonalRange }: Survey): Plan[] | string {
  const { backend, matrix } = level;
  const diffusive: Plan = { method: 'ruge-stueben-extended', reason: 'not symmetric, but with the signs of diffusion' };
  const upwind: Plan = { method: 'nair', reason: 'far from symmetric, as from upwind transport' };
  if (diagonalRange > 1.01 && wrongSignShare < MANY_WRONG_SIGNS) {
    const scaled = finestLevel(sparseProduct(backend, inverseBlockDiagonal(level, 1), matrix), level);
    const reason = 'nearly symmetric once each row is divided by its diagonal entry';
    if (surveyOf(scaled).asymmetry < Math.min(asymmetry, ONE_WAY) / 2)
      return [{ ...diffusive, reason, options: { scaleRows: true } }, upwind];
  }
  if (asymmetry > ONE_WAY) {
    const blockSize = upwindBlockSize(level);
    if (blockSize > 1)
      return [{ ...upwind, reason: `${upwind.reason}, in blocks of ${blockSize}`, options: { blockSize } }];
    if (wrongSignShare < MANY_WRONG_SIGNS) return [upwind, diffusive];
  }
  if (wrongSignShare < MANY_WRONG_SIGNS) return [diffusive, upwind];
  const cause = diagonal === 'complex' ? 'it is not Hermitian' : 'it is not symmetric';
  return `${cause}, and its couplings do not have the signs of diffusion or transport`;
}

/** A method that the caller named. nAIR still has its blocks found for it. */
export function planOf(method: PresetName, level: Level, survey: Survey): Plan {
  const isUpwind = method === 'nair' && survey.asymmetry > ONE_WAY;
  return { method, reason: 'as asked', options: isUpwind ? { blockSize: upwindBlockSize(level) } : undefined };
}

export function plansFor(level: Level, survey: Survey, given: MethodOptions = {}): Plan[] {
  const { zeroDiagonal, hermitian, diagonal } = survey;
  let plans: Plan[] | string;
  if (zeroDiagonal) plans = `row ${zeroDiagonal} has a zero on the diagonal`;
  else if (hermitian && diagonal === 'mixed') plans = 'its diagonal has both signs, so it is indefinite';
  else plans = hermitian ? hermitianPlans(level, survey, given) : generalPlans(level, survey);
  if (typeof plans === 'string') return withoutMultigrid(level, plans);
  return [...plans, ...withoutMultigrid(level, 'its methods did not converge')];
}
