/** What each preset asks of the system, and the messages for a system that does not meet it or a solve that fails. */
import type { Vector } from '../dense/arrays.js';
import { isComplex, partsOf } from '../dense/arrays.js';
import { lengthOf } from '../dense/vector-algebra.js';
import { InputError } from '../errors.js';
import type { Outcome } from '../krylov/solver.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { forEachEntry } from '../sparse/matrix.js';
import { counted, kebabCase } from '../words.js';
import type { PresetName } from './names.js';
import { PRESET_NAMES } from './names.js';
import { magnitudes } from './parts.js';
import type { MethodOptions } from './presets.js';
import { PRESETS } from './presets.js';
import type { Survey } from './survey.js';

function positivityProblem(a: SparseMatrix, isLine: boolean): string | undefined {
  if (isComplex(a)) return 'a real M-matrix, and this one is complex';
  let problem: string | undefined;
  forEachEntry(a, (i, j, k) => {
    const hasWrongSign = i === j ? a.re[k] < 0 : a.re[k] > 0;
    if (problem !== undefined || !(hasWrongSign || (isLine && Math.abs(i - j) > 1))) return;
    const need = hasWrongSign ? 'an M-matrix, positive on the diagonal alone' : 'a tridiagonal matrix';
    problem = `${need}, and entry (${i + 1}, ${j + 1}) is ${a.re[k].toPrecision(3)}`;
  });
  return problem;
}

/** zᴴ γ₅ A z is real for every z only if γ₅A is Hermitian. One irregular z tells. */
function isGamma5Hermitian(a: SparseMatrix): boolean {
  let [imaginary, size] = [0, 0];
  forEachEntry(a, (i, j, k) => {
    const [angle, im] = [(j * j - i * i) % 1009, a.im?.[k] ?? 0];
    imaginary += (i % 2 === 0 ? 1 : -1) * (a.re[k] * Math.sin(angle) + im * Math.cos(angle));
    size += a.re[k] ** 2 + im ** 2;
  });
  return a.rows % 2 === 0 && Math.abs(imaginary) <= 1e-9 * Math.sqrt(size);
}

function unmetNeed(
  method: PresetName,
  a: SparseMatrix,
  { zeroDiagonal, hermitian, diagonal }: Survey,
): string | undefined {
  const { needs } = PRESETS[method];
  if (zeroDiagonal) return `a diagonal without zeros, and row ${zeroDiagonal} (counted from 1) has one`;
  if (needs === 'positive' || needs === 'line') return positivityProblem(a, needs === 'line');
  if (needs === 'wilson' && !isGamma5Hermitian(a))
    return 'a γ₅-Hermitian matrix, with the two spins of each point in turn, and this one is not';
  if (needs !== 'definite') return undefined;
  if (!hermitian) return `a ${isComplex(a) ? 'Hermitian' : 'symmetric'} matrix, and this one is not`;
  return diagonal === 'mixed' ? 'a definite matrix, and this one has both signs on its diagonal' : undefined;
}

export function requireSuited(method: PresetName, a: SparseMatrix, survey: Survey): void {
  const need = unmetNeed(method, a, survey);
  if (need) throw new InputError(`${method} needs ${need}; use --method auto`);
}

/** For the options that any preset may take. */
export function requireDefinite({ optimalWeight, zeroModes }: MethodOptions, { hermitian, diagonal }: Survey): void {
  const flag = optimalWeight ? 'optimal-weight' : zeroModes ? 'zero-modes' : undefined;
  if (flag && (!hermitian || diagonal === 'mixed'))
    throw new InputError(`--${flag} needs a symmetric or Hermitian definite matrix, and this one is not; leave it out`);
}

const FITTED = ['least-squares', 'corrected-least-squares'];
const BY_EIGENVECTORS = [
  'generalized-bootstrap-amg',
  'bootstrap-amg',
  ...PRESET_NAMES.filter((name) => name.startsWith('wilson-')),
];

/** The options that only a few presets, parts or accelerators read. */
const READ_BY = {
  restart: ['gmres'],
  'max-entries': ['extended-plus-i', 'cr-extended-plus-i', ...FITTED],
  'jacobi-steps': ['energy', 'energy-cg', 'cr-extended-plus-i'],
  'cr-rate': ['compatible-relaxation', 'habituated-cr'],
  'coarse-share': ['maxvol'],
  'grid-width': ['grid', 'red-black-grid'],
  adaptations: ['bamg', 'rbamg'],
  eigenvectors: BY_EIGENVECTORS,
  'setup-cycles': BY_EIGENVECTORS,
  'setup-cycle': BY_EIGENVECTORS,
  'adaptive-cycles': BY_EIGENVECTORS,
  'fit-weights': ['algebraic-distance', ...FITTED],
  'greedy-sets': FITTED,
  'fit-tol': FITTED,
  pencil: BY_EIGENVECTORS,
  'neumann-degree': ['neumann', 'f-jacobi'],
};

/** The flags among `given` that nothing reads, where `resolved` holds the preset's parts too. */
export function idleOptions(given: object, resolved: MethodOptions, names: readonly string[]): string[] {
  const { strength, coarsening, interpolation, restriction, smoother } = resolved;
  const inUse: unknown[] = [...names, strength, coarsening, interpolation, restriction, smoother];
  const flags = Object.entries(given).flatMap(([key, value]) => (value === undefined ? [] : kebabCase(key)));
  return Object.entries(READ_BY)
    .filter(([flag, readers]) => flags.includes(flag) && !readers.some((name) => inUse.includes(name)))
    .map(([flag]) => flag);
}

export function requirePositiveData(method: string, b: Vector, start: Vector): void {
  const [negative, lost] = [b.re.findIndex((value) => value < 0), start.re.findIndex((value) => value <= 0)];
  const cure = 'use --method unigrid or auto';
  if (isComplex(b)) throw new InputError(`${method} needs a real right-hand side; ${cure}`);
  if (negative >= 0) {
    throw new InputError(
      `${method} needs a right-hand side without negative entries, and entry ${negative + 1} is one; ${cure}`,
    );
  }
  if (lost >= 0)
    throw new InputError(`${method} needs a positive start, and entry ${lost + 1} is not; leave the start out`);
}

/** For a Hermitian matrix whose rows sum to zero, the mean of b stays in every residual. */
export function requireConsistent(b: Vector, tolerance: number): void {
  const total = Math.hypot(...partsOf(b).map((part) => part.reduce((sum, value) => sum + value, 0)));
  const least = total / Math.sqrt(b.re.length) / lengthOf(b);
  if (!(least > tolerance)) return;
  throw new InputError(
    `the matrix is singular, its rows summing to zero, and the right-hand side does not sum to zero, so no relative ` +
      `residual is below ${least.toExponential(1)}; subtract its mean, or use quarkgrid lsq`,
  );
}

/** ε ‖|A| |x|‖ / ‖b‖: about the least relative residual that double precision can show. */
export function roundingFloor(a: SparseMatrix, x: Vector, b: Vector): number {
  const [sizes, entries, image] = [magnitudes(x), magnitudes(a), new Float64Array(a.rows)];
  forEachEntry(a, (i, j, k) => (image[i] += entries[k] * sizes[j]));
  return (Number.EPSILON * lengthOf({ re: image })) / lengthOf(b);
}

/** A larger residual near the floor is no accurate solution, but an iterate that has grown along a null vector. */
const LARGEST_FLOOR = 1e-3;

export function isAtFloor({ trueResidual }: Outcome, floor: number): boolean {
  return trueResidual < Math.min(4 * floor, LARGEST_FLOOR);
}

/** Completes "METHOD …". */
export function failureOf({ status, iterations, trueResidual }: Outcome): string {
  const after = `after ${counted(iterations, 'iteration')}`;
  if (status === 'breakdown') return `diverged, to overflow ${after}`;
  const reached = `a relative residual of ${trueResidual.toExponential(1)} ${after}`;
  if (trueResidual > 10) return `diverged, to ${reached}`;
  return status === 'stagnation' ? `stalled at ${reached}` : `did not converge: it reached ${reached}`;
}
