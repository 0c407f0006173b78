/** The Wilson loops of U(1) against their exact values, and the scale t0 of SU(3) against a published one. */
import { sum, tabulate } from '../../src/collections.js';
import { generate, measure } from '../../src/index.js';
import type { Check } from './check.js';
import { allOf, analysed, withErrorBelow } from './check.js';
import { gaugeFixingChecks } from './multiscale-gauge-fixing.js';
import { gaussianFieldChecks } from './multiscale-gaussian.js';

/** I_n(β), from its power series. */
function bessel(n: number, beta: number): number {
  const factorial = (k: number): number => (k === 0 ? 1 : k * factorial(k - 1));
  const order = Math.abs(n);
  return sum(tabulate(50, (k) => (beta / 2) ** (2 * k + order) / (factorial(k) * factorial(k + order))));
}

/** On a torus of V plaquettes, W(A) = Σ_n I_n^(V−A) I_(n+1)^A / Σ_n I_n^V. For large V that is (I₁/I₀)^A. */
function exactLoop(beta: number, volume: number, area: number): number {
  const ratio = (n: number): number => bessel(n, beta) / bessel(0, beta);
  const characters = (inside: number): number =>
    sum(tabulate(21, (k) => ratio(k - 10) ** (volume - inside) * ratio(k - 9) ** inside));
  return characters(area) / characters(0);
}

// On the small lattice the largest loops are as near to enclosing the outside as the inside, and the area law fails.
// prettier-ignore
const U1_CASES = [
  { size: 64, beta: 3, count: 500, largestError: 2e-3, loops: [[1, 1], [1, 4], [3, 2], [3, 3], [4, 5]] },
  { size: 6, beta: 5, count: 2000, largestError: 2e-2, loops: [[1, 1], [2, 3], [4, 4], [5, 5]] },
];

const wilsonLoopChecks: Check[] = U1_CASES.map(({ size, beta, count, largestError, loops }) => ({
  name: `wilson-loops u1 ${size}x${size} beta=${beta}`,
  async run(out) {
    await generate({ lattice: [size, size], beta, count, every: 4, out });
    const { wilsonLoops } = await measure('wilson-loops', out, { maxR: 5, maxT: 5 });
    return allOf(
      loops.map(([r, t]) =>
        withErrorBelow(largestError, `W(${r},${t})`, wilsonLoops[r - 1][t - 1], [exactLoop(beta, size * size, r * t)]),
      ),
    );
  },
}));

/** Cè, Consonni, Engel and Giusti, "Non-Gaussianities in the topological charge distribution of the SU(3) Yang-Mills theory". */
const scaleCheck: Check = {
  name: 'flow t0 su3 10^4 beta=5.96',
  async run(out) {
    await generate({ lattice: [10, 10, 10, 10], beta: 5.96, thermalize: 200, count: 300, every: 10, out });
    await measure('flow', out, { flowTime: 3.6, flowStep: 0.1 });
    return withErrorBelow(0.07, 't0', await analysed(out, 't0'), [2.995, 0.004]);
  },
};

export const gaugeObservableChecks: Check[] = [
  ...wilsonLoopChecks,
  scaleCheck,
  ...gaugeFixingChecks,
  ...gaussianFieldChecks,
];
