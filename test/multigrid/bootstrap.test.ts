/** `--solver bootstrap` in each command. `npm run validate -- bootstrap` has the large lattices. */
import { expect, it } from 'vitest';
import { generate, measure, solve } from '../../src/index.js';
import { ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { randomGauge, unitGauge } from '../support/plain-gauge.js';
import { sharedFile, withoutSharedData } from '../support/shared.js';

const file = scratch();
const path = await save(file('u1.h5'), randomGauge([32, 16], 0.4));
const quark = { ...ONE_THREAD, mass: -0.02, tol: 1e-12 };

it.each([{ boundary: 'periodic' }, { boundary: 'antiperiodic' }, { csw: 1, mu: 0.05 }])(
  'with %j it gives the pion correlator of CG, in few iterations',
  async (fermion) => {
    const by = async (solver) => (await measure('pion', path, { ...quark, ...fermion, solver })).configs[0];
    const [ours, expected] = [await by('bootstrap'), await by('cg')];
    expect(Math.max(...ours.pion.map((value, t) => Math.abs(value / expected.pion[t] - 1)))).toBeLessThan(1e-8);
    expect(ours.solves.solver).toBe('bootstrap');
    expect(ours.solves.iterations).toBeLessThanOrEqual(15);
  },
);

it('it gives the trace of CG from the same noise', async () => {
  const by = (solver) => measure('trace', path, { ...quark, solver, method: 'hutchinson', accuracy: 0.5, tol: 1e-8 });
  expectClose((await by('bootstrap')).trace, (await by('cg')).trace, 1e-7);
});

it.each([{}, { mu: 0.05, preconditioning: 'none' }])('with %j it gives the trajectory of CG', async (sea) => {
  const chain = { lattice: [32, 16], beta: 5, start: path, thermalize: 0, every: 1, count: 1, windings: 0 };
  const by = async (solver) => {
    const options = { ...chain, ...quark, ...sea, flavours: 2, tau: 0.05, steps: 1, forceTol: 1e-12, solver };
    const { files } = await generate({ ...options, out: file(`${solver}-${Object.keys(sea).length}`) });
    return (await measure('plaquette', files[0], ONE_THREAD)).plaquette.mean;
  };
  const [ours, expected] = [await by('bootstrap'), await by('cg')];
  expectClose(ours, expected, 1e-10);
  expect(ours).not.toBeCloseTo((await measure('plaquette', path, ONE_THREAD)).plaquette.mean, 6);
});

it.skipIf(withoutSharedData)('it takes at most 20 iterations next to the critical mass of the 128² field', async () => {
  const options = { ...ONE_THREAD, mass: -0.06665, boundary: 'periodic', solver: 'bootstrap', tol: 1e-8 };
  expect((await solve(sharedFile('schwinger-128x128.h5'), options)).iterations).toBeLessThanOrEqual(20);
});

it.each([
  [[2, 2, 2, 2], /is for two dimensions, and this lattice has 4; use --solver multigrid/],
  [[34, 32], /cannot coarsen 34x32 far enough, which needs both extents to be multiples of 4; use --solver multigrid/],
])('%j is refused, with the solver that serves', async (lattice, pattern) => {
  const options = { ...quark, solver: 'bootstrap' };
  await expect(solve(await save(file(`${lattice}.h5`), unitGauge(lattice)), options)).rejects.toMatchObject(
    refusal(pattern),
  );
  await expect(generate({ ...options, lattice, beta: 5, flavours: 2, out: file('no') })).rejects.toMatchObject(
    refusal(pattern),
  );
});
