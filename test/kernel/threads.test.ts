import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { hotStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate, metropolisUpdate } from '../../src/gauge/local-update.js';
import { plaquette } from '../../src/gauge/plaquettes.js';
import { selectBackend } from '../../src/kernel/select-backend.js';
import { solver } from '../../src/krylov/solver.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { native } from '../support/backends.js';
import { hmcUpdate } from '../support/markov-chain.js';

const EXTENTS = [8, 8, 8, 8];
const seed = Seed.of('threads');
const bitsOf = ({ data }) => createHash('sha256').update(data).digest('hex');

/** Small kernels stay on one thread and would agree trivially, so this back end threads all that have several chunks. */
const threadedKernels = new Set();
const twoThreads = selectBackend({ backend: 'native', threads: 2 }, () => {});
const watched = {
  ...twoThreads,
  compile(program) {
    const run = twoThreads.compile(program);
    return (count, chunks, _threads, ...args) => {
      if (chunks > 1) threadedKernels.add(program.name);
      run(count, chunks, 2, ...args);
    };
  },
};

function expectSameBits(kernels, job) {
  threadedKernels.clear();
  expect(job(hotStart(watched, EXTENTS, seed))).toEqual(job(hotStart(native, EXTENTS, seed)));
  expect([...threadedKernels]).toEqual(expect.arrayContaining(kernels));
}

// A compiler without OpenMP gives one thread.
describe.skipIf(twoThreads.threads < 2)('one and two threads give the same bits', () => {
  const hmc = hmcUpdate(6, { integrator: 'omf2', tau: 0.5, steps: 3 }, true);

  it.each([
    ['heatbath', heatbathUpdate({ beta: 6, c1: 0 }, 1), ['heatbath', 'overrelaxation', 'plaquette']],
    ['Metropolis', metropolisUpdate({ beta: 6, c1: 0 }, 2), ['metropolis']],
    ['HMC', hmc, ['noise', 'gauge_force', 'drift', 'dots']],
  ])('in %s updates', (_, update, kernels) => {
    expectSameBits(kernels, (u) => [update(u, seed.for(1)), update(u, seed.for(2)), plaquette(u), bitsOf(u)]);
  });

  it('in a multigrid set-up and solve', () => {
    const kernels = ['invert_site_term', 'dirac', 'schwarz', 'galerkin', 'restrict', 'prolong', 'combine', 'dots'];
    expectSameBits(kernels, (u) => {
      const d = WilsonOperator.on(u, { mass: -0.5, csw: 1, mu: 0.1, boundary: 'antiperiodic' });
      const hierarchy = Hierarchy.setUp(
        d,
        multigridSettings(EXTENTS, { block: [[2, 2, 4, 4]], testVectors: [4], setupRounds: [1] }),
        seed,
      );
      const [x, b] = [d.space.create(), fillNoise(d.space.create(), 'z4', seed)];
      const [outcome] = solver(d, hierarchy.method(), { tolerance: 1e-10, maxIterations: 50 })([x], [b]);
      expect(outcome.status).toBe('converged');
      return [outcome, bitsOf(x)];
    });
  });
});
