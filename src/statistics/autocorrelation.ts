/**
 * The mean of a Markov chain with its error, by the Γ-method with automatic windowing:
 *   error² = 2 τ_int Γ(0) / N,   τ_int = ½ + Σ_(t=1..W) Γ(t)/Γ(0).
 * Wolff, "Monte Carlo errors with less errors". τ_int is never taken below ½, where a short chain's noise may put it.
 */
import { sum } from '../collections.js';

export interface Estimate {
  readonly mean: number;
  /** One standard deviation of the mean. A single value has none. */
  readonly error: number | null;
  /** In steps of the series. */
  readonly tauInt: number;
}

/** Wolff's S: the assumed ratio of the slowest mode's decay time to τ_int. */
const WINDOW_FACTOR = 1.5;

export function estimateMean(series: readonly number[]): Estimate {
  const n = series.length;
  const mean = sum(series) / n;
  const deviations = Float64Array.from(series, (value) => value - mean);
  const covariance = (t: number): number => {
    let total = 0;
    for (let i = t; i < n; i++) total += deviations[i] * deviations[i - t];
    return total / (n - t);
  };
  const variance = covariance(0);
  if (n < 2 || variance === 0) return { mean, error: n < 2 ? null : 0, tauInt: 0.5 };

  let [tauInt, window] = [0.5, 0];
  while (window < Math.floor(n / 2)) {
    tauInt += covariance(++window) / variance;
    if (tauInt <= 0.5) break;
    const decay = WINDOW_FACTOR / Math.log((2 * tauInt + 1) / (2 * tauInt - 1));
    if (Math.exp(-window / decay) < decay / Math.sqrt(window * n)) break;
  }
  // Deviations from the sample's own mean make every Γ(t) too small by error².
  const corrected = Math.max(tauInt * (1 + (2 * window + 1) / n), (0.5 * n) / (n - 1));
  const error2 = (2 * corrected * variance) / n;
  return { mean, error: Math.sqrt(error2), tauInt: Math.max(0.5, (corrected * variance) / (variance + error2)) };
}
