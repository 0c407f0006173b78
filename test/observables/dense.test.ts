/** Every fermionic observable against the dense inverse of the plain operator. */
import { cpSync, mkdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { measure } from '../../src/index.js';
import { collectWarnings, ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { save } from '../support/files.js';
import { expectMean, mean } from '../support/markov-chain.js';
import { c, identity, lu, matrix, minus, modulus, plus, range, times, total } from '../support/plain-algebra.js';
import { GAMMA5, PlainDirac } from '../support/plain-dirac.js';
import { coloursIn, randomGauge } from '../support/plain-gauge.js';
import { estimatorsFor, loopsFrom, missesOf, rootMeanSquare, worstMiss } from '../support/plain-loops.js';
import { ifThorough, isThorough } from '../support/thorough.js';

const file = scratch();
const FERMION = { mass: -0.1, csw: 1, mu: 0.1, boundary: 'antiperiodic' };

async function problemOn(extents, fermion = FERMION) {
  const u = randomGauge(extents, 0.5);
  const dense = new PlainDirac(u, fermion).dense();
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
  const n = spins * colours;
  const blocks = range(dense.length / n).map((x) => matrix(n, n, (i, j) => columns[n * x + j][n * x + i]));
  const name = `${extents.join('x')}, mu ${fermion.mu}`;
  return {
    name,
    fermion,
    path: await save(file(name), u),
    logAbsDeterminant,
    pion,
    traces,
    loops: loopsFrom(extents, blocks),
  };
}

const [su3, u1] = [await problemOn([2, 2, 2, 4]), await problemOn([8, 8])];
const untwisted = await problemOn([8, 8], { ...FERMION, mu: 0 });
const options = { ...FERMION, ...ONE_THREAD, tol: 1e-12 };
const rough = { ...options, tol: 1e-5, solver: 'bicgstab', setupRounds: 1, testVectors: 2 };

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

describe.each([su3, u1, untwisted])('the loops on $name', ({ path, fermion, loops }) => {
  const estimate = (more) => measure('loops', path, { ...rough, ...fermion, ...more });

  it('are exact with one solve for each unknown', async () => {
    const found = await estimate({ method: 'exact', tol: 1e-12 });
    expect(worstMiss(missesOf(found, loops), 1e-10)).toBeLessThan(1);
  });

  it.each(path !== su3.path || isThorough ? estimatorsFor(fermion) : [['hutchinson', { method: 'hutchinson' }]])(
    'by %s agree for every Γ and time',
    async (_, own) => {
      const misses = missesOf(await estimate({ ...own, error: 0.2 }), loops);
      expect(worstMiss(misses, 1e-3)).toBeLessThan(5);
      const errors = misses.filter(({ name }) => name === 'g5').map(({ error }) => error);
      expect(Math.SQRT2 * rootMeanSquare(errors)).toBeLessThanOrEqual(0.2);
    },
  );
});

it.each([...ifThorough(['hutchinson', 'identity']), ['mlmc', 'gamma5']])(
  'the trace by %s with %s has honest errors',
  async (method, gamma) => {
    const squares = [];
    for (const seed of range(100)) {
      const { trace, error } = await measure('trace', u1.path, {
        ...rough,
        method,
        gamma,
        vectors: 0,
        error: 1.2,
        seed,
      });
      // Where sampling would cost more, the estimator sums the whole diagonal.
      if (error === 0) expectClose(trace, u1.traces[gamma], 1e-4);
      else squares.push((modulus(minus(trace, u1.traces[gamma])) / error) ** 2);
    }
    expect(squares.length).toBeGreaterThan(90);
    // The mean square of 100 standard misses has a standard deviation of at most 0.14.
    expect(Math.abs(mean(squares) - 1)).toBeLessThan(0.42);
  },
);

it('the product of the two halves of a loop has no bias, where its square has', async () => {
  const [products, squares, exact] = [[], [], mean(u1.loops.g5.map(({ re }) => re ** 2))];
  for (const seed of range(60)) {
    const [{ loops, halves }] = (await measure('loops', u1.path, { ...rough, method: 'hutchinson', error: 1, seed }))
      .configs;
    products.push(mean(halves.g5[0].map(({ re }, t) => re * halves.g5[1][t].re)));
    squares.push(mean(loops.g5.map(({ re }) => re ** 2)));
  }
  expectMean(products, { value: exact }, (mean(squares) - exact) / 5);
});

it('the spectrum multiplies to the determinant, and its start is found alone', async () => {
  const spectrumOf = async (vectors, mu) =>
    (await measure('spectrum', u1.path, { ...options, mu, operators: 'hermitian', vectors, eigenTol: 1e-9 }))
      .configs[0];
  const [all, lowest] = [await spectrumOf(128, FERMION.mu), await spectrumOf(6, 0)];
  expectClose(total(all.singularValues.map(Math.log)), u1.logAbsDeterminant, 1e-9);
  expectClose(total(all.eigenvalues.map((value) => 1 / value)), untwisted.traces.gamma5.re, 1e-7);
  expectClose(lowest.eigenvalues, all.eigenvalues.slice(0, 6), 1e-9);
});

it.each([
  [{ method: 'one-end', mu: 0 }, /needs a twisted mass/],
  [{ probing: 6 }, /not a power of two; try 8/],
  [{ hops: 3 }, /odd; try 4/],
  [{ skip: 1 }, /not a coarse level/],
  [{ gamma: 'gy' }, /two dimensions have no --gamma gy/],
  [{ method: 'deflated', vectors: 200 }, /exceeds the 128 unknowns/],
])('loops with %j are refused', async (own, pattern) => {
  await expect(measure('loops', u1.path, { ...options, ...own })).rejects.toMatchObject(refusal(pattern));
});

it.runIf(isThorough)(
  'mlmc falls back on the finest level, with a warning, where its coarse level cannot be solved',
  async () => {
    const [path, { warnings, onWarning }] = [
      await save(file('past critical'), randomGauge([32, 32])),
      collectWarnings(),
    ];
    const { levels } = await measure(
      'trace',
      path,
      { ...ONE_THREAD, mass: -1.2, block: [2, 2], coarsest: 'plain', coarseRestart: 5, solver: 'cg', error: 1e3 },
      { onWarning },
    );
    expect(levels.map(({ name }) => name)).not.toContain('level 2');
    expect(warnings).toEqual([expect.stringMatching(/coarse level .* finest level alone/)]);
  },
);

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

it.each([
  [
    { method: 'hutchinson', error: 1e-3, maxSamples: 20 },
    /stand, from t = 0 on, at (\(.*?\) ± [\d.]+,? ){8}at the limit/,
  ],
  [{ accuracy: 1e-10 }, /single precision/],
  [{ mass: -1.5, csw: 0, hops: 60, error: 1 }, /single precision|not finite/],
])('loops with %j end in a message', async (own, pattern) => {
  await expect(measure('loops', u1.path, { ...options, ...own })).rejects.toThrow(pattern);
});

it('a trace that cannot reach its error says where it stands', async () => {
  await expect(
    measure('trace', u1.path, { ...options, method: 'hutchinson', accuracy: 1e-6, maxSamples: 20 }),
  ).rejects.toMatchObject({
    name: 'RunError',
    message: expect.stringMatching(/stands at .* limit of 20 solves.*--max-samples/),
  });
});
