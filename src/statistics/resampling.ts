/**
 * The binned jackknife and bootstrap. Bins lie within one replica, differ in size as little as they can, and drop no
 * value. With B bins, error² = (B − 1)/B Σ_b (F_b − F̄)² for the jackknife, and B/(B − 1) Var F for the bootstrap.
 */
import { sum, tabulate } from '../collections.js';
import type { Seed } from '../random/seed.js';
import { deviationsFrom, meanOf, split } from './autocorrelation.js';

export interface Resampling {
  readonly bins: number;
  /** The mean of these values, one for each configuration, on each resample. */
  means(values: Float64Array): Float64Array;
  /** From a quantity's value on each resample. */
  errorOf(resamples: Float64Array): number;
}

const FEWEST_BINS = 10;
const MOST_BINS = 1000;

/** Short bins lower the coverage of an error bar in proportion to τ/size, and few bins to size/count. Independent values need none. */
export function automaticBinSize(count: number, tauInt: number): number {
  const best = Math.sqrt(count * (tauInt - 1 / (4 * tauInt)));
  return Math.max(Math.ceil(count / MOST_BINS), Math.floor(Math.min(best, count / FEWEST_BINS)));
}

function binSizes(lengths: readonly number[], size: number): number[] {
  return lengths.flatMap((length) => {
    const bins = Math.min(length, Math.max(1, Math.floor(length / size)));
    return tabulate(bins, (b) => Math.floor(((b + 1) * length) / bins) - Math.floor((b * length) / bins));
  });
}

const binTotals = (values: Float64Array, sizes: readonly number[]): number[] =>
  split(values, sizes).map((bin) => meanOf(bin) * bin.length);

const squaredSpread = (values: Float64Array): number =>
  deviationsFrom(meanOf(values), values).reduce((total, deviation) => total + deviation ** 2, 0);

export function jackknife(lengths: readonly number[], binSize: number): Resampling {
  const sizes = binSizes(lengths, binSize);
  const bins = sizes.length;
  return {
    bins,
    means(values) {
      const totals = binTotals(values, sizes);
      const all = sum(totals);
      return Float64Array.from(totals, (total, b) => (all - total) / (values.length - sizes[b]));
    },
    errorOf: (resamples) => Math.sqrt(((bins - 1) / bins) * squaredSpread(resamples)),
  };
}

export function bootstrap(lengths: readonly number[], binSize: number, samples: number, seed: Seed): Resampling {
  const [sizes, random] = [binSizes(lengths, binSize), seed.stream()];
  const bins = sizes.length;
  const draws = tabulate(samples, () => new Uint32Array(bins).map(() => random() * bins));
  const totalOver = (draw: Uint32Array, byBin: readonly number[]): number =>
    draw.reduce((total, b) => total + byBin[b], 0);
  const counts = draws.map((draw) => totalOver(draw, sizes));
  return {
    bins,
    means(values) {
      const totals = binTotals(values, sizes);
      return Float64Array.from(draws, (draw, s) => totalOver(draw, totals) / counts[s]);
    },
    errorOf: (resamples) => Math.sqrt(((bins / (bins - 1)) * squaredSpread(resamples)) / (samples - 1)),
  };
}
