/** One-sigma intervals must cover the truth 68 ± 5 % of the time. */
import { ERROR_METHODS, massCoverage, meanCoverage } from '../../test/support/coverage.js';
import { CORRELATOR_CASES } from '../../test/support/synthetic.js';
import type { Check, Verdict } from './check.js';
import { allOf } from './check.js';

const TRIALS = { means: 5000, masses: 1000 };
const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;

const covering = (label: string, share: number): Verdict => ({
  passed: Math.abs(share - 0.68) <= 0.05,
  text: `${label} ${percent(share)}`,
});

export const analysisChecks: Check[] = [
  ...ERROR_METHODS.map((method) => ({
    name: `coverage means ${method}`,
    run: async () =>
      allOf([0.5, 2, 10, 50].map((tauInt) => covering(`τ_int ${tauInt}:`, meanCoverage(method, tauInt, TRIALS.means)))),
  })),
  ...Object.keys(CORRELATOR_CASES).map((name) => ({
    name: `coverage masses, ${name}`,
    async run() {
      const { covered, fitted } = massCoverage(name, TRIALS.masses);
      return allOf([covering('covered', covered), { passed: fitted > 0.9, text: `fitted ${percent(fitted)}` }]);
    },
  })),
];
