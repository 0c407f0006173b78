/** What the contractions cost, against the propagator that they are made of. */
import { pool } from '../../src/collections.js';
import { stopwatch } from '../../src/kernel/stopwatch.js';
import { readConfiguration } from '../../src/io/read-configuration.js';
import { mesonCorrelators, nucleonCorrelators } from '../../src/observables/hadrons.js';
import { solveColumns } from '../../src/observables/propagator.js';
import { pointColumns } from '../../src/observables/sources.js';
import { fermionParameters, inverterOn } from '../../src/workflow/inverter.js';
import { Job } from '../../src/workflow/job.js';
import { sharedFile, withoutSharedData } from '../../test/support/shared.js';
import { report } from './rounds.js';

const ORIGIN = [0, 0, 0, 0];
/** Up to their sign, all with p² ≤ 2. */
const MOMENTA = '0,0,0 1,0,0 0,1,0 0,0,1 1,1,0 1,0,1 0,1,1 1,-1,0 1,0,-1 0,1,-1'
  .split(' ')
  .map((p) => p.split(',').map(Number));

function secondsOf(work: () => unknown): number {
  const elapsed = stopwatch();
  work();
  return elapsed();
}

export const HADRON_BENCHMARKS: Record<string, () => unknown> = {
  async contractions() {
    if (withoutSharedData) return console.log('No contractions: their gauge field is missing.');
    const job = new Job({}, {});
    const configuration = await readConfiguration(sharedFile('bench-16x16x16x16.cfg'), job.readOptions());
    // The heaviest quark of the solver's benchmark has the cheapest propagator, and so is the hardest case.
    const parameters = fermionParameters({ kappa: 0.133, csw: 1.769 }, configuration.u.layout.lattice.extents);
    const elapsed = stopwatch();
    const inverter = inverterOn({ configuration, warn: job.warn }, parameters);
    const { layout, space } = inverter.d;
    const source = pointColumns(layout, ORIGIN);
    const up = pool(() => space.create())(source.count);
    await solveColumns(
      space,
      inverter.solver(source.count),
      source,
      (numbers) => numbers.map((k) => up[k]),
      async () => {},
    );
    const propagator = elapsed();

    report('16^4, kappa 0.133, 10 momenta, seconds', 5, () => {
      const mesons = secondsOf(() => mesonCorrelators(up, ORIGIN, MOMENTA));
      const nucleon = secondsOf(() =>
        nucleonCorrelators({ up, down: up }, ORIGIN, { momenta: MOMENTA, twistAngle: 0, boundary: 'antiperiodic' }),
      );
      return { propagator, 'all mesons': mesons, nucleon, 'mesons, % of the propagator': (100 * mesons) / propagator };
    });
  },
};
