/** A series of values in the few thousand numbers that plots need. */
import { tabulate } from '../../collections.js';
import type { Autocorrelation, Histogram, Points, Trace } from '../../statistics/analysis-result.js';
import { meanOf } from '../../statistics/autocorrelation.js';
import type { Fluctuating } from '../../statistics/fluctuating.js';

const MOST_BINS = 1000;
const MOST_LAGS = 100;
const FEWEST_LAGS = 8;
const MOST_BARS = 60;
/** Of the values, at each end, that a histogram leaves out, so that one spike does not squeeze the rest into a bar. */
const TAIL = 0.005;
const QUANTILE_SAMPLE = 4000;

export function traceOf(replica: number, updates: ArrayLike<number>, values: Float64Array): Trace {
  const binSize = Math.ceil(values.length / MOST_BINS);
  if (binSize <= 1) return { replica, update: Array.from(updates), value: [...values], binSize: 1 };
  const trace = {
    replica,
    update: [] as number[],
    value: [] as number[],
    binSize,
    low: [] as number[],
    high: [] as number[],
  };
  for (let first = 0; first < values.length; first += binSize) {
    const bin = values.subarray(first, first + binSize);
    let [low, high] = [bin[0], bin[0]];
    for (let i = 1; i < bin.length; i++) {
      if (bin[i] < low) low = bin[i];
      if (bin[i] > high) high = bin[i];
    }
    trace.update.push(updates[first + (bin.length >> 1)]);
    trace.value.push(meanOf(bin));
    trace.low.push(low);
    trace.high.push(high);
  }
  return trace;
}

/** With `wholeNumbers`, each bar is centred on one. */
export function histogramOf(replicas: readonly Float64Array[], wholeNumbers: boolean): Histogram | null {
  const sample = Float64Array.from(
    replicas.flatMap((values) => {
      const stride = Math.ceil(values.length / QUANTILE_SAMPLE);
      return tabulate(values.length && Math.floor(values.length / stride), (k) => values[k * stride]);
    }),
  ).sort();
  const skipped = wholeNumbers ? 0 : Math.round(TAIL * sample.length);
  const [low, high] = [sample[skipped], sample[sample.length - 1 - skipped]];
  if (!(high > low) && !(wholeNumbers && high === low)) return null;
  const wanted = Math.min(MOST_BARS, Math.ceil(1.5 * Math.sqrt(sample.length)));
  const width = wholeNumbers ? Math.ceil((high - low + 1) / MOST_BARS) : (high - low) / (wanted - 1);
  const from = low - (wholeNumbers ? 0.5 : width / 2);
  const counts = new Float64Array(Math.floor((high - from) / width) + 1);
  for (const values of replicas) {
    for (let i = 0; i < values.length; i++) {
      const bar = Math.floor((values[i] - from) / width);
      if (bar >= 0 && bar < counts.length) counts[bar]++;
    }
  }
  return { from, width, counts: [...counts] };
}

/** The errors are δρ(t)² = Σ_k [ρ(k + t) + ρ(k − t) − 2 ρ(k) ρ(t)]² / N, with ρ taken as zero beyond the window. */
export function autocorrelationOf(value: Fluctuating, unit: Autocorrelation['unit']): Autocorrelation | null {
  const { rho, window, tauInt, tauIntError } = value.gamma();
  if (window === 0) return null;
  const last = Math.min(Math.max(2 * window, FEWEST_LAGS), Math.floor(Math.max(...value.lengths) / 2));
  const stride = Math.ceil(last / MOST_LAGS);
  const x = tabulate(Math.floor(last / stride) + 1, (k) => k * stride);
  const inWindow = new Float64Array(window + 2 * last + 1).map((_, t) => (t <= window ? rho(t) : 0));
  const error = x.map((t) => {
    let total = 0;
    for (let k = 1; k <= t + window; k++)
      total += (inWindow[k + t] + inWindow[Math.abs(k - t)] - 2 * inWindow[k] * inWindow[t]) ** 2;
    return Math.sqrt(total / value.count);
  });
  return { unit, rho: { x, y: x.map(rho), error }, window, tauInt, tauIntError };
}

/** Entry k lies at x(k). Those that are absent or not finite are left out. */
export function pointsOf(
  values: readonly (Fluctuating | undefined)[],
  x: (index: number) => number = (k) => k,
): Points {
  const kept = values.flatMap((value, k) => (value?.isFinite ? [{ value, k }] : []));
  return {
    x: kept.map(({ k }) => x(k)),
    y: kept.map(({ value }) => value.mean),
    error: kept.map(({ value }) => value.error),
  };
}
