/** Every fermionic observable against the dense inverse of the plain operator. */
import { cpSync, mkdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { measure } from '../../src/index.js';
import { collectWarnings, ONE_THREAD, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { mean } from '../support/markov-chain.js';
import { c, identity, lu, minus, modulus, plus, range, times, total } from '../support/plain-algebra.js';
import { GAMMA5, PlainDirac } from '../support/plain-dirac.js';
import { coloursIn, randomGauge } from '../support/plain-gauge.js';

const file = scratch();
const FERMION = { mass: -0.1, csw: 1, mu: 0.1, boundary: 'antiperiodic' };

async function problemOn(extents) {
  const u = randomGauge(extents, 0.5);
  const dense = new PlainDirac(u, FERMION).dense();
  const { solve, logAbsDeterminant } = lu(dense);
  const columns = identity(dense.length).map(solve);
  const [spins, colours] = [extents.length, coloursIn(extents)];
  const spinOf = (k) => Math.floor(k / colours) % spins;
  const traceWith = (gamma) =>
    columns.map((column, k) => times(gamma[spinOf(k)][spinOf(k)], column[k])).reduce(plus, c(0));
  const slice = dense.length / extents.at(-1);
  const fromOrigin = columns.slice(0, spins * colours);
  const pion = range(extents.at(-1)).map((t) =>
    total(fromOrigin.flatMap((column) => column.slice(t * slice, (t + 1) * slice).map((z) => modulus(z) ** 2))),
  );
  const traces = { identity: traceWith(identity(spins)), gamma5: traceWith(GAMMA5[spins]) };
  return { name: extents.join('x'), path: await save(file(extents.join('x')), u), logAbsDeterminant, pion, traces };
}

const [su3, u1] = [await problemOn([2, 2, 2, 4]), await problemOn([8, 8])];
const options = { ...FERMION, ...ONE_THREAD, tol: 1e-12 };

describe.each([su3, u1])('on $name', ({ path, logAbsDeterminant, pion, traces }) => {
  it('the pion correlator', async () => {
    expectClose((await measure('pion', path, options)).configs[0].pion, pion, 1e-10);
  });

  it('the determinant', async () => {
    expectClose((await measure('determinant', path, options)).logAbsDeterminant.mean, logAbsDeterminant, 1e-12);
  });

  it.each(['identity', 'gamma5'])('the exact trace with %s', async (gamma) => {
    const { trace, error } = await measure('trace', path, { ...options, method: 'exact', gamma });
    expect(error).toBe(0);
    expectClose(trace, traces[gamma], 1e-10);
  });
});

describe.each(['identity', 'gamma5'])('the trace with %s', (gamma) => {
  const miss = ({ trace, error }, { traces }) => modulus(minus(trace, traces[gamma])) / error;
  const estimate = ({ path }, more) =>
    measure('trace', path, {
      ...options,
      tol: 1e-4,
      solver: 'bicgstab',
      setupRounds: 1,
      gamma,
      testVectors: 2,
      ...more,
    });

  it.each(['hutchinson', 'mlmc'])('by %s has honest errors', async (method) => {
    const misses = [];
    for (const seed of range(100)) misses.push(miss(await estimate(u1, { method, error: 1.2, seed }), u1));
    // The mean square of 100 standard misses has a standard deviation of at most 0.14.
    expect(Math.abs(mean(misses.map((x) => x ** 2)) - 1)).toBeLessThan(0.42);
  });

  it.each([u1, su3])('by mlmc on $name stays right when the coarse level is summed exactly', async (problem) => {
    const result = await estimate(problem, { method: 'mlmc', error: 0.15 });
    expect(result.levels.map(({ exact }) => exact)).toEqual([false, true]);
    expect(result.error).toBeLessThanOrEqual(0.15);
    expect(miss(result, problem)).toBeLessThan(3);
  });
});

it('mlmc gives way to Hutchinson, with a warning, where its coarse level cannot be solved', async () => {
  const [path, { warnings, onWarning }] = [await save(file('past critical'), randomGauge([32, 32])), collectWarnings()];
  const { levels } = await measure(
    'trace',
    path,
    { ...ONE_THREAD, mass: -1.2, block: [2, 2], solver: 'cg', error: 1e3 },
    { onWarning },
  );
  expect(levels).toHaveLength(1);
  expect(warnings).toEqual([expect.stringMatching(/coarse level .* Hutchinson/)]);
});

it('a pion correlator that falls below what the residual controls gets a warning', async () => {
  const [path, { warnings, onWarning }] = [await save(file('long'), randomGauge([4, 64], 0.5)), collectWarnings()];
  await measure('pion', path, { ...ONE_THREAD, mass: 1 }, { onWarning });
  expect(warnings).toEqual([expect.stringMatching(/from t = \d+ on.*lower --tol/)]);
});

it('copies of one field in a folder get independent noise', async () => {
  mkdirSync(file('copies'));
  for (const k of [1, 2]) cpSync(u1.path, file(`copies/cfg_00000${k}.h5`));
  const { configs } = await measure('trace', file('copies'), { ...options, method: 'hutchinson', error: 5 });
  expect(configs[0].trace).not.toEqual(configs[1].trace);
});

it('a trace that cannot reach its error says where it stands', async () => {
  await expect(
    measure('trace', u1.path, { ...options, method: 'hutchinson', accuracy: 1e-6, maxSamples: 20 }),
  ).rejects.toMatchObject({
    name: 'RunError',
    message: expect.stringMatching(/stands at .* after 20 samples.*--max-samples/),
  });
});
