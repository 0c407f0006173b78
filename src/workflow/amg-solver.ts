/** The multigrid library as programs call it: every argument is checked, and the back end is chosen. */
import { requireSolvable } from '../amg/matrix-checks.js';
import type { PicardResult } from '../amg/picard.js';
import { picardIteration } from '../amg/picard.js';
import type { StoppingOptions } from '../amg/accelerators.js';
import type { AmgResult, SolverOptions } from '../amg/solver.js';
import { MultigridSolver } from '../amg/solver.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, isComplex, partsOf, zeroVector } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { VectorInput } from '../least-squares/types.js';
import type { Matrix, SparseMatrix } from '../sparse/matrix.js';
import { storedEntries, toSparse } from '../sparse/matrix.js';
import { requireMemory } from '../sparse/memory.js';
import { productWith } from '../sparse/products.js';
import { AMG_PARTS, AMG_SOLVER, AMG_STOPPING } from './amg-options.js';
import type { Controls } from './job.js';
import { Job } from './job.js';
import * as type from './option-types.js';
import type { ProcessOptions } from './options.js';
import { checkOptions, usable } from './parse-options.js';

export type AmgOptions = Omit<SolverOptions, 'nearNull'> &
  ProcessOptions &
  Pick<Controls, 'onWarning'> & { readonly nearNull?: readonly VectorInput[] | undefined };

/** For the hierarchy, and for what its set-up needs on the way. */
const BYTES_PER_ENTRY = 80;

function asVector(given: VectorInput | null | undefined, length: number, what: string): Vector {
  const { re, im } = typeof given === 'object' && given && 're' in given ? given : { re: given, im: undefined };
  const asPart = (part: ArrayLike<number> | null | undefined): Float64Array => {
    if (part?.length !== length) {
      throw new InputError(
        `${what} has ${part?.length ?? 'no'} entries, and the matrix ${length} rows; give one for each row`,
      );
    }
    return part instanceof Float64Array ? part : Float64Array.from(part);
  };
  const vector = { re: asPart(re), im: im && asPart(im) };
  let largest = 0;
  for (const part of partsOf(vector)) {
    for (let i = 0; i < length; i++) {
      largest = Math.max(largest, Math.abs(part[i]));
      if (!Number.isFinite(part[i]))
        throw new InputError(`entry ${i + 1} of ${what} is ${part[i]}; give finite numbers`);
    }
  }
  if (largest === 0 || (largest > 1e-75 && largest < 1e75)) return vector;
  throw new InputError(
    `${what} has the size ${largest.toPrecision(2)}, whose powers leave the range of numbers; scale it into 1e-75 to 1e75`,
  );
}

function asSparse(matrix: Partial<Matrix> | null | undefined): SparseMatrix {
  if (matrix?.kind !== 'sparse' && matrix?.kind !== 'dense') {
    throw new InputError('the matrix is neither sparse nor dense; make it with sparseMatrix, readMatrix or gallery');
  }
  return toSparse(matrix as Matrix);
}

function checked(options: AmgOptions, rows: number): SolverOptions & ProcessOptions {
  const { nearNull, boundaryValues, ...rest } = usable(options);
  const isOwnPart = ([key, value]: [string, unknown]): boolean => key in AMG_PARTS && typeof value === 'function';
  const given = Object.entries<unknown>(rest).filter(([key]) => key !== 'onWarning');
  const ends: unknown = boundaryValues ?? [0, 0];
  if (!(Array.isArray(ends) && ends.length === 2 && ends.every((value) => Number.isFinite(value) && value >= 0))) {
    throw new InputError('boundaryValues must be two numbers, neither of them negative');
  }
  if (nearNull !== undefined && (!Array.isArray(nearNull) || typeof nearNull[0] === 'number')) {
    throw new InputError('nearNull must be a list of vectors; put a single one in brackets');
  }
  return {
    ...checkOptions(AMG_SOLVER, Object.fromEntries(given.filter((entry) => !isOwnPart(entry)))),
    ...Object.fromEntries(given.filter(isOwnPart)),
    boundaryValues,
    nearNull: nearNull?.map((v: VectorInput, k) => asVector(v, rows, `near-null vector ${k + 1}`)),
  };
}

export class AmgSolver extends MultigridSolver {
  private readonly rows: number;

  /** Does the set-up. The matrix must not change while the solver is in use. */
  constructor(given: Matrix, options: AmgOptions = {}) {
    const matrix = asSparse(given);
    const settings = checked(options, matrix.rows);
    const job = new Job(settings, { ...(options.onWarning && { onWarning: options.onWarning }) });
    const bytes = BYTES_PER_ENTRY * (isComplex(matrix) ? 2 : 1) * storedEntries(matrix);
    requireMemory(bytes, 'multigrid on this matrix', 'use a larger machine');
    super(job.backend, matrix, settings, job.warn);
    this.rows = matrix.rows;
  }

  override solve(
    b: VectorInput,
    options: StoppingOptions & { readonly start?: VectorInput | undefined } = {},
  ): AmgResult {
    const { start, ...stopping } = usable(options);
    return super.solve(asVector(b, this.rows, 'the right-hand side'), {
      ...checkOptions(AMG_STOPPING, stopping),
      start: start && asVector(start, this.rows, 'the start'),
    });
  }
}

const PICARD = { tol: AMG_STOPPING.tol, maxSteps: { ...type.integer(1), help: 'the most linear solves' } };

/** Solves A(u) u = f(u), where `system` gives A and f for an iterate. `tol` is relative to the residual of the start. */
export function picard(
  system: (u: Vector) => { readonly matrix: Matrix; readonly rhs: VectorInput },
  start: VectorInput,
  given: AmgOptions & { readonly maxSteps?: number | undefined } = {},
): PicardResult {
  const { tol, maxSteps, ...options } = usable(given);
  const first = asVector(start, 're' in start ? start.re.length : start.length, 'the start');
  const [outer, { backend }] = [
    checkOptions(PICARD, { tol, maxSteps }),
    new Job(checked(options, first.re.length), options),
  ];
  const freeze: Parameters<typeof picardIteration>[0] = (u) => {
    const problem = system(u);
    const matrix = asSparse(problem.matrix);
    requireSolvable(matrix);
    const [x, rhs] = [asVector(u, matrix.rows, 'the start'), asVector(problem.rhs, matrix.rows, 'the right-hand side')];
    const complex = [matrix, x, rhs].some(isComplex);
    const residual2 = productWith(backend, matrix, complex)(
      zeroVector(matrix.rows, complex),
      copyOf(x, complex),
      -1,
      copyOf(rhs, complex),
    );
    const solver = (): AmgSolver => new AmgSolver(matrix, { method: 'unigrid-local-gs', ...options });
    return { rhs, residualNorm: Math.sqrt(residual2), solver };
  };
  return picardIteration(freeze, first, outer.tol, outer.maxSteps);
}
