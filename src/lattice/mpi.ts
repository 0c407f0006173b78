/**
 * The system's MPI. Its types and constants differ between implementations, so a few calls with plain arguments are
 * compiled by its own `mpicc`. Messages between two ranks arrive in the order sent. Each belongs to a queue, which `settle` finishes.
 */
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import type Koffi from 'koffi';
import { InputError, messageOf } from '../errors.js';
import type { Toolchain } from '../kernel/compiler.js';
import { withLibrary } from '../kernel/library-cache.js';
import { remembered } from '../kernel/precompiled.js';

/** Queue 0 is for general use, and the others are for the two outboxes of halos. */
export const QUEUES = 3;

export interface Mpi {
  /** Fills in the rank, the number of ranks, and the number on this node. */
  start(facts: Int32Array): void;
  send(data: ArrayBufferView, offset: number, bytes: number, peer: number, queue: number): void;
  receive(data: ArrayBufferView, offset: number, bytes: number, peer: number, queue: number): void;
  /** Nonzero once all its messages have gone and come. */
  settle(queue: number, waits: number): number;
  reduce(values: Float64Array, count: number, takesLargest: number): void;
  startSum(values: Float64Array, count: number): void;
  finishSum(): void;
  /** The rest have a communicator of their own, so that they work whatever a failure has left unfinished. */
  startLeast(value: Int32Array): void;
  hasLeast(): number;
  notify(peer: number): void;
  isNotified(): number;
  finalize(): void;
  abort(status: number): void;
}

/** For each call: its declaration, and its body. */
const CALLS: Record<keyof Mpi, [string, string]> = {
  start: [
    'void start(int *facts)',
    `int level; MPI_Comm node;
    MPI_Init_thread(0, 0, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(WORLD, facts); MPI_Comm_size(WORLD, facts + 1); MPI_Comm_dup(WORLD, &ending);
    MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node); MPI_Comm_size(node, facts + 2);`,
  ],
  send: [
    'void send(void *data, size_t offset, int bytes, int peer, int q)',
    'MPI_Isend((char *)data + offset, bytes, MPI_BYTE, peer, 0, WORLD, next(q));',
  ],
  receive: [
    'void receive(void *data, size_t offset, int bytes, int peer, int q)',
    'MPI_Irecv((char *)data + offset, bytes, MPI_BYTE, peer, 0, WORLD, next(q));',
  ],
  settle: [
    'int settle(int q, int waits)',
    `int done = 1;
    if (waits) MPI_Waitall(used[q], pending[q], MPI_STATUSES_IGNORE);
    else MPI_Testall(used[q], pending[q], &done, MPI_STATUSES_IGNORE);
    if (done) used[q] = 0;
    return done;`,
  ],
  reduce: [
    'void reduce(void *values, int count, int largest)',
    'MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, largest ? MPI_MAX : MPI_SUM, WORLD);',
  ],
  startSum: [
    'void startSum(void *values, int count)',
    'MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, WORLD, &summing);',
  ],
  finishSum: ['void finishSum(void)', 'MPI_Wait(&summing, MPI_STATUS_IGNORE);'],
  startLeast: [
    'void startLeast(void *value)',
    'MPI_Iallreduce(MPI_IN_PLACE, value, 1, MPI_INT, MPI_MIN, ending, &least);',
  ],
  hasLeast: ['int hasLeast(void)', 'int done; MPI_Test(&least, &done, MPI_STATUS_IGNORE); return done;'],
  notify: ['void notify(int peer)', 'MPI_Isend(0, 0, MPI_BYTE, peer, 0, ending, next(0));'],
  isNotified: [
    'int isNotified(void)',
    'int found; MPI_Iprobe(MPI_ANY_SOURCE, 0, ending, &found, MPI_STATUS_IGNORE); return found;',
  ],
  finalize: ['void finalize(void)', 'MPI_Finalize();'],
  abort: ['void abort(int status)', 'MPI_Abort(WORLD, status);'],
};

const declarationOf = (name: keyof Mpi): string => CALLS[name][0].replace(' ', ' quarkgrid_');

const SOURCE = `#include <mpi.h>
#include <stdlib.h>
#define WORLD MPI_COMM_WORLD
static MPI_Comm ending;
static MPI_Request summing, least, *pending[${QUEUES}];
static int used[${QUEUES}], room[${QUEUES}];
static MPI_Request *next(int q) {
  if (used[q] == room[q]) pending[q] = realloc(pending[q], (room[q] = 2 * room[q] + 64) * sizeof(MPI_Request));
  return pending[q] + used[q]++;
}
${Object.values(CALLS)
  .map(([declaration, body]) => `${declaration.replace(' ', ' quarkgrid_')} {\n${body}\n}`)
  .join('\n')}
`;

/** The wrapper that `MPICC` names, or else the one on the PATH. */
export function findMpiCompiler(): Toolchain | undefined {
  return remembered('mpicc', () => {
    const command = process.env.MPICC ?? 'mpicc';
    const { status, stdout } = spawnSync(command, ['-show'], { encoding: 'utf8' });
    return status === 0 ? { command, flags: ['-O2', '-fPIC', '-shared'], fingerprint: stdout } : undefined;
  });
}

/** Why `findMpiCompiler` gave nothing. */
export function noMpiCompiler(): string {
  const { MPICC } = process.env;
  return MPICC === undefined ? 'no mpicc was found' : `MPICC names "${MPICC}", which is no working mpicc`;
}

export const MPI_CURE =
  "install or load the launcher's own MPI with its mpicc (apt install libopenmpi-dev), name that in MPICC, or run without a launcher";

export function loadMpi(): Mpi {
  const compiler = findMpiCompiler();
  if (!compiler) throw new InputError(`this was started as an MPI job, and ${noMpiCompiler()}; ${MPI_CURE}`);
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  try {
    return withLibrary(compiler, 'mpi', SOURCE, (path) => {
      // Open MPI's plug-ins look for its symbols among the global ones.
      const library = koffi.load(path, { global: true });
      const names = Object.keys(CALLS) as (keyof Mpi)[];
      return Object.fromEntries(names.map((name) => [name, library.func(declarationOf(name))])) as unknown as Mpi;
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).split(/[;\n]/)[0];
    throw new InputError(`this was started as an MPI job, and MPI cannot be used: ${cause}; ${MPI_CURE}`);
  }
}
