/**
 * Turns a formula into a callable kernel. The formula is traced and compiled on the first call.
 *
 * Items are cut into chunks by their number and weight alone, each chunk is summed in order, and the chunks' sums
 * are added in order. So the result has the same bits for any number of threads.
 */
import { lazy } from '../collections.js';
import type { Argument, Backend } from './backend.js';
import type { Precision } from './form.js';
import { ITEM, weight } from './form.js';
import type { HostValues, Signature, TracedValues } from './parameters.js';
import { bundle } from './parameters.js';
import { compilation } from './stopwatch.js';
import { traceProgram } from './tracer.js';
import type { Real } from './values.js';
import { Int } from './values.js';

/** Where a kernel runs, and on which numbers. */
export interface Target {
  readonly backend: Backend;
  readonly precision: Precision;
  readonly lanes: number;
}

/** A formula may return values to be summed over all lanes and items. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- most formulas return nothing
export type Summands = Real[] | void;

/**
 * Runs `count` items and returns their sums, in an array that the next call reuses. Where the data decides how long
 * an item's loops are, the caller gives its `weight`: its rough cost in arithmetic instructions.
 */
export type Kernel<S extends Signature> = (count: number, args: HostValues<S>, weight?: number) => Float64Array;

const COMMON_ARGUMENTS = 4;
const MAX_CHUNKS = 256;
const CHUNK_WEIGHT = 20_000;
/** Less work than this fits in one core's cache, and handing its data to another core would cost more than it saves. */
const THREADED_WEIGHT = 900_000;

function chunkCount(count: number, itemWeight: number): number {
  const worthwhile = 2 ** Math.floor(Math.log2(Math.max(1, (count * itemWeight) / CHUNK_WEIGHT)));
  return Math.min(count, worthwhile, MAX_CHUNKS);
}

export function kernel<S extends Signature>(
  name: string,
  { backend, precision, lanes }: Target,
  signature: S,
  formula: (item: Int, args: TracedValues<S>) => Summands,
): Kernel<S> {
  const parameters = bundle(signature);
  const prepare = lazy(() =>
    compilation(() => {
      const program = traceProgram(name, precision, lanes, () =>
        (formula(new Int(ITEM), parameters.declare()) ?? []).map((summand) => summand.value),
      );
      return {
        run: backend.compile(program),
        supplies: program.slots.flatMap(({ supply }) => supply ?? []),
        itemWeight: weight(program.body),
        sums: new Float64Array(program.sums.length),
        partialSums: backend.allocate('double', 1 + MAX_CHUNKS * program.sums.length),
      };
    }),
  );
  return (count, values, itemWeight = prepare().itemWeight) => {
    const { run, supplies, sums, partialSums } = prepare();
    const chunks = chunkCount(count, itemWeight);
    const threads = chunks > 1 && count * itemWeight >= THREADED_WEIGHT ? backend.threads : 1;
    const args: Argument[] = [count, chunks, threads, partialSums];
    parameters.pack(values, args, backend);
    for (const supply of supplies) args.push(supply(args.slice(COMMON_ARGUMENTS)) as Argument);
    run(...args);
    for (let k = 0; k < sums.length; k++) {
      sums[k] = 0;
      for (let chunk = 0; chunk < chunks; chunk++) sums[k] += partialSums[chunk * sums.length + k];
    }
    return sums;
  };
}
