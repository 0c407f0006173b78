/** The observables: what each gives on one configuration, and how those values make the ensemble's result. */
import { sum } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs, complex } from '../dense/complex.js';
import { InputError, RunError } from '../errors.js';
import { logDeterminant, requireDenseSize } from '../observables/determinant.js';
import { pionCorrelator } from '../observables/pion.js';
import type { ReportProgress } from '../progress.js';
import type { Estimate } from '../statistics/autocorrelation.js';
import { estimateMean } from '../statistics/autocorrelation.js';
import { formatComplex } from '../statistics/format.js';
import type { LevelEstimate, TraceEstimate } from '../trace/estimator.js';
import { estimateTrace, exactTrace, meanLevels, PILOT_SAMPLES } from '../trace/estimator.js';
import { CoarseSolveError, twoLevelTrace, wholeTrace } from '../trace/terms.js';
import type { FermionParameters, Inverter } from './inverter.js';
import { fermionParameters } from './inverter.js';
import type { MeasurementOptions } from './options.js';
import { suggestion } from './parse-options.js';

type EstimatorParameters = Required<Pick<MeasurementOptions, 'method' | 'gamma'>> &
  Pick<MeasurementOptions, 'accuracy' | 'error' | 'maxSamples'>;

/** For each observable: its own parameters, its value on one configuration, and its result on all. */
export interface Observables {
  pion: { own: object; value: { pion: number[] }; summary: { pion: Estimate[] } };
  determinant: { own: object; value: { logAbsDeterminant: number }; summary: { logAbsDeterminant: Estimate } };
  trace: {
    own: EstimatorParameters;
    value: TraceEstimate;
    /** With several configurations, `error` includes their spread, and `levels` are their means. */
    summary: { trace: Complex; error: number; levels: LevelEstimate[] };
  };
}

export type ObservableName = keyof Observables;

interface Observable<Own, Value, Summary> {
  /** Fills in the defaults. */
  resolve(options: MeasurementOptions, extents: readonly number[]): { fermion: FermionParameters; own: Own };
  measure(inverter: Inverter, own: Own, progress: ReportProgress): Promise<Value>;
  summarise(values: Value[]): Summary;
}

type Definition<Name extends ObservableName> = Observable<
  Observables[Name]['own'],
  Observables[Name]['value'],
  Observables[Name]['summary']
>;

const fermionOnly: Definition<'pion'>['resolve'] = (options, extents) => ({
  fermion: fermionParameters(options, extents),
  own: {},
});

const MAX_SAMPLES = 100000;
/** Of the operator's dimension. As tr D⁻¹ is about a quarter of that, this asks for about one part in a thousand. */
const DEFAULT_ERROR = 3e-4;

async function measureTrace(
  inverter: Inverter,
  own: EstimatorParameters,
  progress: ReportProgress,
): Promise<TraceEstimate> {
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

/** How far above the tolerance a time slice's share of the solution must lie for the residual to vouch for it. */
const TAIL_MARGIN = 100;

async function measurePion(inverter: Inverter, _: object, progress: ReportProgress): Promise<{ pion: number[] }> {
  const pion = await pionCorrelator(inverter.d, (columns) => inverter.solver(columns), progress);
  const { tol } = inverter.parameters;
  const t = pion.findIndex((value) => Math.sqrt(value / sum(pion)) < TAIL_MARGIN * tol);
  if (t >= 0) {
    inverter.warn(
      `from t = ${t} on, the pion correlator is too small for the residual ${tol} to control it, and may be wrong; lower --tol`,
    );
  }
  return { pion };
}

export const OBSERVABLES: { [Name in ObservableName]: Definition<Name> } = {
  pion: {
    resolve: fermionOnly,
    measure: measurePion,
    summarise: (values) => ({ pion: values[0].pion.map((_, t) => estimateMean(values.map(({ pion }) => pion[t]))) }),
  },
  determinant: {
    resolve(options, extents) {
      requireDenseSize(extents);
      return fermionOnly(options, extents);
    },
    measure: ({ d }) => Promise.resolve({ logAbsDeterminant: logDeterminant(d) }),
    summarise: (values) => ({ logAbsDeterminant: estimateMean(values.map((value) => value.logAbsDeterminant)) }),
  },
  trace: {
    resolve(options, extents) {
      const { method = 'mlmc', gamma = 'identity', accuracy, error, maxSamples } = options;
      return {
        fermion: fermionParameters(options, extents),
        own: { method, gamma, accuracy, error, maxSamples },
      };
    },
    measure: measureTrace,
    summarise(values) {
      const [re, im] = (['re', 'im'] as const).map((part) => estimateMean(values.map(({ trace }) => trace[part])));
      // The spread between configurations includes the noise, but a few of them may by chance show less.
      const noise = Math.sqrt(sum(values.map(({ error }) => error ** 2))) / values.length;
      const error = Math.max(noise, Math.hypot(re.error ?? 0, im.error ?? 0));
      return { trace: complex(re.mean, im.mean), error, levels: meanLevels(values) };
    },
  },
};

export const OBSERVABLE_NAMES = Object.keys(OBSERVABLES) as ObservableName[];

export function observableNamed(typed: string, place = ''): ObservableName {
  const name = OBSERVABLE_NAMES.find((known) => known === typed.trim().toLowerCase());
  if (name) return name;
  const cure = suggestion(typed, OBSERVABLE_NAMES, `choose from ${OBSERVABLE_NAMES.join(', ')}`);
  throw new InputError(`${place}${JSON.stringify(typed.slice(0, 80))} is an unknown observable; ${cure}`);
}
