/** The orders, fixed or random, in which rows, columns and blocks are visited. The greedy ones are in greedy.ts. */
import { upTo } from '../sparse/matrix.js';
import type { Selection } from './settings.js';

export type IndexStream = () => number;

/** Enough steps to a kernel call that the call costs nothing. */
export const MAX_BATCH = 8192;

export function uniformIndex(size: number, random: () => number): number {
  return Math.floor(size * random());
}

/** Draws k with a probability in proportion to weights[k], by bisection of their running sums. */
export function weightedStream(weights: Float64Array, random: () => number): IndexStream {
  let total = 0;
  const sums = weights.map((weight) => (total += weight));
  return () => {
    const point = total * random();
    let low = 0;
    for (let high = sums.length - 1; low < high;) {
      const middle = (low + high) >>> 1;
      if (sums[middle] > point) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

export function indexStream(
  selection: Selection,
  size: number,
  random: () => number,
  weights: () => Float64Array,
): IndexStream {
  if (selection === 'uniform') return () => uniformIndex(size, random);
  if (selection === 'norm-weighted') return weightedStream(weights(), random);
  let k = -1;
  return () => {
    if (++k === size) k = 0;
    return selection === 'reverse' ? size - 1 - k : k;
  };
}

/** Returns a function that gives the next indices, at most `limit` of them, in an array that it reuses. */
export function inBatches(next: IndexStream): (limit: number) => Int32Array {
  const buffer = new Int32Array(MAX_BATCH);
  return (limit) => {
    const batch = buffer.subarray(0, Math.min(limit, MAX_BATCH));
    for (let k = 0; k < batch.length; k++) batch[k] = next();
    return batch;
  };
}

/** Returns a function that draws different indices, by the first steps of a shuffle. */
export function subsetsOf(size: number, random: () => number): (count: number) => Int32Array {
  const all = upTo(size);
  return (count) => {
    for (let k = 0; k < count; k++) {
      const other = k + uniformIndex(size - k, random);
      [all[k], all[other]] = [all[other], all[k]];
    }
    return all.slice(0, count);
  };
}
