/** `lsq --compare`: races methods on one problem, and measures their error from a tighter solve by `auto`. */
import { InputError, RunError } from '../errors.js';
import { writeTextAtomically } from '../io/files.js';
import { stopwatch } from '../kernel/stopwatch.js';
import type { MethodName } from '../least-squares/catalogue.js';
import { DEFAULT_TOL } from '../least-squares/solve.js';
import type { LeastSquaresResult } from '../least-squares/types.js';
import type { Panel } from './log-plot.js';
import { svgPlots } from './log-plot.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { LoadedProblem, LsqOptions } from './lsq.js';
import { loadProblem, solveLoaded } from './lsq.js';
import { requireFreeName } from './matrix-files.js';

export type Entrant = Omit<LeastSquaresResult, 'solution'> & { readonly error: number; readonly solution?: undefined };

export interface Comparison extends MadeBy {
  /** The method whose solution the errors are measured from. */
  readonly reference: MethodName;
  /** Those that converged come first, the fastest at the top. */
  readonly methods: Entrant[];
  readonly refused: { readonly method: string; readonly advice: string }[];
  readonly plot?: string;
}

const DEFAULT_SECONDS = 2;
const REFERENCE_TOL = 1e-13;
/** A short race is run again, since the first time includes the warming up of JavaScript. */
const REPEATED_BELOW_SECONDS = 0.2;

function usualEntrants({ a, absolute }: LoadedProblem, reference: LeastSquaresResult): MethodName[] {
  if (absolute)
    return [
      reference.method,
      'gave-picard',
      'gave-gradient',
      'gave-kaczmarz',
      'gave-block-kaczmarz',
      'gave-alternating-projections',
    ];
  const rowMethods: MethodName[] =
    reference.criterion === 'normal-residual'
      ? ['extended-kaczmarz', 'augmented-kaczmarz']
      : ['randomized-kaczmarz', 'block-kaczmarz'];
  const columnMethods: MethodName[] =
    a.rows < a.columns ? [] : ['randomized-oblique-gauss-seidel', 'greedy-gauss-seidel'];
  return [reference.method, 'lsqr', 'lsmr', ...rowMethods, ...columnMethods];
}

/** The two plots: error against work, and against time. */
export function panelsOf({ methods }: Pick<Comparison, 'methods'>): Panel[] {
  const panel = (key: 'work' | 'seconds', xLabel: string): Panel => ({
    xLabel,
    yLabel: 'relative error of x',
    series: methods.map(({ method, history = [] }) => ({
      name: method,
      points: history
        .filter(({ iterations }) => iterations > 0)
        .map((entry) => [entry[key], Math.max(entry.error ?? NaN, Number.EPSILON)]),
    })),
  });
  return [panel('work', 'work in floating-point operations'), panel('seconds', 'time in seconds')];
}

export function compare(paths: readonly string[], options: LsqOptions, controls: Controls): Comparison {
  const { plot, force, seconds = DEFAULT_SECONDS } = options;
  if (options.out !== undefined)
    throw new InputError('--compare writes no solution; leave --out out, or name a file for the plots with --plot');
  if (plot !== undefined && !/\.svg$/i.test(plot))
    throw new InputError(`the plots are SVG, so end the name ${plot} in .svg`);
  if (plot !== undefined) requireFreeName(plot, force);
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
    return solveLoaded({ ...problem, options: { ...problem.options, method, ...watch } })[0];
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
  if (methods.length === 0) throw new InputError(refused[0].advice);
  const isDone = ({ status }: Entrant): number => Number(status === 'converged');
  methods.sort((x, y) => isDone(y) - isDone(x) || (isDone(x) ? x.seconds - y.seconds : x.error - y.error));
  if (plot !== undefined) {
    requireFreeName(plot, force);
    writeTextAtomically(plot, svgPlots(panelsOf({ methods })));
  }
  return { ...job.madeBy, reference: reference.method, methods, refused, ...(plot !== undefined && { plot }) };
}
