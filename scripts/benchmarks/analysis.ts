/** The time to analyse a long history. */
import { join } from 'node:path';
import { stopwatch } from '../../src/kernel/stopwatch.js';
import { folder, quarkgrid, report } from './rounds.js';

export const ANALYSIS_BENCHMARKS: Record<string, () => unknown> = {
  analysis() {
    const out = join(folder(), 'long');
    quarkgrid(
      'generate --lattice 4x4 --beta 2 --update hmc --steps 2 --thermalize 0 --count 10 --every 100000 --threads 1 --out',
      out,
    );
    report('a million HMC trajectories, seconds for the whole command', 5, () => {
      const elapsed = stopwatch();
      quarkgrid('analyze', out);
      return { analyze: elapsed() };
    });
  },
};
