/** From the options that say when to stop to an estimate, or to a message that gives what was reached. */
import type { Complex } from '../dense/complex.js';
import { complex } from '../dense/complex.js';
import { InputError, RunError } from '../errors.js';
import type { ReportProgress } from '../progress.js';
import type { Seed } from '../random/seed.js';
import { formatComplex } from '../statistics/format.js';
import type { Estimates, LevelStatistics, ReportSampling, TraceTerm, Values } from '../trace/estimator.js';
import { estimateTraces } from '../trace/estimator.js';

const MAX_SAMPLES = 100000;

export interface GoalOptions {
  readonly accuracy?: number | undefined;
  readonly error?: number | undefined;
  readonly maxSamples?: number | undefined;
  readonly defaultError: number;
  readonly target: readonly number[];
  /** The start of a sentence on where the estimate stands. */
  readonly describe: (estimates: Estimates) => string;
}

export async function sampleToGoal(
  terms: readonly TraceTerm[],
  options: GoalOptions,
  seed: Seed,
  { progress }: { progress: ReportProgress },
): Promise<Estimates> {
  const { accuracy = 0, error = accuracy ? 0 : options.defaultError, maxSamples = MAX_SAMPLES, target } = options;
  const goal = { target, maxSamples, error: (size: number): number => Math.max(error, accuracy * size) };
  // Until the last plan has been made, there may be more to do.
  const report: ReportSampling = ({ done, total, error: sofar }) =>
    progress(done, 1.001 * total, sofar === undefined ? undefined : `error ${Number(sofar.toPrecision(2))}`);
  const estimates = await estimateTraces(terms, goal, seed, report);
  if (estimates.error <= estimates.wantedError) return estimates;
  if (!Number.isFinite(estimates.error))
    throw new RunError('the samples are not finite; lower any --hops, or check the operator and its weight');
  throw new RunError(
    `${options.describe(estimates)} at the limit of ${maxSamples} solves for a term, short of the error ${Number(estimates.wantedError.toPrecision(2))}; ` +
      'raise --max-samples, or ask for less (near zero, give --error in place of --accuracy)',
  );
}

/** Users count levels from 1, and 0 stands for none. Without the option there is no answer. */
export function skippedDepths(skip: number | readonly number[] | undefined, levels: number): number[] | undefined {
  if (skip === undefined) return undefined;
  const numbers = [skip].flat().filter((level) => level > 0);
  const bad = numbers.find((level) => level === 1 || level > levels);
  if (bad === undefined) return numbers.map((level) => level - 1);
  throw new InputError(`--skip ${bad} is not a coarse level; the finest is 1, and the last is ${levels}`);
}

/** With several configurations, `error` includes their spread, and `levels` are their means. */
export interface TraceSummary {
  trace: Complex;
  /** One standard deviation of the complex value. */
  error: number;
  levels: (LevelStatistics & { trace: Complex })[];
}

const traceOf = (values: Values): Complex => complex(values[0], values[1]);

export const describeTrace = ({ values, error }: Estimates): string =>
  `the trace stands at ${formatComplex(traceOf(values), error)}`;

export function traceSummary({ values, error, levels }: Estimates): TraceSummary {
  return {
    trace: traceOf(values),
    error,
    levels: levels.map(({ values: own, ...level }) => ({ ...level, trace: traceOf(own) })),
  };
}
