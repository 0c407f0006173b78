/** Trajectories: beside openQCD, with and without multigrid, and their memory over a long run. */
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../src/collections.js';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { formatWithError } from '../../src/statistics/format.js';
import { Ensemble } from '../../src/workflow/ensemble.js';
import type { GenerateResult } from '../../src/workflow/generate.js';
import { History } from '../../src/workflow/history.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import type { Figures } from './rounds.js';
import { figuresOf, flags, folder, quarkgrid, report } from './rounds.js';

const CASES = {
  gauge: { physics: '--beta 6 --update hmc', steps: 4, trajectories: 200 },
  flavours: {
    physics: '--beta 5.3 --flavours 2 --kappa 0.135 --csw 1.90952 --hasenbusch 0.3',
    steps: 10,
    trajectories: 8,
  },
};

interface Trajectories {
  readonly secondsPerUpdate: number;
  readonly deltaH: number[];
}

function generated(options: string, start: string, trajectories: number): GenerateResult & Trajectories {
  const out = mkdtempSync(join(folder(), 'chain-'));
  const result = quarkgrid<GenerateResult>(
    `generate ${options} --count 1 --every ${trajectories} --out`,
    out,
    '--start',
    start,
  );
  const rows = new History(new Ensemble(out).historyFile).rows(trajectories);
  return {
    ...result,
    secondsPerUpdate: result.secondsPerUpdate ?? NaN,
    deltaH: rows.map(({ deltaH = NaN }) => deltaH),
  };
}

/** 2 / (1 + e^|ΔH|) has the mean of the acceptance, and far less noise. */
function acceptanceOf(runs: readonly Trajectories[]): string {
  const { mean, error } = estimateMean(
    runs.flatMap(({ deltaH }) => deltaH.map((value) => 2 / (1 + Math.exp(Math.abs(value))))),
  );
  return formatWithError(mean, error);
}

function besideOpenqcd(name: keyof typeof CASES): void {
  const [{ physics, steps, trajectories }, peer, file] = [
    CASES[name],
    flags['openqcd-hmc'],
    join(folder(), `${name}.openqcd`),
  ];
  let [start] = generated(`${physics} --lattice 8^4 --thermalize 40`, 'hot', 1).files;
  const runs: Record<string, Trajectories[]> = { our: [], openqcd: [] };
  report(`8^4, ${name}, seconds for a trajectory`, 5, (): Figures => {
    const ours = generated(
      `${physics} --steps ${steps} --thermalize 0 --seed ${runs.our.length + 2}`,
      start,
      trajectories,
    );
    runs.our.push(ours);
    quarkgrid('convert --force --format openqcd', start, file);
    [start] = ours.files;
    if (!peer) return { ours: ours.secondsPerUpdate };
    const theirs = figuresOf<Trajectories>(peer, [file, name, trajectories]);
    runs.openqcd.push(theirs);
    return {
      ours: ours.secondsPerUpdate,
      openqcd: theirs.secondsPerUpdate,
      ratio: theirs.secondsPerUpdate / ours.secondsPerUpdate,
    };
  });
  for (const [who, own] of Object.entries(runs))
    if (own.length > 0) console.log(`  ${who} acceptance: ${acceptanceOf(own)}`);
}

const MEMORY_CASES = {
  'SU(3), 2+1 clover flavours': {
    lattice: [4, 4, 4, 4],
    beta: 5.6,
    flavours: [2, 1],
    kappa: 0.138,
    strangeKappa: 0.13,
    csw: 1.76,
    hasenbusch: 0.5,
  },
  'U(1), multigrid': { lattice: [16, 16], beta: 4, flavours: 2, mass: 0, solver: 'multigrid', windings: 0 },
} as const;

export const HMC_BENCHMARKS: Record<string, () => unknown> = {
  trajectory() {
    if (!flags['openqcd-hmc']) console.log('No comparison with openQCD: name its program with --openqcd-hmc.');
    besideOpenqcd('gauge');
    besideOpenqcd('flavours');
  },

  'trajectory-solvers'() {
    if (withoutSharedData) return console.log('No trajectory-solvers: its gauge field is missing.');
    const physics = '--beta 6 --flavours 2 --csw 1.769 --hasenbusch 0.3 --tau 0.25 --steps 3 --thermalize 0';
    for (const kappa of [0.13, 0.135]) {
      report(`16^4, kappa ${kappa}, seconds for a trajectory of three steps`, 1, () => {
        const figures = ['bicgstab', 'cg', 'multigrid', 'auto'].flatMap((solver) => {
          const run = generated(
            `${physics} --kappa ${kappa} --solver ${solver}`,
            sharedFile('bench-16x16x16x16.cfg'),
            1,
          );
          const iterations = sum(run.terms.map((term) => term.multigridIterations));
          return [
            [solver, run.secondsPerUpdate],
            ...(solver === 'auto' ? [["auto's multigrid iterations", iterations]] : []),
          ];
        });
        return Object.fromEntries(figures) as Figures;
      });
    }
  },

  async 'trajectory-memory'() {
    // The compiled library, whose terms may run on threads.
    const { generate } = (await import(
      join(import.meta.dirname, '../../dist/index.js')
    )) as typeof import('../../src/index.js');
    for (const [title, physics] of Object.entries(MEMORY_CASES)) {
      const peaks = [0, 0, 0, 0, 0];
      const onProgress = ({ fraction }: { fraction: number }): void => {
        const fifth = Math.min(4, Math.floor(5 * fraction));
        peaks[fifth] = Math.max(peaks[fifth], Math.round(process.memoryUsage.rss() / 1e6));
      };
      await generate(
        { ...physics, thermalize: 100, every: 100, count: 9, out: mkdtempSync(join(folder(), 'chain-')) },
        { onProgress },
      );
      console.log(`${title}: peak MB in each fifth of 1000 trajectories: ${peaks.join(', ')}`);
    }
  },
};
