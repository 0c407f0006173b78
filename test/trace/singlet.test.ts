/**
 * With λ the eigenvalues of γ₅D, the second derivative of ln Z by a singlet mass iμγ₅ gives
 *   V Σ_t C_η(t) = ⟨Σ 1/λ²⟩ − N_f Var(Σ 1/λ).
 */
import { expect, it } from 'vitest';
import { analyze, generate, measure } from '../../src/index.js';
import { ONE_THREAD, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { mean } from '../support/markov-chain.js';
import { range, total } from '../support/plain-algebra.js';

const [out, VOLUME] = [scratch()('chain'), 16];
const chain = { lattice: [4, 4], beta: 1, flavours: 2, mass: 0.1, steps: 4, windings: 0, thermalize: 20, every: 3 };
await generate({ ...chain, count: 16, out, ...ONE_THREAD });
const options = { ...ONE_THREAD, solver: 'cg', tol: 1e-12 };
const loops = await measure('loops', out, { ...options, method: 'exact' });
const ofLoops = async () => (await analyze(out)).measurements.find(({ observable }) => observable === 'loops');

it('without the pion there is a condensate, and advice in place of the η', async () => {
  const { trace } = await measure('trace', out, { ...options, method: 'exact' });
  const [condensate, eta] = (await ofLoops()).quantities;
  expect(condensate).toMatchObject({ key: 'condensate', mean: expect.closeTo(trace.re / VOLUME, 10) });
  expect(eta).toMatchObject({ key: 'etaMass', status: 'unsupported' });
  expect(loops.errors.g5[0].re).toBeGreaterThan(0);
});

it('the η correlator sums to the singlet susceptibility', async () => {
  await measure('pion', out, { ...options, position: range(VOLUME).map((x) => [x % 4, x >> 2]) });
  const { configs } = await measure('spectrum', out, {
    ...options,
    operators: 'hermitian',
    vectors: 2 * VOLUME,
    eigenTol: 1e-9,
  });
  const moment = (power) => configs.map(({ eigenvalues }) => total(eigenvalues.map((value) => value ** -power)));
  const variance = mean(moment(1).map((sum) => sum ** 2)) - mean(moment(1)) ** 2;
  const [{ correlator }] = (await ofLoops()).correlators;
  const [first, middle, last] = correlator.y;
  expectClose(VOLUME * (first + 2 * middle + last), mean(moment(2)) - chain.flavours * variance, 1e-8);
});
