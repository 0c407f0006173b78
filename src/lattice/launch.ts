/** How a process that a launcher has started joins the others, and how they end: together, with at most one message. */
import { cpus } from 'node:os';
import { InputError } from '../errors.js';
import type { Mpi } from './mpi.js';
import { loadMpi, MPI_CURE, QUEUES } from './mpi.js';
import { Ranks, sleep, useRanks, waitUntil } from './ranks.js';

/** The variables for the size and the rank that Open MPI, MPICH with its kin, and srun set. */
const LAUNCHERS = [
  ['OMPI_COMM_WORLD_SIZE', 'OMPI_COMM_WORLD_RANK'],
  ['PMI_SIZE', 'PMI_RANK'],
  ['SLURM_STEP_NUM_TASKS', 'SLURM_PROCID'],
];

/** For the other ranks to meet the same error; for notices to arrive; and for a rank that speaks to end the job. */
const SECONDS = { failing: 2, notices: 0.5, killed: 10 };

export interface Failure {
  readonly status: number;
  readonly report: () => void;
}

export class Launch {
  private mpi: Mpi | undefined;

  private constructor(
    readonly rank: number,
    readonly size: number,
  ) {}

  /** Nothing unless a launcher has started several processes. */
  static find(): Launch | undefined {
    const names = LAUNCHERS.find(([size]) => size in process.env) ?? [];
    const [size, rank] = names.map((name) => Number(process.env[name]));
    return size > 1 ? new Launch(rank, size) : undefined;
  }

  join(): void {
    const [mpi, facts] = [loadMpi(), new Int32Array(3)];
    mpi.start(facts);
    const [rank, size, onThisNode] = facts;
    if (size !== this.size) {
      throw new InputError(
        `the launcher started ${this.size} processes, and MPI joins ${size}, so they do not belong together; ${MPI_CURE}`,
      );
    }
    this.mpi = mpi;
    useRanks(new Ranks(mpi, rank, size, onThisNode, cpus().length));
  }

  /** The others may wait for this rank for ever, so it ends the job, unless a lower one that has failed too does. */
  private abort(mpi: Mpi, { status, report }: Failure): void {
    for (let peer = this.rank + 1; peer < this.size; peer++) mpi.notify(peer);
    if (waitUntil(() => mpi.isNotified(), SECONDS.notices)) sleep(SECONDS.killed);
    report();
    mpi.abort(status);
  }

  leave(failure?: Failure): void {
    const { mpi, rank, size } = this;
    if (!mpi) {
      // The launcher ends the job when rank 0 has spoken and failed, or else the lowest of those that failed.
      if (rank !== 0) sleep(SECONDS.killed + 2 * Math.log2(rank));
      return failure?.report();
    }
    const firstFailed = Int32Array.of(failure ? rank : size);
    mpi.startLeast(firstFailed);
    const together = waitUntil(() => mpi.hasLeast(), failure ? SECONDS.failing : Infinity);
    if (failure && !together) return this.abort(mpi, failure);
    if (firstFailed[0] === rank) failure?.report();
    for (let queue = 1; queue < QUEUES && firstFailed[0] === size; queue++) mpi.settle(queue, 1);
    mpi.finalize();
  }
}
