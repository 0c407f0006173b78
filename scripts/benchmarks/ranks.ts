/** Ranks beside threads, and the scaling model of docs/clusters.md. */
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lazy, product, sum } from '../../src/collections.js';
import { rankGrid } from '../../src/lattice/rank-grid.js';
import type { Traffic } from '../../src/lattice/ranks.js';
import { ALONE, Ranks, useRanks } from '../../src/lattice/ranks.js';
import { bench } from '../../src/workflow/bench.js';
import { sharedFile } from '../../test/support/shared.js';
import type { Figures } from './rounds.js';
import { figuresOf, folder, PROGRAM, quarkgrid, report } from './rounds.js';

const [LATTICE, FIELD] = [[16, 16, 16, 16], sharedFile('bench-16x16x16x16.cfg')];
const HOP_FLOPS = (1320 * product(LATTICE)) / 2;

/** The forecast's job, whose boxes are those of two ranks here, and the network that it assumes for each rank. */
const FORECAST = {
  lattice: [64, 64, 64, 128],
  ranks: 1024,
  network: { secondsPerMessage: 2e-6, bytesPerSecond: 25e9 / 64, secondsPerReduction: 2e-6 * Math.log2(1024) },
};
type Network = typeof FORECAST.network;

const newFolder = (): string => mkdtempSync(join(folder(), 'ranks-'));

/** The command's figures, and the peak resident memory of its largest process. */
function launch(count: number, threads: number, args: string[]): Figures & { communication?: Traffic } {
  const peaks = newFolder();
  const onExit = `import { writeFileSync } from 'node:fs';
    process.on('exit', () => writeFileSync(${JSON.stringify(`${peaks}/`)} + process.pid, String(process.resourceUsage().maxRSS)));`;
  const [command, ...rest] = [
    ...(count > 1 ? ['mpirun', '-n', count, ...(count > 2 ? ['--oversubscribe'] : [])] : []),
    ...[process.execPath, '--import', `data:text/javascript,${encodeURIComponent(onExit)}`, PROGRAM],
  ];
  const figures = figuresOf(String(command), [...rest, ...args, '--threads', threads, '--json']);
  const kilobytes = readdirSync(peaks).map((name) => Number(readFileSync(join(peaks, name), 'utf8')));
  return { ...figures, peakBytes: 1024 * Math.max(...kilobytes) };
}

interface Run extends Traffic {
  readonly seconds: number;
  readonly peakBytes: number;
}

const NO_TRAFFIC: Traffic = { messages: 0, bytes: 0, reductions: 0 };

function hop(precision: string, count: number, threads: number): Run {
  const line = `bench hopping --lattice 16^4 --precision ${precision} --seconds ${count > 2 ? 0.1 : 1.5}`;
  const { gflops, messagesPerCall: messages, bytesPerCall: bytes, peakBytes } = launch(count, threads, line.split(' '));
  return { seconds: HOP_FLOPS / gflops / 1e9, messages, bytes, reductions: 0, peakBytes };
}

const JOBS = {
  'hop, single': (count: number, threads: number): Run => hop('single', count, threads),
  'hop, double': (count: number, threads: number): Run => hop('double', count, threads),
  solve(count: number, threads: number, field = FIELD): Run {
    const line = 'solve --kappa 0.135 --csw 1.769 --solver multigrid --source noise';
    const { setupSeconds, solveSeconds, peakBytes, communication } = launch(count, threads, [
      ...line.split(' '),
      field,
    ]);
    return { seconds: setupSeconds + solveSeconds, peakBytes, ...(communication ?? NO_TRAFFIC) };
  },
  trajectory(count: number, threads: number, field = FIELD): Run {
    const physics = '--beta 6 --flavours 2 --kappa 0.13 --csw 1.769 --hasenbusch 0.3 --tau 0.1 --steps 1';
    const args = [...`generate ${physics} --thermalize 0 --every 1 --count 1 --start`.split(' '), field];
    const { secondsPerUpdate, peakBytes, communication } = launch(count, threads, [...args, '--out', newFolder()]);
    return { seconds: secondsPerUpdate, peakBytes, ...(communication ?? NO_TRAFFIC) };
  },
};

const smallField = lazy(
  () =>
    quarkgrid<{ files: string[] }>('generate --lattice 8^4 --beta 6 --thermalize 20 --count 1 --out', newFolder())
      .files[0],
);

/**
 * What grows with the volume: the peak on 16⁴ less that on 8⁴, which has a sixteenth of the fields. On one thread, since
 * with more a small lattice gives its action terms workers of their own.
 */
function fieldMegabytes(name: 'solve' | 'trajectory', count: number): number {
  const peakOn = (field: string): number => JOBS[name](count, 1, field).peakBytes;
  // Compiling takes memory too, so the kernels are made first.
  peakOn(smallField());
  return ((peakOn(FIELD) - peakOn(smallField())) * 16) / 15 / 1e6;
}

/** The axes that are cut, and the sites on the faces across them. */
function surfaceOf(lattice: number[], count: number): { axes: number; sites: number } {
  const faces = rankGrid(lattice, count).flatMap((n, mu) =>
    n > 1 ? [(product(lattice) * n) / count / lattice[mu]] : [],
  );
  return { axes: faces.length, sites: 2 * sum(faces) };
}

/** From the counts on two ranks: messages go with the cut axes, and bytes with the surface. */
function trafficOn(lattice: number[], count: number, two: Traffic): Traffic {
  const [own, base] = [surfaceOf(lattice, count), surfaceOf(LATTICE, 2)];
  const [messages, bytes] = [(two.messages * own.axes) / base.axes, (two.bytes * own.sites) / base.sites];
  return { messages, bytes, reductions: two.reductions };
}

function networkSeconds({ messages, bytes, reductions }: Traffic, network: Network): number {
  return (
    messages * network.secondsPerMessage + bytes / network.bytesPerSecond + reductions * network.secondsPerReduction
  );
}

/** One rank's hops with its messages left out, over those of a periodic box of its size. */
async function costOfCuts(): Promise<number> {
  const perRank = async (lattice: number[], all: Ranks): Promise<number> => {
    useRanks(all);
    const { gflops } = await bench('hopping', { lattice, precision: 'single', threads: 1, seconds: 1.5 }, {});
    useRanks(ALONE);
    return Number(gflops) / all.size;
  };
  const ratios: number[] = [];
  const oneOfMany = new Ranks(undefined, 0, FORECAST.ranks);
  while (ratios.length < 3)
    ratios.push((await perRank([16, 16, 16, 8], ALONE)) / (await perRank(FORECAST.lattice, oneOfMany)));
  return ratios.sort((a, b) => a - b)[1];
}

const MODELLED = ['hop, single', 'solve', 'trajectory'] as const;

export const RANK_BENCHMARKS: Record<string, () => unknown> = {
  ranks() {
    const network = launch(2, 1, ['bench', 'messages']) as unknown as Network;
    const { secondsPerMessage, bytesPerSecond, secondsPerReduction } = network;
    console.log('this machine', { secondsPerMessage, bytesPerSecond, secondsPerReduction });
    for (const [name, job] of Object.entries(JOBS)) {
      report(`16^4, ${name}, seconds`, name.startsWith('hop') ? 7 : 3, () => {
        const [threads, ranks] = [job(1, 2), job(2, 1)];
        const model = threads.seconds + networkSeconds(ranks, network);
        return {
          'two threads': threads.seconds,
          'two ranks': ranks.seconds,
          'share of the speed': threads.seconds / ranks.seconds,
          model,
          'measured over model': ranks.seconds / model,
        };
      });
    }
  },

  'rank-memory'() {
    for (const name of ['solve', 'trajectory'] as const) {
      report(`16^4, ${name}, MB of fields`, 1, () => {
        const [one, two] = [fieldMegabytes(name, 1), fieldMegabytes(name, 2)];
        return { 'one rank': one, 'each of two': two, share: two / one };
      });
    }
  },

  async scaling() {
    const cuts = await costOfCuts();
    console.log(`Four cut axes make a rank's arithmetic ${cuts.toFixed(2)} times as long.`);
    for (const name of MODELLED) {
      const [{ seconds: local }, two] = [JOBS[name](1, 2), JOBS[name](2, 1)];
      const row = (title: string, { messages, bytes, reductions }: Traffic): void =>
        console.log(`  ${title}: ${messages} messages, ${(bytes / 1e6).toPrecision(3)} MB, ${reductions} reductions`);
      console.log(`${name}, for each rank`);
      row('2 ranks', two);
      for (const count of [4, 16]) {
        row(`${count} ranks`, JOBS[name](count, 1));
        row('  model', trafficOn(LATTICE, count, two));
      }
      const traffic = trafficOn(FORECAST.lattice, FORECAST.ranks, two);
      const [arithmetic, network] = [cuts * local, networkSeconds(traffic, FORECAST.network)];
      row('forecast', traffic);
      console.log('  forecast seconds', { arithmetic, network, efficiency: local / (arithmetic + network) });
    }
  },
};
