/** Each update against exact U(1) plaquettes, from Bessel functions, and SU(3) ones from independent programs. */
import { generate } from '../../src/index.js';
import { estimateMean } from '../../src/statistics/autocorrelation.js';
import { Ensemble } from '../../src/workflow/ensemble.js';
import { History } from '../../src/workflow/history.js';
import type { Check } from './check.js';
import { allOf, withinThreeSigma } from './check.js';

/** Lattice, updates, and for each β the plaquette with its error. */
// prettier-ignore
const TABLE: [number[], number, Record<string, number[]>][] = [
  [[4, 4], 200_000, { 1: [0.44639391], 2: [0.69925193], 3: [0.81585097], 5: [0.89992885] }],
  [[8, 8], 100_000, { 1: [0.44638997], 2: [0.69777466], 3: [0.80998555], 5: [0.89342125] }],
  [[16, 16], 50_000, { 1: [0.44638997], 2: [0.69777466], 3: [0.80998529] }],
  // The topological charge moves slowly here.
  [[16, 16], 500_000, { 5: [0.89338314] }],
  [[4, 4, 4, 4], 20_000, { 5: [0.4006, 3e-4], 5.7: [0.5595, 3e-4], 6: [0.59698, 1.4e-4] }],
  [[8, 8, 8, 8], 3000, { 5.7: [0.54981, 1.9e-4], 6: [0.59417, 9e-5] }],
  [[8, 8, 8, 16], 2000, { 5.7: [0.54928, 1.5e-4] }],
];

const THERMALIZE = 500;
const TRAJECTORY = { tau: 2, steps: 6 };

export const plaquetteChecks: Check[] = TABLE.flatMap(([lattice, every, values]) =>
  Object.entries(values).flatMap(([beta, expected]) =>
    (['heatbath', 'metropolis', 'hmc'] as const).map((update) => ({
      name: `plaquette ${lattice.length === 2 ? 'u1' : 'su3'} ${lattice.join('x')} beta=${beta} ${update}`,
      async run(out: string) {
        const chain = {
          lattice,
          beta: Number(beta),
          update,
          ...(update === 'hmc' && TRAJECTORY),
          thermalize: THERMALIZE,
          every,
          count: 1,
        };
        const { plaquette, acceptance } = await generate({ ...chain, out });
        const verdicts = [withinThreeSigma('P', plaquette ?? { mean: NaN, error: null }, expected)];
        if (update === 'hmc') {
          const rows = new History(new Ensemble(out).historyFile).rows(THERMALIZE + every).slice(THERMALIZE);
          verdicts.push(
            withinThreeSigma('exp(−ΔH)', estimateMean(rows.map(({ deltaH = NaN }) => Math.exp(-deltaH))), [1]),
          );
        }
        const { passed, text } = allOf(verdicts);
        return { passed, text: `${text}; acceptance ${acceptance?.toFixed(2)}` };
      },
    })),
  ),
);
