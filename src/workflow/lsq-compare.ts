/** `lsq --compare`: races methods on one problem, and measures their error from a tighter solve by `auto`. */
import { existsSync } from 'node:fs';
import { lengthOf } from '../dense/vector-algebra.js';
import { InputError, RunError } from '../errors.js';
import { writeTextAtomically } from '../io/files.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { MethodName } from '../least-squares/catalogue.js';
import { tuningFor } from '../least-squares/plan.js';
import { DEFAULT_TOL } from '../least-squares/solve.js';
import type { LeastSquaresResult } from '../least-squares/types.js';
import type { Chart } from '../report/plot.js';
import { requireFreeName } from './free-name.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { LoadedProblem, LsqOptions } from './lsq.js';
import { loadProblem, solveLoaded } from './lsq.js';

export type Entrant = Omit<LeastSquaresResult, 'solution'> & { readonly error: number; readonly solution?: undefined };

export interface Comparison extends MadeBy {
  /** The method whose solution the errors are measured from. */
  readonly reference: MethodName;
  /** Those that converged come first, the fastest at the top. */
  readonly methods: Entrant[];
  readonly refused: { readonly method: string; readonly advice: string }[];
  /** Of the plots. */
  readonly file: string;
}

const DEFAULT_SECONDS = 2;
/** A larger error is drawn as this one. */
const DIVERGED_ERROR = 1e3;
const REFERENCE_TOL = 1e-13;
/** A short race is run again, since the first time includes the warming up of JavaScript. */
const REPEATED_BELOW_SECONDS = 0.2;

function usualEntrants({ a, absolute, sources, options }: LoadedProblem, reference: LeastSquaresResult): MethodName[] {
  if (absolute)
    return [
      reference.method,
      'gave-picard',
      'gave-gradient',
      'gave-kaczmarz',
      'gave-block-kaczmarz',
      'gave-alternating-projections',
    ];
  const isConsistent =
    !options.damping && reference.residualNorm <= (options.tol ?? DEFAULT_TOL) * lengthOf(sources[0]);
  const rowMethods: MethodName[] = isConsistent
    ? ['randomized-kaczmarz', 'block-kaczmarz']
    : ['extended-kaczmarz', 'augmented-kaczmarz'];
  const columnMethods: MethodName[] =
    a.rows < a.columns ? [] : ['randomized-oblique-gauss-seidel', 'greedy-gauss-seidel'];
  return [reference.method, 'lsqr', 'lsmr', ...rowMethods, ...columnMethods];
}

/** Error against work, and against time. */
async function plotsOf(methods: Entrant[]): Promise<string> {
  const { line, points, svgOf } = await import('../report/plot.js');
  const chart = (key: 'work' | 'seconds', label: string): Chart => ({
    ...{ width: 480, height: 340, x: { label, log: true }, y: { label: 'relative error of x', log: true } },
    layers: methods.flatMap(({ method, history = [] }, colour) => {
      const steps = history.filter(({ iterations }) => iterations > 0);
      const x = steps.map((entry) => entry[key]);
      const y = steps.map(({ error = NaN }) => Math.min(Math.max(error, Number.EPSILON), DIVERGED_ERROR));
      // A direct method has only its end point.
      return [line(x, y, { label: method, colour }), points(x.slice(-1), y.slice(-1), { label: method, colour })];
    }),
  });
  return svgOf(chart('work', 'work in floating-point operations'), chart('seconds', 'time in seconds'));
}

function firstFreeName(): string {
  for (let k = 1; ; k++) {
    const name = `lsq-compare${k > 1 ? `-${k}` : ''}.svg`;
    if (!existsSync(name)) return name;
  }
}

export async function compare(paths: readonly string[], options: LsqOptions, controls: Controls): Promise<Comparison> {
  const { out, force, seconds = DEFAULT_SECONDS } = options;
  if (out !== undefined && !/\.svg$/i.test(out))
    throw new InputError(`--compare writes plots and no solution, so end the name ${out} in .svg`);
  if (out !== undefined) requireFreeName(out, force);
  const job = new Job(options, controls);
  const loaded = loadProblem(paths, options, job);
  if (loaded.sources.length > 1) job.warn('only the first right-hand side is used in the race');
  const problem = { ...loaded, sources: loaded.sources.slice(0, 1) };
  const { tol = DEFAULT_TOL, damping, weights, start, scaleColumns, backend, threads, onWarning } = problem.options;
  const common = { damping, weights, start, scaleColumns, backend, threads, onWarning };
  const [reference] = solveLoaded({ ...problem, options: { ...common, tol: Math.min(tol, REFERENCE_TOL) } });
  if (reference.advice) throw new RunError(`there is no solution to measure errors from: ${reference.advice}`);

  const race = (method: MethodName | 'auto'): LeastSquaresResult => {
    const elapsed = stopwatch();
    const watch = { history: true, reference: reference.solution, callback: () => elapsed() > seconds };
    return solveLoaded({ ...problem, options: { ...tuningFor(method, problem.options), method, ...watch } })[0];
  };
  const names = new Set([options.methods ?? usualEntrants(problem, reference), options.method ?? []].flat());
  const [methods, refused]: [Entrant[], Comparison['refused']] = [[], []];
  for (const name of names) {
    controls.onProgress?.({ task: 'compare', fraction: (methods.length + refused.length) / names.size });
    try {
      const first = race(name);
      const result = first.seconds < REPEATED_BELOW_SECONDS ? race(name) : first;
      const advice = result.status === 'stopped' && {
        advice: `${name} had not converged in ${seconds} s; raise --seconds`,
      };
      methods.push({ ...result, ...advice, solution: undefined, error: result.history?.at(-1)?.error ?? NaN });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused.push({ method: name, advice: error.message });
    }
  }
  const elsewhere = methods.filter(
    ({ status, error }) => status === 'converged' && error > Math.max(1e-3, Math.sqrt(tol)),
  );
  if (elsewhere.length > 0) {
    const list = elsewhere.map(({ method }) => method).join(', ');
    job.warn(`${list} converged far from the reference: A is ill-conditioned, or there are many solutions`);
  }
  if (methods.length === 0) throw new InputError(refused[0].advice);
  const isDone = ({ status }: Entrant): number => Number(status === 'converged');
  methods.sort((x, y) => isDone(y) - isDone(x) || (isDone(x) ? x.seconds - y.seconds : x.error - y.error));
  const [svg, file] = [await plotsOf(methods), out ?? firstFreeName()];
  requireFreeName(file, force);
  writeTextAtomically(file, svg);
  return { ...job.madeBy, reference: reference.method, methods, refused, file };
}
