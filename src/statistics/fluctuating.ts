/**
 * A function F of means over Markov chains, with what it takes to find its error. For the Γ-method that is its
 * fluctuation on each configuration i, to first order: δF_i = Σ_α (∂F/∂a_α) (a_α,i − ā_α). Correlations therefore
 * survive any arithmetic and any fit. The jackknife and the bootstrap evaluate F itself on each resample.
 */
import { lazy, memoize, sum } from '../collections.js';
import type { Estimate, GammaAnalysis } from './autocorrelation.js';
import { deviationsFrom, gammaMethod, meanOf, split } from './autocorrelation.js';
import type { Resampling } from './resampling.js';

/** Of an input's naive error: the step of a numerical derivative. */
const STEP = 1e-3;

export class Fluctuating {
  readonly gamma: () => GammaAnalysis = lazy(() => gammaMethod(split(this.deviations, this.lengths)));
  /** Its value on each resample. */
  readonly under: (plan: Resampling) => Float64Array;

  constructor(
    readonly mean: number,
    /** Of all replicas, one after the other. */
    readonly deviations: Float64Array,
    /** Of the replicas. */
    readonly lengths: readonly number[],
    resample: (plan: Resampling) => Float64Array,
  ) {
    this.under = memoize(resample);
  }

  /** The mean of the values in one or more replicas. */
  static of(...replicas: ArrayLike<number>[]): Fluctuating {
    const lengths = replicas.map(({ length }) => length);
    const values = new Float64Array(sum(lengths));
    split(values, lengths).forEach((part, r) => part.set(replicas[r]));
    const mean = meanOf(values);
    const deviations = deviationsFrom(mean, values);
    return new Fluctuating(mean, deviations, lengths, (plan) => plan.means(deviations).map((shift) => mean + shift));
  }

  get count(): number {
    return this.deviations.length;
  }

  /** By the Γ-method. */
  get error(): number {
    return this.gamma().error;
  }

  get estimate(): Estimate {
    return { mean: this.mean, error: this.count < 2 ? null : this.error, tauInt: this.gamma().tauInt };
  }

  get isFinite(): boolean {
    return Number.isFinite(this.mean) && Number.isFinite(this.error);
  }
}

/** Σ_α weights[α] δa_α, on each configuration. */
export function combinedDeviations(inputs: readonly Fluctuating[], weights: ArrayLike<number>): Float64Array {
  const total = new Float64Array(inputs[0].count);
  for (const [k, { deviations, lengths }] of inputs.entries()) {
    if (lengths.some((length, r) => length !== inputs[0].lengths[r]) || deviations.length !== total.length)
      throw new Error('the inputs come from different configurations');
    const weight = weights[k];
    if (weight !== 0) for (let i = 0; i < total.length; i++) total[i] += weight * deviations[i];
  }
  return total;
}

/** The inputs' values, for each resample. */
export function resampledInputs(inputs: readonly Fluctuating[], plan: Resampling): number[][] {
  const columns = inputs.map((input) => input.under(plan));
  return Array.from(columns[0], (_, s) => columns.map((column) => column[s]));
}

/** The mean of a_i b_i. */
export function meanProduct(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total / a.length;
}

/**
 * A smooth function of quantities from the same configurations.
 * @example derive([a, b], (x, y) => Math.log(x / y)).error
 */
export function derive(inputs: readonly Fluctuating[], f: (...means: number[]) => number): Fluctuating {
  const means = inputs.map(({ mean }) => mean);
  const gradient = inputs.map(({ mean, deviations, count }, k) => {
    const spread = Math.sqrt(meanProduct(deviations, deviations) / count);
    if (spread === 0) return 0;
    const step = Math.max(STEP * spread, 1e-8 * Math.abs(mean));
    return (f(...means.with(k, mean + step)) - f(...means.with(k, mean - step))) / (2 * step);
  });
  return new Fluctuating(f(...means), combinedDeviations(inputs, gradient), inputs[0].lengths, (plan) =>
    Float64Array.from(resampledInputs(inputs, plan), (values) => f(...values)),
  );
}

/** Σ_α weights[α] a_α. */
export function combine(inputs: readonly Fluctuating[], weights: readonly number[]): Fluctuating {
  const f = (values: number[]): number => sum(values.map((value, k) => weights[k] * value));
  return new Fluctuating(
    f(inputs.map(({ mean }) => mean)),
    combinedDeviations(inputs, weights),
    inputs[0].lengths,
    (plan) => Float64Array.from(resampledInputs(inputs, plan), f),
  );
}
