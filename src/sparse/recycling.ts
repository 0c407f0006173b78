/**
 * Memory for a set-up, whose steps need large arrays for a moment each. The first touch of a fresh page costs more than
 * most of those steps spend on it, and the garbage collector frees too late for the next step to profit.
 */
import type { Vector } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';

interface Pool {
  /** In ascending size. */
  readonly spare: Float32Array[];
  readonly lent: Float32Array[];
}

const pools = new WeakMap<Backend, Pool | undefined>();

/** A small array that lasts must not hold a large block. */
const MOST_WASTE = 4;

/** Lets the steps inside `work` hand memory to each other. Whatever is spare at the end is garbage. */
export function withPool<T>(backend: Backend, work: () => T): T {
  const outer = pools.get(backend);
  pools.set(backend, { spare: [], lent: [] });
  try {
    return work();
  } finally {
    pools.set(backend, outer);
  }
}

function buffersIn(value: unknown): ArrayBufferLike[] {
  if (ArrayBuffer.isView(value)) return [value.buffer];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

/** Takes back what `step` allocates here, but for the arrays in its result. So it must keep none in a closure or a cache. */
export function recycling<T>(backend: Backend, step: () => T): T {
  const pool = pools.get(backend);
  if (!pool) return step();
  const before = pool.lent.length;
  const result = step();
  const kept = new Set(buffersIn(result));
  for (const block of pool.lent.splice(before)) (kept.has(block.buffer) ? pool.lent : pool.spare).push(block);
  pool.spare.sort((a, b) => a.length - b.length);
  return result;
}

/** Room that is `unset` may hold anything. Pages that are never written cost no memory, so its length may be generous. */
type Contents = 'zeros' | 'unset';

function takeWords(backend: Backend, words: number, contents: Contents): Float32Array {
  const pool = pools.get(backend);
  const place = pool?.spare.findIndex(({ length }) => length >= words && length <= MOST_WASTE * words) ?? -1;
  const used = place < 0 ? undefined : pool?.spare.splice(place, 1)[0];
  if (contents === 'zeros') used?.fill(0, 0, words);
  const block = used ?? (backend.allocate('single', words) as Float32Array);
  pool?.lent.push(block);
  return block;
}

export function takeInts(backend: Backend, length: number, contents: Contents = 'zeros'): Int32Array {
  const { buffer, byteOffset } = takeWords(backend, length, contents);
  return new Int32Array(buffer, byteOffset, length);
}

export function takeVector(backend: Backend, length: number, complex: boolean, contents: Contents = 'zeros'): Vector {
  const part = (): Float64Array => {
    const { buffer, byteOffset } = takeWords(backend, 2 * length, contents);
    return new Float64Array(buffer, byteOffset, length);
  };
  return { re: part(), im: complex ? part() : undefined };
}
