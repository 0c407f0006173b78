import { describe, expect, it } from 'vitest';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { coldStart } from '../../src/gauge/gauge-field.js';
import { heatbathUpdate } from '../../src/gauge/local-update.js';
import { fgmres } from '../../src/krylov/fgmres.js';
import { solver } from '../../src/krylov/solver.js';
import { transfer } from '../../src/lattice/transfer.js';
import { multigridMethod, setUpHierarchy } from '../../src/multigrid/hierarchy.js';
import { schwarz } from '../../src/multigrid/schwarz.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { native } from '../support/backends.js';
import { fieldFrom, plainGaugeOf, plainSpinorsOf } from '../support/fields.js';
import { range } from '../support/plain-algebra.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';

const EXTENTS = [24, 24];
/** Near the critical mass of the Schwinger model at β = 3. */
const FERMION = { mass: -0.12, csw: 0, mu: 0, boundary: 'antiperiodic' };
const seed = Seed.of('hierarchy');

describe('multigrid near the critical mass', () => {
  const u = coldStart(native, EXTENTS);
  for (const k of range(30)) heatbathUpdate(3, 0)(u, seed.for('update', k));
  const d = WilsonOperator.on(u, FERMION);
  const [plain, b] = [new PlainDirac(plainGaugeOf(u), FERMION), randomSpinors(EXTENTS)];
  const setUp = (choices) => setUpHierarchy(d, multigridSettings(EXTENTS, choices), seed);

  function iterationsOf(method) {
    const x = d.space.create();
    const { iterations } = solver(d, method, { tolerance: 1e-10, maxIterations: 2000 })(x, fieldFrom(d.layout, b));
    expect(plain.residual(plainSpinorsOf(x), b)).toBeLessThan(1e-10);
    return iterations;
  }

  // Flexible GMRES converges with any preconditioner: only the count shows that the coarse level does its work.
  it.each([
    ['an even coarse lattice', [4, 4]],
    ['blocks of odd size', [3, 3]],
    ['an odd coarse lattice', [8, 4]],
  ])('needs under a third of the iterations of its smoother alone, with %s', (_, block) => {
    const hierarchy = setUp({ block });
    const { fine, settings } = hierarchy;
    const [x, r] = [fine.space.create(), fine.space.create()];
    function preconditioner(out, residual) {
      fine.space.zero(x);
      schwarz(fine, x, transfer(r, residual), { cycles: settings.smootherCycles, steps: settings.smootherSteps });
      transfer(out, x);
    }
    const smootherAlone = iterationsOf(fgmres({ restart: 10, preconditioner }));
    expect(iterationsOf(multigridMethod(hierarchy))).toBeLessThan(smootherAlone / 3);
  });

  it('gains from the adaptive rounds of the set-up', () => {
    const [before, after] = [0, 3].map((setupRounds) => setUp({ testVectors: 4, setupRounds }));
    expect(iterationsOf(multigridMethod(after))).toBeLessThan(iterationsOf(multigridMethod(before)));
  });
});
