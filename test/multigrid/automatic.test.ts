import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { coldStart, hotStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { requireConverged } from '../../src/krylov/solver.js';
import { fillNoise } from '../../src/lattice/site-random.js';
import { Seed } from '../../src/random/seed.js';
import { fermionParameters, inverterOn } from '../../src/workflow/inverter.js';
import { native } from '../support/backends.js';
import { expectClose } from '../support/fields.js';
import { range } from '../support/plain-algebra.js';
import { ifThorough, isThorough } from '../support/thorough.js';

const seed = Seed.of('automatic');

function fieldOf(extents, kind) {
  const u = kind === 'hot' ? hotStart(native, extents, seed) : coldStart(native, extents);
  if (kind === 'thermalized')
    for (const k of range(20)) heatbathUpdate({ beta: extents.length === 4 ? 6 : 4, c1: 0 }, 0)(u, seed.for(k));
  return u;
}

function solveOn(u, options, { columns = 12, isZero = false } = {}) {
  const warnings = [];
  const setting = {
    configuration: { u, distanceFromGroup: 0, plaquette: 0 },
    warn: (message) => warnings.push(message),
  };
  const inverter = inverterOn(setting, fermionParameters(options, u.layout.lattice.extents));
  const [x, b] = range(2).map(() => inverter.d.space.create());
  const solver = inverter.solver(columns);
  const [outcome] = solver.solve([x], [isZero ? b : fillNoise(b, 'z4', seed)]);
  return { ...outcome, x, warnings, name: solver.current().name };
}

// From 4096 sites on, multigrid may be chosen.
it.each([[[10, 6]], [[64, 64]], ...ifThorough([[8, 8, 4, 12]], [[6, 6, 6, 6]], [[8, 8, 8, 8]], [[66, 70]])])(
  'auto finds the solution of CG on %j',
  (extents) => {
    const fields = ['thermalized', 'hot', 'cold'].map((kind) => fieldOf(extents, kind));
    const cases = fc.record({
      field: fc.nat(2),
      // From heavy to well past the critical mass.
      mass: fc.integer({ min: -20, max: 10 }).map((step) => (step * extents.length) / 200 + 0.003),
      csw: fc.constantFrom(0, 1.5),
      mu: fc.constantFrom(0, 0, 0.01, -0.3),
      boundary: fc.constantFrom('antiperiodic', 'periodic'),
      columns: fc.constantFrom(1, 12, 1000),
    });
    const agrees = ({ field, columns, ...fermion }) => {
      const expected = solveOn(fields[field], { ...fermion, solver: 'cg' });
      fc.pre(expected.status === 'converged');
      const { status, x } = solveOn(fields[field], fermion, { columns });
      expect(status).toBe('converged');
      // Two residuals of 1e-10, through a condition number of up to 1e4.
      expectClose(x, expected.x, 2e-6);
    };
    fc.assert(fc.property(fc.noBias(cases), agrees), {
      seed: 1,
      numRuns: Math.floor((extents.length === 4 ? 8 : 25) / (isThorough ? 1 : 2)),
      endOnFailure: true,
    });
  },
);

describe('auto', () => {
  const u = fieldOf([64, 64], 'thermalized');

  it('takes a Krylov method for heavy quarks and multigrid past the critical mass, without a word', () => {
    expect(solveOn(u, { mass: 1 })).toMatchObject({ name: 'bicgstab', warnings: [] });
    expect(solveOn(u, { mass: 1, mu: 0.1 })).toMatchObject({ name: 'cg', warnings: [] });
    expect(solveOn(u, { mass: -0.08 })).toMatchObject({ name: 'bicgstab', warnings: [] });
    expect(solveOn(u, { mass: -0.12 })).toMatchObject({ name: 'multigrid', warnings: [] });
  });

  it('starts a single propagator in two dimensions with BiCGStab, and changes only once that fails', () => {
    // It fails from about −0.13 on; nearer to that, rounding decides.
    const { status, warnings } = solveOn(u, { mass: -0.18 }, { columns: 2 });
    expect([status, warnings]).toEqual(['converged', [expect.stringMatching(/^BiCGStab .* changes to multigrid$/)]]);
  });

  it('goes on from stagnating multigrid to a longer set-up, and says so', () => {
    const { status, warnings } = solveOn(u, {
      mass: -0.12,
      testVectors: [1],
      setupRounds: [0],
      smootherCycles: [1],
      smootherSteps: [1],
    });
    expect(status).toBe('converged');
    expect(warnings[0]).toMatch(/^multigrid .* changes to multigrid with a longer set-up/);
  });

  it.runIf(isThorough)('goes straight to CG where multigrid gains nothing', () => {
    const { status, warnings } = solveOn(u, { mass: -0.6 });
    expect(status).toBe('converged');
    expect(warnings).toEqual([expect.stringMatching(/^multigrid .* after [2-4]0 iterations, .* changes to CG/)]);
  });

  it("stops at the user's iteration limit", () => {
    expect(solveOn(u, { mass: -0.08, maxIterations: 2 })).toMatchObject({
      status: 'iteration-limit',
      iterations: 2,
      warnings: [],
    });
  });

  it('answers a zero source with zero', () => {
    const { status, x } = solveOn(u, { mass: -0.08 }, { isZero: true });
    expect([status, x.data.some(Boolean)]).toEqual(['converged', false]);
  });
});

it.each(['auto', 'multigrid', 'bicgstab', 'cg'])('a singular operator ends %s in a message', (solver) => {
  const outcome = solveOn(fieldOf([64, 64], 'cold'), { mass: 0, boundary: 'periodic', solver });
  expect(() => requireConverged([outcome])).toThrow(/did not converge: it (reached relative residual \d|broke down)/);
});
