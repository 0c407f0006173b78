/** The low modes of D and of the gauge Laplacian, against plane waves and the dense plain operator. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { fieldOf, measuredCriticalMass } from '../../scripts/validation/bootstrap-support.js';
import { ComplexMatrix } from '../../src/dense/matrix.js';
import { schurForm } from '../../src/dense/schur.js';
import { generate, measure, report } from '../../src/index.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { c, minus, modulus, range, total } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { randomGauge, randomTransformation, transformed, unitGauge } from '../support/plain-gauge.js';
import { coordinatesOf, sitesOf } from '../support/plain-lattice.js';
import { ifThorough } from '../support/thorough.js';

const file = scratch();
const options = { ...ONE_THREAD, operators: ['dirac', 'laplacian'], eigenTol: 1e-8 };

it.each([[[8, 6]], ...ifThorough([[2, 2, 2, 4]])])(
  'a pure gauge on %j has the free eigenvalues, with their copies',
  async (extents) => {
    const path = await save(file(`free-${extents}.h5`), transformed(unitGauge(extents), randomTransformation(extents)));
    const momenta = sitesOf(extents).map((x) =>
      coordinatesOf(extents, x).map((n, mu) => (Math.PI * (2 * n + (mu === extents.length - 1 ? 1 : 0))) / extents[mu]),
    );
    const wilsonTerms = momenta.map((p) => total(p.map((angle) => 1 - Math.cos(angle)))).sort((a, b) => a - b);
    const [found] = (await measure('spectrum', path, { ...options, mass: 0.1, vectors: 6 })).configs;
    const colours = extents.length === 4 ? 3 : 1;
    expectClose(
      found.laplacianEigenvalues,
      range(6).map((k) => 2 * wilsonTerms[Math.floor(k / colours)]),
      1e-9,
    );
    expect(found.criticalMass).toBeCloseTo(-wilsonTerms[0], 7);
    const sine = Math.sin(Math.PI / extents.at(-1));
    for (const { re, im } of found.diracEigenvalues.slice(0, 4))
      expectClose([re, Math.abs(im)], [0.1 + wilsonTerms[0], sine], 1e-7);
  },
);

const u = randomGauge([6, 6], 0.8);
const rough = await save(file('rough.h5'), u);
const dense = new PlainDirac(u, { mass: 0, csw: 1, mu: 0, boundary: 'antiperiodic' }).dense();
const { eigenvalues } = schurForm(new ComplexMatrix(72, 72, (i, j) => dense[i][j]));

it.each([1.5, -0.6])('from the mass %d, it finds the left edge of the dense spectrum', async (mass) => {
  const [found] = (
    await measure('spectrum', rough, { ...options, operators: 'dirac', mass, csw: 1, mu: 0.1, vectors: 4 })
  ).configs;
  expect(found.criticalMass).toBeCloseTo(-Math.min(...eigenvalues.map(({ re }) => re)), 7);
  for (const value of found.diracEigenvalues)
    expect(Math.min(...eigenvalues.map((exact) => modulus(minus(minus(value, c(mass)), exact))))).toBeLessThan(1e-7);
  expect(Object.keys(found).sort()).toEqual(['criticalMass', 'diracEigenvalues', 'file']);
});

it.each([1e-6, 1e-2])('at the tolerance %d, it finds a leftmost eigenvalue beyond the nearest dozen', async (tol) => {
  // From LAPACK on the dense operator, whose leftmost pair has the imaginary parts ±0.20.
  expect(await measuredCriticalMass(fieldOf(32, 3, 4), 3, tol)).toBeCloseTo(-0.158115031, 6);
});

it('the report gives the mean critical mass, and plots the modes', async () => {
  const out = file('ensemble');
  await generate({ ...ONE_THREAD, lattice: [4, 4], beta: 4, count: 6, thermalize: 20, out });
  const { criticalMass } = await measure('spectrum', out, { ...ONE_THREAD, mass: 0, vectors: 2 });
  const result = await report(out, { cut: 0 });
  expect(result.measurements[0].quantities.find(({ key }) => key === 'criticalMass').mean).toBeCloseTo(
    criticalMass.mean,
    12,
  );
  expect(readFileSync(result.report, 'utf8')).toMatch(
    /Eigenvalues of D at its left edge.*Im λ.*Low modes of the gauge Laplacian.*hermitian\+dirac\+laplacian/s,
  );
});
