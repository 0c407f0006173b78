/**
 * Where a chain has forgotten its start. The later half of the series stands for equilibrium. While the mean of the
 * first 1, 2, 4, … values lies too many standard errors from it, the worst such stretch is dropped. What is still
 * hidden in the noise then is given half as long again, and a few τ_int, to die out.
 */
import { deviationsFrom, gammaMethod, meanOf } from './autocorrelation.js';

export interface Transient {
  /** How many values to leave out. */
  readonly length: number;
  /** False if the drift lasts into the later half, so that nothing is known to be in equilibrium. */
  readonly settled: boolean;
}

const SIGMAS = 4;
const FEWEST_VALUES = 12;
const MARGIN_IN_TAU = 3;

/** `shortest` is the shortest stretch to judge: above 1 for values whose distribution has long tails. */
export function findTransient(series: Float64Array, shortest = 1): Transient {
  const half = Math.floor(series.length / 2);
  if (series.length < FEWEST_VALUES) return { length: 0, settled: true };
  const reference = series.subarray(half);
  const mean = meanOf(reference);
  const { variance, tauInt, error, window } = gammaMethod([deviationsFrom(mean, reference)]);
  // The error is itself uncertain, and with it the number of standard errors.
  const limit = SIGMAS * (1 + (2 * (2 * window + 1)) / reference.length);

  const worstStretch = (first: number): number => {
    let [worst, worstSigmas, total] = [0, limit, 0];
    for (let length = 1, next = shortest; first + length <= half; length++) {
      total += series[first + length - 1] - mean;
      if (length < next && (first + length < half || length < shortest)) continue;
      const sigmas = Math.abs(total / length) / Math.sqrt(variance * Math.min(1, (2 * tauInt) / length) + error ** 2);
      if (sigmas > worstSigmas) [worst, worstSigmas] = [length, sigmas];
      next *= 2;
    }
    return worst;
  };

  let dropped = 0;
  for (let stretch = worstStretch(0); stretch > 0; stretch = worstStretch(dropped)) dropped += stretch;
  if (dropped === 0) return { length: 0, settled: true };
  return { length: Math.min(half, Math.ceil(1.5 * dropped + MARGIN_IN_TAU * tauInt)), settled: dropped < half };
}
