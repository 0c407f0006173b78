/** Markov chains and correlators whose true values are known. */
import { folded } from '../../src/statistics/correlator.js';
import { Fluctuating } from '../../src/statistics/fluctuating.js';
import { range } from './plain-algebra.js';
import { randomSource } from './plain-random.js';

export function normalSource(label) {
  const { real } = randomSource(label);
  return () => Math.sqrt(-2 * Math.log((1 - real()) / 2)) * Math.cos(Math.PI * real());
}

/** x ← a x + √(1 − a²) noise has mean 0, variance 1 and τ_int = (1 + a) / (2 (1 − a)). Without `start` it is in equilibrium. */
export function chainWith(tauInt, length, normal, start = normal()) {
  const a = (2 * tauInt - 1) / (2 * tauInt + 1);
  let x = start;
  return new Float64Array(length).map(() => (x = a * x + Math.sqrt(1 - a * a) * normal()));
}

/**
 * C(t) on each configuration. `states` are pairs of energy and amplitude. The relative noise is log-normal, with the
 * width `noise` · e^(growth · distance from the source), and neighbouring time slices share the fraction `memory` of it.
 */
export function correlatorsWith(
  { slices, states, backward = 1, noise, growth = 0, memory = 0.9, tauInt = 0.5, count },
  normal,
) {
  const exact = (t) =>
    states.reduce((c, [e, a]) => c + a * (Math.exp(-e * t) + backward * Math.exp(-e * (slices - t))), 0);
  const chains = range(slices).map(() => chainWith(tauInt, count, normal));
  return range(count).map((i) => {
    let x = 0;
    return range(slices).map((t) => {
      x = t === 0 ? chains[0][i] : memory * x + Math.sqrt(1 - memory ** 2) * chains[t][i];
      const factor = Math.exp(noise * x - noise ** 2 / 2);
      return exact(t) * (1 + (factor - 1) * Math.exp(growth * (backward ? Math.min(t, slices - t) : t)));
    });
  });
}

/** The first state is the one to find. */
export const CORRELATOR_CASES = {
  'one state': { slices: 16, states: [[0.5, 1]], noise: 0.2, count: 100 },
  'three states': {
    slices: 32,
    states: [
      [0.4, 1],
      [1, 1.5],
      [1.9, 3],
    ],
    noise: 0.15,
    count: 200,
  },
  'a short lattice': {
    slices: 16,
    states: [
      [0.7, 1],
      [1.6, 2],
      [2.8, 4],
    ],
    noise: 0.3,
    count: 100,
  },
  'few configurations': {
    slices: 24,
    states: [
      [0.5, 1],
      [1.3, 2],
    ],
    noise: 0.2,
    count: 30,
  },
  'a long memory': {
    slices: 48,
    states: [
      [0.2, 1],
      [0.7, 1],
      [1.5, 2],
    ],
    noise: 0.2,
    tauInt: 4,
    count: 600,
  },
  'growing noise': {
    slices: 16,
    states: [
      [0.9, 1],
      [1.7, 1.5],
    ],
    backward: 0,
    noise: 0.1,
    growth: 0.25,
    memory: 0.7,
    count: 300,
  },
  'a negative excited state': {
    slices: 24,
    states: [
      [0.6, 1],
      [1.3, -0.5],
    ],
    noise: 0.1,
    memory: 0.8,
    count: 150,
  },
};

/** From C(t) on each configuration of one chain. */
export function correlatorOf(configurations, shape) {
  const slices = range(configurations[0].length).map((t) => Fluctuating.of(configurations.map((values) => values[t])));
  return folded(slices, shape);
}
