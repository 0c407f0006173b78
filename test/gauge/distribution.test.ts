/** A β that is wrong by one per cent moves the U(1) plaquette by 0.003, and that of SU(3) by 0.007. */
import { describe, it } from 'vitest';
import { heatbathUpdate, metropolisUpdate } from '../../src/gauge/local-update.js';
import { expectMean, runChain, SMALL_U1, SU3, U1 } from '../support/markov-chain.js';

describe.each([
  { ...U1, length: 2500, resolution: 0.001 },
  { ...SMALL_U1, length: 5000, resolution: 0.004 },
  { ...SU3, length: 600, resolution: 0.001 },
])('the plaquette of $name at β = $beta', ({ length, resolution, ...ensemble }) => {
  it.each([
    ['heatbath alone', heatbathUpdate(ensemble, 0)],
    ['heatbath with overrelaxation', heatbathUpdate(ensemble, 2)],
    ['Metropolis', metropolisUpdate(ensemble, 6)],
  ])('comes out of %s', (name, update) => {
    const plaquettes = runChain(ensemble, update, length, name).map(({ plaquette }) => plaquette);
    expectMean(plaquettes, ensemble, resolution);
  });
});
