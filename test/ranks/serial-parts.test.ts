/** On a split lattice the spectrum is that of one process, and the bootstrap solver is refused. */
import { describe, expect, it } from 'vitest';
import { measure } from '../../src/index.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { callsOn, jobOn, withoutMpi } from '../support/mpi.js';
import { randomGauge } from '../support/plain-gauge.js';
import { isThorough } from '../support/thorough.js';

const file = scratch();
const path = await save(file('u1.h5'), randomGauge([8, 8], 0.6));
const quark = { ...ONE_THREAD, mass: 0.1 };

describe.skipIf(withoutMpi)('on two ranks', () => {
  it.runIf(isThorough)('the spectrum is that of one', async () => {
    const options = { ...quark, vectors: 2, eigenTol: 1e-8 };
    const numbersOf = ({ configs: [{ eigenvalues, diracEigenvalues, criticalMass, laplacianEigenvalues }] }) => [
      ...eigenvalues,
      ...diracEigenvalues.flatMap(({ re, im }) => [re, im]),
      criticalMass,
      ...laplacianEigenvalues,
    ];
    const [split] = await callsOn(2, [['measure', 'spectrum', path, options]]);
    expectClose(numbersOf(split), numbersOf(await measure('spectrum', path, options)), 1e-7);
  });

  it('--solver bootstrap is refused, with the solver that serves', async () => {
    const { status, stderr } = await jobOn(2, [['solve', path, { ...quark, solver: 'bootstrap' }]]);
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/needs the whole lattice in one process, and 2 ranks share it; use --solver multigrid/);
  });
});
