import { describe, expect, it } from 'vitest';
import { WilsonOperator } from '../../src/dirac/wilson.js';
import { logAbsDeterminant } from '../../src/krylov/determinant.js';
import { onBothBackends } from '../support/backends.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { c, lu } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { randomGauge } from '../support/plain-gauge.js';
import { randomSource } from '../support/plain-random.js';
import { denseOperator } from '../support/plain-space.js';

describe('ln |det A|', () => {
  it('is that of LU for a dense matrix', () => {
    const a = randomSource('determinant').matrix(23);
    expectClose(logAbsDeterminant(denseOperator(a)), lu(a).logAbsDeterminant, 1e-12);
  });

  it('is −∞ for a matrix with a zero column', () => {
    const a = randomSource('determinant').matrix(4);
    expect(logAbsDeterminant(denseOperator(a.map((row) => row.with(1, c(0)))))).toBe(-Infinity);
  });

  const lattices = [
    [2, 2, 2, 2],
    [10, 6],
  ];
  it.each(onBothBackends(lattices))('is that of LU for the Dirac operator: $name', ({ backend, extents }) => {
    const [u, fermion] = [randomGauge(extents), { mass: -0.5, csw: 1, mu: 0.1, boundary: 'antiperiodic' }];
    const expected = lu(new PlainDirac(u, fermion).dense()).logAbsDeterminant;
    expectClose(logAbsDeterminant(WilsonOperator.on(gaugeOn(backend, u), fermion)), expected, 1e-12);
  });
});
