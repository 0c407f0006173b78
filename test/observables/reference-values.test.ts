/** The quick part of what `npm run validate` checks for every solver and back end. */
import { describe, it } from 'vitest';
import { measure } from '../../src/index.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { unitGauge } from '../support/plain-gauge.js';
import { freeField, STORED_FIELDS } from '../support/reference-values.js';
import { sharedFile, withoutSharedData } from '../support/shared.js';

const SOLVERS = ['cg', 'bicgstab', 'fgmres', 'multigrid'];
const file = scratch();
const options = { ...ONE_THREAD, tol: 1e-12, testVectors: 4, setupRounds: 1 };

describe('the free field', () => {
  const extents = [4, 4, 4, 8];

  it('has the momentum sums that an independent program found', () => {
    const { trace, logAbsDeterminant, pion } = freeField(extents, { mass: 0.1 });
    expectClose([trace.re, logAbsDeterminant], [1445.629317, 8696.799774], 1e-10);
    expectClose(pion.slice(0, 5), [0.8436025, 0.0758159, 0.0397739, 0.0346644, 0.0337226], 1e-7);
  });

  it.each(SOLVERS)('gives the pion correlator by %s', async (solver) => {
    const fermion = { mass: 0.1, mu: 0.2, csw: 1 };
    const { configs } = await measure('pion', await save(file('unit'), unitGauge(extents)), {
      ...options,
      ...fermion,
      solver,
    });
    expectClose(configs[0].pion, freeField(extents, fermion).pion, 1e-10);
  });
});

describe.skipIf(withoutSharedData)('stored fields', () => {
  describe.each(STORED_FIELDS.filter(({ pion }) => pion))('$name', ({ file, fermion, pion }) => {
    it.each(SOLVERS)('gives the pion correlator by %s', async (solver) => {
      const { configs } = await measure('pion', sharedFile(file), { ...options, ...fermion, solver });
      expectClose(configs[0].pion, pion, 1e-10);
    });
  });

  it.each(STORED_FIELDS.slice(3))('$name gives the exact trace', async ({ file, fermion, trace }) => {
    const result = await measure('trace', sharedFile(file), {
      ...options,
      ...fermion,
      solver: 'bicgstab',
      method: 'exact',
    });
    expectClose(result.trace, trace, 1e-8);
  });
});
