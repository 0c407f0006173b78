/** Observables of the Dirac operator as a whole: its traces and its determinant. */
import { sum } from '../../collections.js';
import type { Complex } from '../../dense/complex.js';
import { abs, complex } from '../../dense/complex.js';
import { RunError } from '../../errors.js';
import { logDeterminant, requireDenseSize } from '../../observables/determinant.js';
import type { Estimate } from '../../statistics/autocorrelation.js';
import { estimateMean } from '../../statistics/autocorrelation.js';
import { formatComplex } from '../../statistics/format.js';
import type { LevelEstimate, TraceEstimate } from '../../trace/estimator.js';
import { estimateTrace, exactTrace, meanLevels, PILOT_SAMPLES } from '../../trace/estimator.js';
import { CoarseSolveError, twoLevelTrace, wholeTrace } from '../../trace/terms.js';
import type { MeasurementOptions } from '../options.js';
import { estimate, rounded, table } from '../text-table.js';
import type { QuarkContext } from './definition.js';
import { quarkObservable } from './definition.js';
import { ESTIMATOR_OPTIONS } from './trace-options.js';

type EstimatorParameters = Required<Pick<MeasurementOptions, 'method' | 'gamma'>> &
  Pick<MeasurementOptions, 'accuracy' | 'error' | 'maxSamples'>;

/** With several configurations, `error` includes their spread, and `levels` are their means. */
export interface TraceSummary {
  trace: Complex;
  error: number;
  levels: LevelEstimate[];
}

const MAX_SAMPLES = 100000;
/** Of the operator's dimension. As tr D⁻¹ is about a quarter of that, this asks for about one part in a thousand. */
const DEFAULT_ERROR = 3e-4;

async function measureTrace({ inverter, progress }: QuarkContext, own: EstimatorParameters): Promise<TraceEstimate> {
  const { d } = inverter;
  const {
    method,
    gamma,
    accuracy = 0,
    error = accuracy ? 0 : DEFAULT_ERROR * d.space.dimension,
    maxSamples = MAX_SAMPLES,
  } = own;
  const seed = inverter.seed.for('trace');
  // A multilevel estimate needs the set-up anyway, and any other takes at least its pilot samples.
  const solver = inverter.solver({ mlmc: Infinity, exact: d.space.dimension, hutchinson: PILOT_SAMPLES }[method]);
  const terms =
    method === 'mlmc'
      ? twoLevelTrace(d, solver, gamma, inverter.hierarchy(), inverter.parameters.tol)
      : wholeTrace(d, solver, gamma);
  if (method === 'exact') return exactTrace(terms[0], seed, progress);

  const goal = { error: (size: number): number => Math.max(error, accuracy * size), maxSamples };
  const estimate = await estimateTrace(terms, goal, seed, progress).catch((failure: unknown) => {
    if (!(failure instanceof CoarseSolveError)) throw failure;
    inverter.warn(`${failure.message}, so this configuration gets Hutchinson's estimate`);
    return estimateTrace(wholeTrace(d, solver, gamma), goal, seed, progress);
  });
  const wanted = goal.error(abs(estimate.trace));
  if (estimate.error <= wanted) return estimate;
  throw new RunError(
    `the trace stands at ${formatComplex(estimate.trace, estimate.error)} after ${maxSamples} samples, short of the error ${wanted.toPrecision(2)}; ` +
      'raise --max-samples, or ask for less (near zero, give --error in place of --accuracy)',
  );
}

const trace = quarkObservable<EstimatorParameters, TraceEstimate, TraceSummary>({
  options: ESTIMATOR_OPTIONS,
  resolve: ({ method = 'mlmc', gamma = 'identity', accuracy, error, maxSamples }) => ({
    method,
    gamma,
    accuracy,
    error,
    maxSamples,
  }),
  defining: ['method', 'gamma', 'accuracy', 'error'],
  isStochastic: () => true,
  axes: { levels: ['level'] },
  measure: measureTrace,
  summarise(values) {
    const [re, im] = (['re', 'im'] as const).map((part) => estimateMean(values.map(({ trace }) => trace[part])));
    // The spread between configurations includes the noise, but a few of them may by chance show less.
    const noise = Math.sqrt(sum(values.map(({ error }) => error ** 2))) / values.length;
    const error = Math.max(noise, Math.hypot(re.error ?? 0, im.error ?? 0));
    return { trace: complex(re.mean, im.mean), error, levels: meanLevels(values) };
  },
  title: ({ method }) => `trace by ${method}`,
  text({ parameters: { method, gamma }, configs, ...result }) {
    const line = `tr ${gamma === 'gamma5' ? 'gamma5 ' : ''}D^-1 = ${formatComplex(result.trace, result.error)}`;
    if (configs.length > 1 || method === 'exact') return line;
    const levels = result.levels.map(({ dimension, trace, error, exact, samples, variance, cost }, l) => [
      l + 1,
      dimension,
      formatComplex(trace, error),
      exact ? 'exact' : samples,
      rounded(variance),
      rounded(cost / 1e6),
    ]);
    return `${line}\n${table([['level', 'size', 'term', 'samples', 'variance', 'Mflop/sample'], ...levels])}`;
  },
});

const determinant = quarkObservable<object, { logAbsDeterminant: number }, { logAbsDeterminant: Estimate }>({
  options: {},
  resolve(_, extents) {
    requireDenseSize(extents);
    return {};
  },
  defining: [],
  axes: {},
  measure: ({ inverter }) => ({ logAbsDeterminant: logDeterminant(inverter.d) }),
  summarise: (values) => ({ logAbsDeterminant: estimateMean(values.map((value) => value.logAbsDeterminant)) }),
  title: () => 'determinant',
  text: ({ logAbsDeterminant }) => `ln |det D| = ${estimate(logAbsDeterminant)}`,
});

export const TRACE_OBSERVABLES = { determinant, trace };
