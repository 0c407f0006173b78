import { expect, it } from 'vitest';
import { LocalDeterminant } from '../../src/dirac/local-determinant.js';
import { Geometry } from '../../src/lattice/geometry.js';
import { js, native } from '../support/backends.js';
import { c, lu, modulus, range, times } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { gaugeOf, randomGauge } from '../support/plain-gauge.js';

it.each([
  [[4, 4], { mass: -0.2, mu: 0, boundary: 'antiperiodic' }, native],
  [[6, 2], { mass: 0.1, mu: 0.3, boundary: 'periodic' }, native],
  [[2, 4], { mass: 0, mu: -0.1, boundary: 'antiperiodic' }, js],
])('on %j with %j, each link changes det D as two LU factorisations say', (extents, fermion, backend) => {
  const links = randomGauge(extents).links.flat(3);
  const logDeterminant = () => {
    const u = gaugeOf(extents, (x, mu) => [[links[2 * x + mu]]]);
    return lu(new PlainDirac(u, { ...fermion, csw: 0 }).dense()).logAbsDeterminant;
  };
  const determinant = new LocalDeterminant(backend, new Geometry(extents), links, fermion);
  let before = logDeterminant();
  for (const k of range(links.length)) {
    links[k] = times(links[k], c(Math.cos(k + 1), Math.sin(k + 1)));
    const [change, after] = [determinant.change(k), logDeterminant()];
    expect(Math.log(modulus(change.ratio(links[k])))).toBeCloseTo(after - before, 11);
    change.accept(links[k]);
    before = after;
  }
  expect(determinant.residual()).toBeLessThan(1e-12);
});
