/** Benchmarks of the parts that set the program's speed, run through the same calls that the commands make. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tabulate } from '../collections.js';
import { hoppingFlops } from '../dirac/hopping.js';
import { WilsonOperator } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { gaugeFieldBytesPerSite, hotStart } from '../gauge/gauge-field.js';
import { readConfiguration } from '../io/read-configuration.js';
import { writeConfiguration } from '../io/write-configuration.js';
import type { Precision } from '../kernel/form.js';
import { stopwatch } from '../kernel/stopwatch.js';
import { requireRoom } from '../lattice/limits.js';
import { onRoot } from '../lattice/on-root.js';
import { ranks } from '../lattice/ranks.js';
import { fillNoise } from '../lattice/site-random.js';
import { Seed } from '../random/seed.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';

interface Setting {
  readonly u: GaugeField;
  readonly precision: Precision;
  readonly job: Job;
  /** The mean seconds of a call, after as long again to warm up. */
  readonly time: (work: () => unknown) => Promise<number>;
}

/** Each benchmark gives some of them. */
interface Figures {
  readonly lanes?: number;
  readonly gflops?: number;
  readonly messagesPerCall?: number;
  readonly bytesPerCall?: number;
  readonly secondsPerMessage?: number;
  readonly bytesPerSecond?: number;
  readonly secondsPerReduction?: number;
  readonly readMegabytesPerSecond?: number;
  readonly writeMegabytesPerSecond?: number;
}

export interface BenchResult extends MadeBy, Figures {
  readonly benchmark: BenchmarkName;
  readonly lattice: readonly number[];
  readonly precision: Precision;
  readonly threads: number;
}

/** About the half spinors on one face of a 16⁴ box. */
const FACE_BYTES = 2 ** 17;

const BENCHMARKS = {
  /** From the odd sites to the even ones, with antiperiodic time: half of the solvers' reduced operator. */
  async hopping({ u, precision, time }: Setting): Promise<Figures> {
    const { lattice } = u.layout;
    const d = WilsonOperator.on(u, { mass: 0.1, csw: 0, mu: 0, boundary: 'antiperiodic' }).in(
      lattice.layout({ precision }),
    );
    const [even, odd] = [d.spaceOn('even').create(), fillNoise(d.spaceOn('odd').create(), 'normal', Seed.of(0))];
    const seconds = await time(() => d.applyHopping([even], [odd]));
    const [{ traffic }, before] = [ranks(), { ...ranks().traffic }];
    d.applyHopping([even], [odd]);
    const sent = { messagesPerCall: traffic.messages - before.messages, bytesPerCall: traffic.bytes - before.bytes };
    return {
      lanes: d.layout.lanes,
      gflops: (hoppingFlops(d.layout) * lattice.volume) / 2 / seconds / 1e9,
      ...(ranks().size > 1 && sent),
    };
  },

  /** Each rank sends to the next and receives from the one before, at once. Then all add up one number. */
  async messages({ time }: Setting): Promise<Figures> {
    const all = ranks();
    if (all.size === 1) throw new InputError('one process sends no messages; start this benchmark with mpirun -n 2');
    const repeated = async (count: number, work: () => unknown): Promise<number> =>
      (await time(() => tabulate(count, work))) / count;
    const passing = (bytes: number): (() => void) => {
      const [out, received] = [new Float64Array(bytes / 8), new Float64Array(bytes / 8)];
      return () => {
        // As a halo is, it is written before it is sent.
        out.fill(all.traffic.messages);
        all.post('receive', (all.rank + all.size - 1) % all.size, received);
        all.post('send', (all.rank + 1) % all.size, out);
        all.settle();
      };
    };
    const [secondsPerMessage, one] = [await repeated(100, passing(8)), new Float64Array(1)];
    return {
      secondsPerMessage,
      bytesPerSecond: FACE_BYTES / ((await repeated(10, passing(FACE_BYTES))) - secondsPerMessage),
      secondsPerReduction: await repeated(100, () => all.sum(one)),
    };
  },

  /** An HDF5 configuration in the temporary folder, written with its sync and read with all its checks. */
  async io({ u, precision, job, time }: Setting): Promise<Figures> {
    const folder = onRoot(() => mkdtempSync(join(tmpdir(), 'quarkgrid-')));
    try {
      const path = join(folder, 'links.h5');
      const megabytes = (u.layout.lattice.volume * u.components * 8) / (precision === 'single' ? 2e6 : 1e6);
      const writing = await time(() =>
        writeConfiguration(path, u, { ...job.madeBy, parent: 'hot' }, 'hdf5', precision),
      );
      const reading = await time(() => readConfiguration(path, job.readOptions()));
      return { writeMegabytesPerSecond: megabytes / writing, readMegabytesPerSecond: megabytes / reading };
    } finally {
      onRoot(() => rmSync(folder, { recursive: true, force: true }));
    }
  },
};

export type BenchmarkName = keyof typeof BENCHMARKS;
export const BENCHMARK_NAMES = Object.keys(BENCHMARKS) as BenchmarkName[];

export async function bench(
  name: BenchmarkName,
  options: OptionsOf<'bench'>,
  controls: Controls,
): Promise<BenchResult> {
  const { lattice = [8, 8, 8, 8], precision = 'double', seconds = 1 } = options;
  requireRoom('this benchmark', lattice, 5 * gaugeFieldBytesPerSite(lattice.length));
  const job = new Job(options, controls);
  const repeat: Setting['time'] = async (work) => {
    const elapsed = stopwatch();
    let calls = 0;
    // Asking the clock takes a reduction, so it is asked ever more seldom.
    while (calls === 0 || ranks().any(elapsed() < seconds))
      for (const until = Math.floor(1.1 * calls) + 1; calls < until; calls++) await work();
    return elapsed() / calls;
  };
  // In the first second Node's own compiler takes its turns on the same cores.
  const time: Setting['time'] = async (work) => (await repeat(work), repeat(work));
  const figures = await BENCHMARKS[name]({ u: hotStart(job.backend, lattice, Seed.of(0)), precision, job, time });
  return { ...job.madeBy, benchmark: name, lattice, precision, threads: job.backend.threads, ...figures };
}
