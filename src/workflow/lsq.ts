/** `lsq`: a least-squares problem from files. */
import type { Vector } from '../dense/arrays.js';
import { entryOf, identityMatrix } from '../dense/arrays.js';
import type { Complex } from '../dense/complex.js';
import { tabulate } from '../collections.js';
import { InputError } from '../errors.js';
import { PRESETS } from '../least-squares/catalogue.js';
import type { LeastSquaresResult } from '../least-squares/types.js';
import type { Matrix } from '../sparse/matrix.js';
import { storedEntries } from '../sparse/matrix.js';
import { requireMemory } from '../sparse/memory.js';
import { requireDistinct, requireFreeName } from './free-name.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { LeastSquaresOptions } from './least-squares.js';
import { solveAbsoluteValueEquation, solveLeastSquares } from './least-squares.js';
import { LEAST_SQUARES_OPTIONS } from './lsq-options.js';
import { readMatrix, readVectors, sideBySide, writeMatrix } from './matrix-files.js';
import type { OptionsOf } from './options.js';
import { layered } from './parse-options.js';

export type LsqOptions = OptionsOf<'lsq'>;

export interface LoadedProblem {
  readonly a: Matrix;
  readonly absolute: Matrix | undefined;
  readonly sources: Vector[];
  readonly options: LeastSquaresOptions;
}

type ColumnReport = Omit<LeastSquaresResult, 'solution'> & {
  /** Only if no file is written. */
  readonly solution?: (number | Complex)[];
};

/** With several right-hand sides: the worst status, the largest counts and norms, and the sums of work and time. */
export interface LsqResult extends MadeBy, ColumnReport {
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  readonly peakMemoryBytes: number;
  readonly file?: string;
  readonly rightHandSides?: ColumnReport[];
}

function impliedSources({ rows }: Matrix, method: LsqOptions['method']): Vector[] {
  if (method === 'null-space-projection') return [{ re: new Float64Array(rows) }];
  requireMemory(32 * rows * rows, `a generalized inverse for ${rows} rows`, 'solve for the b that you need with lsqr');
  const { re } = identityMatrix(rows);
  return tabulate(rows, (i) => ({ re: re.subarray(i * rows, (i + 1) * rows) }));
}

export function loadProblem(
  [matrixPath, sourcePath]: readonly (string | undefined)[],
  options: LsqOptions,
  job: Job,
): LoadedProblem {
  const { method, decimal, backend, threads, seed } = options;
  const impliesSource = method === 'null-space-projection' || method === 'kaczmarz-generalized-inverse';
  if (matrixPath === undefined || (sourcePath === undefined && !impliesSource)) {
    throw new InputError(
      `${matrixPath === undefined ? '<A>' : '<b>'} is missing; the form is: quarkgrid lsq <A> <b>, or quarkgrid lsq --list`,
    );
  }
  const reading = { decimal, onWarning: job.warn };
  const a = readMatrix(matrixPath, reading);
  const vectors = (path: string, side: 'rows' | 'columns'): Vector[] =>
    readVectors(path, a[side], `${side} in ${matrixPath}`, reading);
  const vector = (path: string | undefined, side: 'rows' | 'columns'): Vector | undefined => {
    const all = path === undefined ? [] : vectors(path, side);
    if (all.length > 1) throw new InputError(`${String(path)} has ${all.length} columns; give one`);
    return all.at(0);
  };
  const sources = sourcePath === undefined ? impliedSources(a, method) : vectors(sourcePath, 'rows');
  const [absolute, metric] = [options.absolute, options.metric].map((path) =>
    path === undefined ? undefined : readMatrix(path, reading),
  );
  const [start, weights] = [vector(options.start, 'columns'), vector(options.weights, 'rows')];
  if (weights?.im) throw new InputError(`${String(options.weights)} is complex; give real weights`);
  const plain = { ...layered(LEAST_SQUARES_OPTIONS, options), backend, threads, seed };
  // The job gives any warning about the compiler, once.
  return {
    a,
    absolute,
    sources,
    options: { ...plain, start, metric, weights: weights?.re, onWarning: () => undefined },
  };
}

export function solveLoaded({ a, absolute, sources, options }: LoadedProblem): LeastSquaresResult[] {
  const b = sideBySide(sources);
  return absolute ? solveAbsoluteValueEquation(a, absolute, b, options) : solveLeastSquares(a, b, options);
}

function summaryOf(reports: ColumnReport[]): ColumnReport & Pick<LsqResult, 'rightHandSides'> {
  if (reports.length === 1) return reports[0];
  const { status, method, advice } =
    reports.find((report) => report.status !== 'converged') ?? reports[reports.length - 1];
  const fold = (key: Exclude<keyof ColumnReport, 'status'>, combine: (x: number, y: number) => number): number =>
    reports.reduce((total, report) => combine(total, Number(report[key])), 0);
  return {
    ...{
      status,
      method,
      advice,
      iterations: fold('iterations', Math.max),
      solutionNorm: fold('solutionNorm', Math.max),
    },
    ...{ residualNorm: fold('residualNorm', Math.max), normalResidualNorm: fold('normalResidualNorm', Math.max) },
    ...{ work: fold('work', (x, y) => x + y), seconds: fold('seconds', (x, y) => x + y), rightHandSides: reports },
  };
}

/** Only a solution is written to `out`. */
export function lsq(paths: readonly string[], options: LsqOptions, controls: Controls): LsqResult {
  const { out, force } = options;
  const stray = (['methods', 'seconds'] as const).find((key) => options[key] !== undefined);
  if (stray) throw new InputError(`--${stray} belongs to --compare; add that, or leave it out`);
  if (out !== undefined) {
    requireDistinct(out, [...paths, options.weights, options.metric, options.absolute]);
    requireFreeName(out, force);
  }
  const job = new Job(options, controls);
  const problem = loadProblem(paths, options, job);
  const [{ a }, results] = [problem, solveLoaded(problem)];
  const isWritten = out !== undefined && results.every(({ status }) => status === 'converged');
  if (isWritten) writeMatrix(out, sideBySide(results.map(({ solution }) => solution)), { force });
  if (a.rows < a.columns && !options.damping && PRESETS[results[0].method].goal === 'least-squares') {
    job.warn(`there are many solutions, and ${results[0].method} does not find the shortest; lsqr does`);
  }
  const reports = results.map(({ solution: x, ...report }): ColumnReport => {
    if (out !== undefined) return report;
    return { ...report, solution: tabulate(a.columns, (j) => (x.im ? entryOf(x, j) : x.re[j])) };
  });
  return {
    ...job.madeBy,
    rows: a.rows,
    columns: a.columns,
    entries: storedEntries(a),
    ...summaryOf(reports),
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
    ...(isWritten && { file: out }),
  };
}
