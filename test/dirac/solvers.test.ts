import { describe, expect, it } from 'vitest';
import { KRYLOV_METHODS } from '../../src/dirac/krylov-methods.js';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { solver } from '../../src/krylov/solver.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { Seed } from '../../src/random/seed.js';
import { onBothBackends } from '../support/backends.js';
import { expectClose, fieldFrom, gaugeOn, plainSpinorsOf } from '../support/fields.js';
import { scale } from '../support/plain-algebra.js';
import { PlainDirac, randomSpinors } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { isThorough } from '../support/thorough.js';

const FERMION = { mass: -0.2, csw: 1, mu: 0.05, boundary: 'antiperiodic' };
const LATTICES = [
  [4, 4, 4, 4],
  [16, 16],
  [10, 6],
];
const METHODS = {
  ...KRYLOV_METHODS,
  multigrid(d) {
    const settings = multigridSettings(d.layout.lattice.extents, { testVectors: [4], setupRounds: [1] });
    return Hierarchy.setUp(d, settings, Seed.of('set-up')).method()(d);
  },
};

const CASES = onBothBackends(LATTICES).filter(({ name }) => isThorough || name !== '4x4x4x4, js');

describe.each(CASES)('solving D x = b: $name', ({ backend, extents }) => {
  const [u, noise] = [randomGauge(extents, 0.5), randomSpinors(extents)];
  const plain = new PlainDirac(u, FERMION);
  const d = WilsonOperator.on(gaugeOn(backend, u), FERMION);
  const onSite = (site, size) => noise.map((spinor, x) => scale(x === site ? size : 0, spinor));

  function solve(name, b, maxIterations = 2000) {
    const [x, source] = [d.space.create(), fieldFrom(d.layout, b)];
    const [outcome] = solver(d, METHODS[name], { tolerance: 1e-10, maxIterations })([x], [source]);
    expectClose(source, b, 0);
    return { ...outcome, residual: plain.residual(plainSpinorsOf(x), b) };
  }

  describe.each(Object.keys(METHODS))('by %s', (name) => {
    it.each([
      ['noise', noise],
      ['a point on an odd site, too small for single precision', onSite(1, 1e-60)],
    ])('reaches 1e-10 under the plain operator, from %s', (_, b) => {
      const { status, residual, trueResidual } = solve(name, b);
      expect(status).toBe('converged');
      expect(residual).toBeLessThan(1e-10);
      expect(trueResidual).toBeCloseTo(residual, 14);
    });

    it('reports the iteration limit, with the true residual', () => {
      const { status, iterations, residual, trueResidual } = solve(name, noise, 2);
      expect({ status, iterations }).toEqual({ status: 'iteration-limit', iterations: 2 });
      expectClose(trueResidual, residual, 1e-8);
    });

    it('answers a zero source with zero', () => {
      const x = fieldFrom(d.layout, noise);
      const [outcome] = solver(d, METHODS[name], { tolerance: 1e-10, maxIterations: 10 })([x], [d.space.create()]);
      expect(outcome).toEqual({ status: 'converged', iterations: 0, trueResidual: 0 });
      expect(x.data.every((value) => value === 0)).toBe(true);
    });
  });
});
