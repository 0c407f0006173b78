/** `quarkgrid amg`: solves a system from files or from the gallery, or writes a gallery problem to files. */
import type { LowMode } from '../amg/eigensolver.js';
import type { HierarchySummary } from '../amg/hierarchy.js';
import { requireSolvable } from '../amg/matrix-checks.js';
import type { EstimateName } from '../amg/names.js';
import { sum } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { isComplex } from '../dense/arrays.js';
import { InputError } from '../errors.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { storedEntries, toSparse } from '../sparse/matrix.js';
import { VERSION } from '../version.js';
import { kebabCase } from '../words.js';
import { AMG_OPTIONS, AMG_SOLVER, GALLERY_OPTIONS, GALLERY_PARAMETERS } from './amg-options.js';
import { AmgSolver } from './amg-solver.js';
import { requireDistinct, requireFreeName } from './free-name.js';
import { gallery } from './gallery.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import { readMatrix, readVectors, sideBySide, writeMatrix } from './matrix-files.js';
import type { ValuesOf } from './options.js';
import { checkOptions, layered } from './parse-options.js';

type Options = ValuesOf<typeof AMG_OPTIONS>;

interface Described {
  readonly version: string;
  /** The file, or the gallery's name for it. */
  readonly matrix: string;
  readonly unknowns: number;
  readonly entries: number;
  readonly complex: boolean;
  /** Those that were written. */
  readonly files: string[];
}

interface Solved extends Described, Partial<HierarchySummary> {
  readonly backend: MadeBy['backend'];
  readonly method: string;
  readonly accelerator: string;
  readonly reason: string;
  readonly columns: number;
  /** This and the residual are the worst column's. */
  readonly iterations: number;
  readonly residual: number;
  readonly setupSeconds: number;
  /** Of all columns. Neither time includes compilation. */
  readonly solveSeconds: number;
  readonly estimates: Partial<Record<EstimateName, number>>;
  /** Empty unless asked for. */
  readonly lowModes: Omit<LowMode, 'vector'>[];
}

export type AmgOutput = Solved | Described;

function refuseAny(options: Options, keys: readonly string[], when: string): void {
  const stray = keys.find((key) => key in options);
  if (stray) throw new InputError(`--${kebabCase(stray)} does not apply ${when}; leave it out`);
}

function systemOf(
  paths: readonly string[],
  options: Options,
  job: Job,
): { name: string; matrix: SparseMatrix; sources: Vector[] } {
  const [matrixPath, rhsPath] = [paths.at(0), paths.at(1)];
  if (options.gallery) {
    if (matrixPath !== undefined)
      throw new InputError(`both ${matrixPath} and --gallery give the matrix; give only one`);
    const { matrix, rhs } = gallery(options.gallery, layered(GALLERY_OPTIONS, options));
    return { name: options.gallery, matrix, sources: [rhs] };
  }
  if (matrixPath === undefined) {
    throw new InputError(
      'the matrix is missing; the form is: quarkgrid amg A.mtx b.mtx, or quarkgrid amg --gallery NAME',
    );
  }
  refuseAny(options, [...Object.keys(GALLERY_PARAMETERS), 'export', 'exportRhs'], 'without --gallery');
  const reading = { decimal: options.decimal, onWarning: job.warn };
  const matrix = toSparse(readMatrix(matrixPath, reading));
  requireSolvable(matrix);
  if (rhsPath !== undefined) {
    return { name: matrixPath, matrix, sources: readVectors(rhsPath, matrix.rows, `rows of ${matrixPath}`, reading) };
  }
  job.warn('there is no file for the right-hand side, so it is all ones');
  return { name: matrixPath, matrix, sources: [{ re: new Float64Array(matrix.rows).fill(1) }] };
}

export async function amg(paths: readonly string[], given: Options = {}, controls: Controls = {}): Promise<AmgOutput> {
  const options = checkOptions(AMG_OPTIONS, given);
  const { out, force, export: matrixFile, exportRhs: rhsFile } = options;
  const job = new Job(options, controls);
  const files = [out, matrixFile, rhsFile].filter((path) => path !== undefined);
  const isExport = matrixFile !== undefined || rhsFile !== undefined;
  if (isExport && options.gallery) {
    const solving = Object.keys(AMG_SOLVER).filter((key) => !(key in GALLERY_OPTIONS));
    refuseAny(
      options,
      ['out', 'start', 'nearNull', 'estimate', 'lowModes', ...solving],
      'to an export, which solves nothing',
    );
  }
  const inputs = [...paths, options.nearNull];
  files.forEach((path, k) => {
    requireDistinct(path, [...inputs, ...files.slice(0, k)]);
    requireFreeName(path, force);
  });

  const { name, matrix, sources } = systemOf(paths, options, job);
  const shape = {
    matrix: name,
    unknowns: matrix.rows,
    entries: storedEntries(matrix),
    complex: isComplex(matrix),
    files,
  };
  if (isExport) {
    if (matrixFile !== undefined) writeMatrix(matrixFile, matrix, { force });
    if (rhsFile !== undefined) writeMatrix(rhsFile, sideBySide(sources), { force });
    return { ...shape, version: VERSION };
  }

  const reading = { decimal: options.decimal, onWarning: job.warn };
  const [starts, nearNull] = [options.start, options.nearNull].map((path) =>
    path === undefined ? undefined : readVectors(path, matrix.rows, `rows of ${name}`, reading),
  );
  if (starts && starts.length !== sources.length) {
    throw new InputError(
      `--start has ${starts.length} columns, and the right-hand side ${sources.length}; give as many`,
    );
  }
  const solver = new AmgSolver(matrix, { ...layered(AMG_SOLVER, options), nearNull, onWarning: job.warn });
  const estimates = Object.fromEntries([options.estimate ?? []].flat().map((which) => [which, solver.estimate(which)]));
  const modes = options.lowModes ? solver.lowModes(options.lowModes) : [];
  const [progress, solutions] = [job.progress('solve'), [] as ReturnType<AmgSolver['solve']>[]];
  for (const [k, b] of sources.entries()) {
    solutions.push(solver.solve(b, { start: starts?.[k] }));
    await progress(k + 1, sources.length);
  }
  if (out !== undefined) writeMatrix(out, sideBySide(solutions.map(({ solution }) => solution)), { force });
  const worst = (key: 'iterations' | 'residual'): number =>
    solutions.reduce((most, solution) => Math.max(most, solution[key]), 0);
  return {
    ...shape,
    method: solver.method,
    accelerator: solver.accelerator,
    reason: solver.reason,
    ...solver.hierarchy?.summary(),
    columns: sources.length,
    iterations: worst('iterations'),
    residual: worst('residual'),
    setupSeconds: solver.setupSeconds,
    solveSeconds: sum(solutions.map(({ seconds }) => seconds)),
    estimates,
    lowModes: modes.map(({ value, mismatch }) => ({ value, mismatch })),
    version: VERSION,
    backend: solver.backend,
  };
}
