/** Short Markov chains, judged with errors from bins. */
import { expect } from 'vitest';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { gaugeTerm } from '../../src/hmc/gauge-term.js';
import { hmcTrajectory } from '../../src/hmc/hmc.js';
import { Seed } from '../../src/random/seed.js';
import { native } from './backends.js';
import { range, total } from './plain-algebra.js';

/** The U(1) plaquettes are exact, from Bessel functions. That of SU(3) is from a long run of an independent program. */
export const U1 = { name: 'U(1), 16x16', extents: [16, 16], beta: 2, c1: 0, value: 0.69777466, error: 0 };
export const SMALL_U1 = { name: 'U(1), 4x4', extents: [4, 4], beta: 1, c1: 0, value: 0.44639391, error: 0 };
export const SU3 = { name: 'SU(3), 4x4x4x4', extents: [4, 4, 4, 4], beta: 6, c1: 0, value: 0.59698, error: 0.00014 };

/** HMC on one time scale. A number stands for the Wilson action at that β. */
export function oneScale(terms, { tau, ...scale }) {
  const listed = typeof terms === 'number' ? [gaugeTerm({ beta: terms, c1: 0 })] : terms;
  return { tau, scales: [{ ...scale, terms: listed }] };
}

export const hmcUpdate = (terms, trajectory, alwaysAccept) => (u, seed) => {
  const { acceptance, deltaH } = hmcTrajectory(u, oneScale(terms, trajectory), seed, { alwaysAccept });
  return { acceptance, deltaH };
};

const BINS = 25;
const THERMALIZATION = 100;

/** The plaquette and the update's report, for each of `length` updates. */
export function runChain({ extents, beta, c1 }, update, length, label) {
  const [u, seed] = [coldStart(native, extents), Seed.of(label)];
  // HMC would reject every trajectory from a cold start.
  for (const k of range(10)) heatbathUpdate({ beta, c1 }, 0)(u, seed.for('start', k));
  const history = range(THERMALIZATION + length).map((k) => ({ ...update(u, seed.for(k)), plaquette: plaquette(u) }));
  return history.slice(THERMALIZATION);
}

export const mean = (series) => total(series) / series.length;

/** Within three standard errors, where the error must be below `resolution` for the agreement to mean something. */
export function expectMean(series, { value, error = 0 }, resolution) {
  const size = Math.floor(series.length / BINS);
  const bins = range(BINS).map((k) => mean(series.slice(k * size, (k + 1) * size)));
  const variance = mean(bins.map((bin) => (bin - mean(bins)) ** 2)) / (BINS - 1);
  const sigma = Math.sqrt(variance + error ** 2);
  const summary = `${mean(bins)} ± ${sigma} against ${value}`;
  expect(sigma, summary).toBeLessThan(resolution);
  expect(Math.abs(mean(bins) - value), summary).toBeLessThan(3 * sigma);
}
