import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { gallery, readMatrix } from '../../src/amg.js';
import { amg } from '../../src/workflow/amg.js';
import { quiet, residualOf } from '../support/amg.js';
import { quarkgrid, refusal, scratch } from '../support/cli.js';

const file = scratch();
const [matrix, rhs] = [file('A.mtx'), file('b.mtx')];
const js = { backend: 'js' };

it('exports a gallery problem, solves it from the files, and says how', async () => {
  await amg([], { gallery: 'diffusion-q1', size: 12, export: matrix, exportRhs: rhs });
  const { status, stdout } = await quarkgrid(['amg', matrix, rhs, '--backend', 'js', '--out', file('x.mtx')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /method +ruge-stueben-extended with cg\nreason +symmetric.*complexity: grid 1\.\d+, operator/s,
  );
  const problem = gallery('diffusion-q1', { size: 12 });
  expect(residualOf(problem.matrix, readMatrix(file('x.mtx')), problem.rhs)).toBeLessThan(1e-8);
});

it('solves each column of a table', async () => {
  const paths = [file('small.csv', '2,1\n1,3\n'), file('columns.csv', '3,2\n4,1\n')];
  const result = await amg(paths, { ...js, decimal: 'point', out: file('both.mtx') });
  expect(result).toMatchObject({
    columns: 2,
    iterations: 2,
    setupSeconds: expect.any(Number),
    solveSeconds: expect.any(Number),
  });
  readMatrix(file('both.mtx')).re.forEach((value, k) => expect(value).toBeCloseTo([1, 1, 1, 0][k], 12));
});

it('draws the problem and the test vectors from the seed', async () => {
  await amg([], { gallery: 'random-scaling', size: 12, export: file('scaled.mtx') });
  for (const [paths, options] of [
    [[], { gallery: 'poisson-fd', size: 12, decades: 0.001 }],
    [[file('scaled.mtx')], {}],
  ]) {
    const run = async (seed) => (await amg(paths, { ...js, ...options, seed }, quiet)).residual;
    expect(await run(2)).toBe(await run(2));
    expect(await run(2)).not.toBe(await run(3));
  }
});

it('writes nothing after a failure', async () => {
  await expect(amg([matrix, rhs], { ...js, maxIterations: 1, out: file('none.mtx') })).rejects.toThrow(
    /did not converge/,
  );
  expect(existsSync(file('none.mtx'))).toBe(false);
});

it.each([
  [[], {}, /the matrix is missing/],
  [[matrix], { gallery: 'poisson-fd' }, /give only one/],
  [[matrix], { size: 4 }, /--size does not apply without --gallery/],
  [[], { gallery: 'poisson-fd', export: file('new.mtx'), tol: 0.1 }, /--tol does not apply to an export/],
  [[], { gallery: 'poisson-fd', export: matrix }, /exists/],
  [[matrix, rhs], { out: rhs, force: true }, /named twice/],
])('refuses case %#', async (paths, options, pattern) => {
  await expect(amg(paths, options)).rejects.toMatchObject(refusal(pattern));
});
