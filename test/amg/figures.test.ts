/** The cheap figures of the papers. `npm run validate -- algebraic` has them all. */
import { expect, it } from 'vitest';
import { gallery } from '../../src/amg.js';
import { setUp } from '../support/amg.js';

it('Ruge-Stüben on five points', () => {
  const solver = setUp(gallery('poisson-fd').matrix, { method: 'ruge-stueben' });
  expect(solver.hierarchy.summary().gridComplexity).toBeCloseTo(1.68, 1);
  expect(solver.hierarchy.summary().operatorComplexity).toBeCloseTo(2.19, 1);
  expect(solver.estimate('factor')).toBeCloseTo(0.2, 1);
});

it('table 4.1 of "Optimal interpolation and compatible relaxation"', () => {
  const { matrix } = gallery('diffusion-fv', { size: 16, contrast: 10 });
  const [ideal, optimal] = ['schur-amg', 'optimal-two-grid'].map((method) =>
    setUp(matrix, { method, coarsening: 'grid', maxLevels: 2, sweepOrder: 'f-c' }),
  );
  expect(ideal.estimate('factor')).toBeCloseTo(0.259, 2);
  expect(ideal.estimate('ideal-rate-estimate')).toBeCloseTo(0.24, 2);
  expect(ideal.estimate('cr-rate')).toBeCloseTo(0.242, 2);
  expect(optimal.estimate('factor')).toBeCloseTo(0.041, 3);
  expect(optimal.estimate('optimal-factor')).toBeCloseTo(0.041, 3);
});

it('table I of "An energy-based AMG coarsening strategy", scaled and anisotropic', () => {
  const { matrix } = gallery('random-scaling', { size: 32, epsilon: 0.01 });
  expect(setUp(matrix, { method: 'energy-amg', accelerator: 'none' }).estimate()).toBeLessThan(0.13);
});
