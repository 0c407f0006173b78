/**
 * The processes of a job. All run the same code, and must take the same branches: so whatever steers one of them, be it
 * a sum, a clock or a file, passes through here. A process on its own is a job of one rank.
 */
import { availableParallelism, totalmem } from 'node:os';
import { deserialize, serialize } from 'node:v8';
import type { Mpi } from './mpi.js';

/** Of this rank, in the work on the lattice. */
export interface Traffic {
  /** Sent to neighbours and to the sharers of a gathered level. */
  messages: number;
  bytes: number;
  reductions: number;
}

export function sleep(seconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000 * seconds);
}

/** A rank that waits for files to be read or written frees its core after so many tries. */
const EAGER_TRIES = 2000;
const PAUSE_SECONDS = 2e-4;

/** Whether the condition came true in time. */
export function waitUntil(condition: () => unknown, seconds = Infinity): boolean {
  const deadline = performance.now() + 1000 * seconds;
  for (let tries = 0; !condition(); tries++) {
    if (performance.now() > deadline) return false;
    if (tries > EAGER_TRIES) sleep(PAUSE_SECONDS);
  }
  return true;
}

export class Ranks {
  readonly traffic: Traffic = { messages: 0, bytes: 0, reductions: 0 };
  /** Each rank's share of its node: the least among them, so that all plan alike. */
  readonly memoryBytes: number;
  readonly cores: number;
  /** The user's choice of ranks along each axis. */
  grid: readonly number[] | undefined;
  private outbox = 1;

  constructor(
    private readonly mpi?: Mpi,
    readonly rank = 0,
    readonly size = 1,
    onThisNode = 1,
    coresOfNode = Infinity,
  ) {
    this.memoryBytes = -this.largest(-Math.min(totalmem(), process.constrainedMemory() || Infinity) / onThisNode);
    this.cores = Math.max(1, Math.min(availableParallelism(), Math.floor(coresOfNode / onThisNode)));
  }

  /** Rank 0 prints, and alone touches the user's files. */
  get isRoot(): boolean {
    return this.rank === 0;
  }

  largest(value: number): number {
    if (!this.mpi) return value;
    const values = Float64Array.of(value);
    this.mpi.reduce(values, 1, 1);
    return values[0];
  }

  any(condition: boolean): boolean {
    return this.largest(Number(condition)) > 0;
  }

  /** In place. */
  sum(values: Float64Array): Float64Array {
    if (!this.mpi || values.length === 0) return values;
    this.traffic.reductions++;
    this.mpi.reduce(values, values.length, 0);
    return values;
  }

  /** The same, while other work goes on. One such sum may be under way at a time. */
  startSum(values: Float64Array): () => Float64Array {
    this.traffic.reductions++;
    this.mpi?.startSum(values, values.length);
    return () => (this.mpi?.finishSum(), values);
  }

  /** Entries `from` to `to` of an array, which must be left alone until `settle`. */
  post(
    way: 'send' | 'receive',
    peer: number,
    data: Float32Array | Float64Array,
    from = 0,
    to = data.length,
    queue = 0,
  ): void {
    const bytes = (to - from) * data.BYTES_PER_ELEMENT;
    if (bytes === 0) return;
    this.mpi?.[way](data, from * data.BYTES_PER_ELEMENT, bytes, peer, queue);
    if (way === 'receive') return;
    this.traffic.messages++;
    this.traffic.bytes += bytes;
  }

  settle(queue = 0): void {
    this.mpi?.settle(queue, 1);
  }

  /**
   * The queue, 1 or 2, whose earlier messages have gone, so that their memory is free. With two in turn, a rank
   * need not wait for its neighbours to take what it has just sent.
   */
  nextOutbox(): number {
    this.outbox = 3 - this.outbox;
    this.settle(this.outbox);
    return this.outbox;
  }

  private carry(way: 'send' | 'receive', peer: number, data: ArrayBufferView): void {
    this.mpi?.[way](data, 0, data.byteLength, peer, 0);
    waitUntil(() => this.mpi?.settle(0, 0));
  }

  /** Plain data of any kind. */
  tell(peer: number, value: unknown): void {
    const bytes = serialize(value);
    this.carry('send', peer, Float64Array.of(bytes.length));
    this.carry('send', peer, bytes);
  }

  hear(peer: number): unknown {
    const length = new Float64Array(1);
    this.carry('receive', peer, length);
    const bytes = Buffer.allocUnsafeSlow(length[0]);
    this.carry('receive', peer, bytes);
    return deserialize(bytes);
  }
}

export const ALONE = new Ranks();

let current = ALONE;

/** Those that run the present piece of work together. */
export function ranks(): Ranks {
  return current;
}

export function useRanks(all: Ranks): void {
  current = all;
}
