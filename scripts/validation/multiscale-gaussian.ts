/** Multigrid Monte Carlo on the free field with zeros outside, against exact autocorrelations and susceptibilities. */
import type { SparseMatrix } from '../../src/amg.js';
import { AmgSolver, sparseMatrix } from '../../src/amg.js';
import { sum, tabulate } from '../../src/collections.js';
import type { GaussianOptions } from '../../src/index.js';
import { GaussianSampler } from '../../src/index.js';
import { estimateMean, meanOf } from '../../src/statistics/autocorrelation.js';
import { exactSusceptibility, fivePoints } from '../../test/support/plain-gaussian.js';
import type { Check, Verdict } from './check.js';
import { allOf, withinThreeSigma } from './check.js';

const SIZES = [8, 16, 32, 64];

function matrixFor(size: number, { interpolation }: GaussianOptions): SparseMatrix {
  const side = interpolation === 'constant' ? size : size - 1;
  return sparseMatrix(side ** 2, side ** 2, fivePoints(side));
}

function freeField(size: number, options: GaussianOptions): GaussianSampler {
  const matrix = matrixFor(size, options);
  return new GaussianSampler(matrix, { grid: [0, 1].map(() => Math.sqrt(matrix.rows)), threads: 1, ...options });
}

function magnetisation(field: Float64Array): number {
  let total = 0;
  for (let i = 0; i < field.length; i++) total += field[i];
  return total;
}

/** τ_int of M = Σ u, from a run of thousands of times `expected`. Its error is about 10 % for the slowest chains, and else 3 %. */
function sampledTime(size: number, options: GaussianOptions, expected: number): number {
  const [sampler, length] = [freeField(size, options), Math.ceil(expected * (expected > 50 ? 2000 : 20_000))];
  for (let k = 0; k < 20 * expected; k++) sampler.update();
  return estimateMean(tabulate(length, () => magnetisation(sampler.update()))).tauInt;
}

/** Two chains with the same noise differ by Eᵗ times what they did at first, which gives τ_int without statistics. */
function exactTime(size: number, options: GaussianOptions): number {
  const [moved, unmoved] = [0, 1].map(() => freeField(size, options));
  moved.field.set(new AmgSolver(matrixFor(size, options), { threads: 1 }).solve(moved.field.map(() => 1)).solution.re);
  const first = magnetisation(moved.field);
  let time = 0.5;
  for (let rho = 1; Math.abs(rho) > 1e-7; time += rho)
    rho = (magnetisation(moved.update()) - magnetisation(unmoved.update())) / first;
  return time;
}

/** The times are ½ + Σ_t 1ᵀEᵗA⁻¹1 / 1ᵀA⁻¹1, where E is the cycle without its noise, from an independent program. */
const CYCLES: [string, GaussianOptions, number[]][] = [
  ['single sweeps', { maxLevels: 1 }, [6.35, 25.0, 99.4, 397]],
  ['bilinear V', {}, [0.54, 0.54, 0.54, 0.54]],
  ['constant V', { interpolation: 'constant' }, [1.07, 2.01, 3.95, 7.87]],
  ['constant W', { interpolation: 'constant', cycleIndex: 2 }, [0.94, 1.33, 1.81, 2.34]],
];

const autocorrelationChecks: Check[] = CYCLES.flatMap(([name, options, times]) =>
  SIZES.map((size, k) => ({
    name: `multiscale monte-carlo ${name} L=${size}`,
    async run() {
      const [found, exact] = [sampledTime(size, options, times[k]), exactTime(size, options)];
      const text = `τ_int ${found.toPrecision(3)} sampled and ${exact.toPrecision(3)} exact, against ${times[k]}`;
      const verdicts = [{ passed: [found, exact].every((time) => Math.abs(time / times[k] - 1) <= 0.2), text }];
      if (options.cycleIndex) {
        const v = exactTime(size, { ...options, cycleIndex: 1 });
        verdicts.push({ passed: Math.max(found, exact) < v, text: `the V-cycle has ${v.toPrecision(3)}` });
      }
      return allOf(verdicts);
    },
  })),
);

const SUSCEPTIBILITY = { bySize: [0.033423, 0.034703, 0.035033, 0.035116], limit: 0.035144 };
/** Of an independent program, at the indices 6 and 1. */
const COSTS = { 6: [13, 15, 21, 23], 1: [105, 468, 1989, 9171] };
const LARGEST_COST = 40;

/** The cost is site updates × (mean square error of one cycle's χ, from the limit) / σ², with σ² = 2χ². */
function coarseSampling(size: number, k: number): Verdict {
  const { bySize, limit } = SUSCEPTIBILITY;
  const [high, low] = [6, 1].map((cycleIndex) => {
    const sampler = freeField(size, { cycleIndex });
    for (let cycle = 0; cycle < 5; cycle++) sampler.update();
    const values = tabulate(400, () => meanOf(sampler.coarseSums().map((m) => m * m)) / size ** 4);
    const error2 = sum(values.map((value) => (value - limit) ** 2)) / values.length;
    return { values, cost: (sampler.siteUpdates * error2) / (2 * limit ** 2) };
  });
  const exact = exactSusceptibility(size);
  return allOf([
    { passed: Math.abs(exact - bySize[k]) < 5e-7, text: `exact χ ${exact.toFixed(6)} against ${bySize[k]}` },
    withinThreeSigma('sampled', estimateMean(high.values), [bySize[k]]),
    { passed: high.cost < LARGEST_COST, text: `cost at index 6 ${high.cost.toFixed(0)} against ${COSTS[6][k]}` },
    { passed: low.cost > high.cost, text: `at index 1 ${low.cost.toFixed(0)} against ${COSTS[1][k]}` },
  ]);
}

export const gaussianFieldChecks: Check[] = [
  ...autocorrelationChecks,
  ...SIZES.map((size, k) => ({
    name: `multiscale coarse-sampling L=${size}`,
    run: async () => coarseSampling(size, k),
  })),
];
