/** How often a quoted one-sigma interval holds the true value of synthetic data. */
import { Seed } from '../../src/random/seed.js';
import { derive, Fluctuating } from '../../src/statistics/fluctuating.js';
import { fitMass, systematicError } from '../../src/statistics/mass-fit.js';
import { automaticBinSize, bootstrap, jackknife } from '../../src/statistics/resampling.js';
import { range } from './plain-algebra.js';
import { chainWith, CORRELATOR_CASES, correlatorOf, correlatorsWith, normalSource } from './synthetic.js';

/** In τ_int. */
const LENGTH = 400;

const ERRORS = {
  gamma: (value) => value.error,
  jackknife: (value) => resampled(value, jackknife),
  bootstrap: (value, trial) =>
    resampled(value, (lengths, size) => bootstrap(lengths, size, 200, Seed.of('coverage').for(trial))),
};
export const ERROR_METHODS = Object.keys(ERRORS);

function resampled(value, planOf) {
  const plan = planOf(value.lengths, automaticBinSize(value.count, value.gamma().tauInt));
  return plan.errorOf(value.under(plan));
}

const shareOf = (hits) => hits.filter(Boolean).length / hits.length;

/** Of ln(⟨10 + x⟩ / ⟨20 + x + y⟩), from two replicas of unequal length. */
export function meanCoverage(method, tauInt, trials) {
  const normal = normalSource(`means ${method} ${tauInt}`);
  const replicas = () => [0.3, 0.7].map((share) => chainWith(tauInt, Math.round(share * LENGTH * tauInt), normal));
  const isCovered = (trial) => {
    const [x, y] = [replicas(), replicas()].map((chains) => Fluctuating.of(...chains));
    const value = derive([x, y], (a, b) => Math.log((10 + a) / (20 + a + b)));
    return Math.abs(value.mean - Math.log(0.5)) < ERRORS[method](value, trial);
  };
  return shareOf(range(trials).map(isCovered));
}

/** With the automatic fit range and both errors, among the trials that give a mass. */
export function massCoverage(name, trials) {
  const [model, normal] = [CORRELATOR_CASES[name], normalSource(`masses ${name}`)];
  const hits = range(trials).flatMap(() => {
    const correlator = correlatorOf(correlatorsWith(model, normal), model.backward === 0 ? 'exponential' : 'cosh');
    const { best, neighbours, contamination } = fitMass(correlator);
    if (!best) return [];
    const systematic = systematicError(
      best.mass,
      neighbours.map(({ mass }) => mass),
      contamination,
    );
    return Math.abs(best.mass.mean - model.states[0][0]) < Math.hypot(best.mass.error, systematic);
  });
  return { covered: shareOf(hits), fitted: hits.length / trials };
}
