/** Pion masses, from a run through `generate`, `measure` and `analyze`, against other programs' results. */
import { generate, measure } from '../../src/index.js';
import type { Check } from './check.js';
import { analysed, withErrorBelow } from './check.js';

const quenched: Check = {
  name: 'pion su3 8^3x16 beta=5.7 kappa=0.16',
  async run(out) {
    await generate({ lattice: [8, 8, 8, 16], beta: 5.7, thermalize: 200, count: 100, every: 10, out });
    await measure('pion', out, { kappa: 0.16, source: 'noise', sources: 2, tol: 1e-8 });
    return withErrorBelow(0.01, 'mass', await analysed(out, 'pionMass'), [0.685, 0.008]);
  },
};

/** κ, and the mass with its error. */
const SCHWINGER = [
  [0.22, 0.813, 0.002],
  [0.24, 0.508, 0.002],
  [0.25, 0.35, 0.003],
  [0.256, 0.235, 0.004],
];

const schwinger = SCHWINGER.map(([kappa, ...expected]): Check => ({
  name: `pion u1 20x20 beta=4 kappa=${kappa}`,
  async run(out) {
    await generate({
      lattice: [20, 20],
      beta: 4,
      flavours: 2,
      kappa,
      thermalize: 200,
      count: 500,
      every: 4,
      out,
      threads: 1,
    });
    await measure('pion', out, { source: 'noise', sources: 4, threads: 1 });
    return withErrorBelow(0.01, 'mass', await analysed(out, 'pionMass'), expected);
  },
}));

export const hadronChecks: Check[] = [quenched, ...schwinger];
