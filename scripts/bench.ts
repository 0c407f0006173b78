/** The benchmarks of docs/performance.md, which also says how to name the peers: `npm run bench -- [NAME…] [--rounds N]`. */
import { withoutSharedData } from '../test/support/shared.js';
import { AMG_BENCHMARKS } from './benchmarks/amg.js';
import { ANALYSIS_BENCHMARKS } from './benchmarks/analysis.js';
import { BOOTSTRAP_BENCHMARKS } from './benchmarks/bootstrap.js';
import { HADRON_BENCHMARKS } from './benchmarks/hadrons.js';
import { HMC_BENCHMARKS } from './benchmarks/hmc.js';
import { LEAST_SQUARES_BENCHMARKS } from './benchmarks/least-squares.js';
import { RANK_BENCHMARKS } from './benchmarks/ranks.js';
import type { Figures } from './benchmarks/rounds.js';
import { figuresOf, flags, positionals, quarkgrid, report } from './benchmarks/rounds.js';
import { SOLVER_BENCHMARKS } from './benchmarks/solvers.js';
import { START_UP_BENCHMARKS } from './benchmarks/start-up.js';
import { TRACE_BENCHMARKS } from './benchmarks/traces.js';

const BENCHMARKS: Record<string, () => unknown> = {
  hopping() {
    if (!flags.grid) console.log('No comparison with Grid: name its program with --grid.');
    for (const size of [8, 16]) {
      for (const precision of ['single', 'double']) {
        report(`hopping, ${size}^4, ${precision}, Gflop/s on one core`, 7, (): Figures => {
          const ours = quarkgrid(`bench hopping --lattice ${size} --precision ${precision} --threads 1`).gflops;
          if (!flags.grid) return { ours };
          const grid = figuresOf(flags.grid, [size, precision]).gflops;
          return { ours, grid, ratio: ours / grid };
        });
      }
    }
  },

  io() {
    report('HDF5, 16^4, MB/s', 7, () => {
      const { writeMegabytesPerSecond: write, readMegabytesPerSecond: read } = quarkgrid('bench io --lattice 16');
      return { write, read };
    });
  },

  ...SOLVER_BENCHMARKS,
  ...BOOTSTRAP_BENCHMARKS,
  ...TRACE_BENCHMARKS,
  ...HMC_BENCHMARKS,
  ...RANK_BENCHMARKS,
  ...HADRON_BENCHMARKS,
  ...ANALYSIS_BENCHMARKS,
  ...LEAST_SQUARES_BENCHMARKS,
  ...AMG_BENCHMARKS,
  ...START_UP_BENCHMARKS,
};

const unknown = positionals.find((name) => !(name in BENCHMARKS));
if (unknown) {
  console.error(`"${unknown}" is not a benchmark; choose from ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
  if (name in { ...SOLVER_BENCHMARKS, ...TRACE_BENCHMARKS, ...RANK_BENCHMARKS } && withoutSharedData)
    console.log(`No ${name}: its gauge fields are missing.`);
  else await BENCHMARKS[name]();
}
