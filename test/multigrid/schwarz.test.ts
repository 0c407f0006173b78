import { describe, it } from 'vitest';
import { schwarz } from '../../src/multigrid/schwarz.js';
import { BACKENDS } from '../support/backends.js';
import { expectClose, fieldFrom } from '../support/fields.js';
import { range, scale } from '../support/plain-algebra.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { blocksOf, volumeOf } from '../support/plain-lattice.js';
import { exactBlockSolve, minimalResidual, plainSchwarz } from '../support/plain-multigrid.js';
import { blockedOperator, TILINGS } from '../support/tilings.js';

describe.each(TILINGS)('Schwarz smoothing on $name', (tiling) => {
  const { extents, block, fermion } = tiling;
  const [u, guess, source] = [randomGauge(extents), randomSpinors(extents, 'x'), randomSpinors(extents, 'b')];
  const plain = new PlainDirac(u, fermion);
  const operators = BACKENDS.map((backend) => blockedOperator(backend, u, tiling));
  const colouring = operators[0].layout.tiling;
  const byColour = range(colouring.colours).flatMap((colour) =>
    blocksOf(extents, block).filter((_, b) => colouring.colour(b) === colour),
  );

  function expectSmoothing(start, b, smoothing, solveBlock) {
    const visits = range(smoothing.cycles).flatMap(() => byColour);
    const expected = plainSchwarz(plain, visits, start, b, solveBlock);
    for (const d of operators) {
      const [x, fields] = [start, b].map((plainField) =>
        [1, -2].map((factor) => fieldFrom(d.layout, scale(factor, plainField))),
      );
      schwarz(d, x, fields, smoothing);
      expectClose(x[0], expected);
      expectClose(x[1], scale(-2, expected));
      expectClose(fields[0], b);
    }
  }

  it('takes the plain minimal-residual steps in each block', () => {
    const steps = extents.length === 2 ? 3 : 2;
    expectSmoothing(guess, source, { cycles: steps - 1, steps }, minimalResidual(steps));
  });

  // The plain solves are slow, and the rest does not depend on the layout.
  if (volumeOf(extents) > 256) return;

  it('solves each block exactly, given enough steps', () => {
    expectSmoothing(guess, source, { cycles: 1, steps: 40 }, exactBlockSolve);
  });

  it('takes a single step with the factor 1', () => {
    expectSmoothing(guess, source, { cycles: 1, steps: 1 }, minimalResidual(1));
  });

  it('copes with blocks whose residual is zero, as around a point source', () => {
    const point = source.map((spinor, x) => scale(Number(x === 0), spinor));
    expectSmoothing(scale(0, guess), point, { cycles: 1, steps: 2 }, minimalResidual(2));
  });
});
