/**
 * The error of a mean over Markov chains, by the Γ-method with automatic windowing:
 *   error² = 2 τ_int Γ(0) / N,   τ_int = ½ + Σ_(t=1..W) Γ(t)/Γ(0).
 * Wolff, "Monte Carlo errors with less errors". Γ(t) is averaged over all pairs of values within one replica.
 * τ_int is never taken below ½, where a short chain's noise may put it.
 */
import { sum } from '../collections.js';
import { lagProducts } from './lag-products.js';

export interface Estimate {
  readonly mean: number;
  /** One standard deviation of the mean. A single value has none. */
  readonly error: number | null;
  /** In steps of the series. */
  readonly tauInt: number;
}

export interface GammaAnalysis {
  /** Zero for a single value. */
  readonly error: number;
  /** Γ(0), the variance of one value. */
  readonly variance: number;
  readonly tauInt: number;
  readonly tauIntError: number;
  readonly window: number;
  /** Γ(t)/Γ(0), for lags up to half of the longest replica. */
  readonly rho: (t: number) => number;
}

/** Wolff's S: the assumed ratio of the slowest mode's decay time to τ_int. */
const WINDOW_FACTOR = 1.5;

/** Summed about the first value, so that equal values have exactly that mean. */
export function meanOf(values: ArrayLike<number>): number {
  const first = values[0];
  let total = 0;
  for (let i = 1; i < values.length; i++) total += values[i] - first;
  return first + total / values.length;
}

export function deviationsFrom(mean: number, values: ArrayLike<number>): Float64Array {
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) deviations[i] = values[i] - mean;
  return deviations;
}

/** Views of consecutive stretches with these lengths. */
export function split(values: Float64Array, lengths: readonly number[]): Float64Array[] {
  let end = 0;
  return lengths.map((length) => values.subarray(end, (end += length)));
}

/**
 * `replicas` hold each value's deviation from the mean of them all. If they are those of several `quantities` on the
 * same chains, the squared error and the variance are the means over these.
 */
export function gammaMethod(replicas: readonly Float64Array[], quantities = 1): GammaAnalysis {
  const [lengths, products] = [replicas.map(({ length }) => length), replicas.map(lagProducts)];
  const n = sum(lengths) / quantities;
  const covariance = (t: number): number =>
    sum(products.map((at) => at(t))) / sum(lengths.map((length) => Math.max(0, length - t)));
  const variance = covariance(0);
  if (n < 2 || variance === 0) return { error: 0, variance: 0, tauInt: 0.5, tauIntError: 0, window: 0, rho: () => 0 };

  const rho = (t: number): number => covariance(t) / variance;
  let [summed, window] = [0.5, 0];
  while (window < Math.floor(Math.max(...lengths) / 2)) {
    summed += rho(++window);
    if (summed <= 0.5) break;
    const decay = WINDOW_FACTOR / Math.log((2 * summed + 1) / (2 * summed - 1));
    if (Math.exp(-window / decay) < decay / Math.sqrt(window * n * quantities)) break;
  }
  // Deviations from the sample's own mean make every Γ(t) too small by error².
  const corrected = Math.max(summed * (1 + (2 * window + 1) / n), (0.5 * n) / (n - 1));
  const error2 = (2 * corrected * variance) / n;
  const tauInt = Math.max(0.5, (corrected * variance) / (variance + error2));
  const tauIntError = 2 * tauInt * Math.sqrt(Math.abs(window + 0.5 - tauInt) / n);
  return { error: Math.sqrt(error2), variance, tauInt, tauIntError, window, rho };
}

export function estimateMean(series: ArrayLike<number>): Estimate {
  const mean = meanOf(series);
  const { error, tauInt } = gammaMethod([deviationsFrom(mean, series)]);
  return { mean, error: series.length < 2 ? null : error, tauInt };
}
