import { expect, it } from 'vitest';
import { determinantMetropolis, determinantTerm } from '../../src/hmc/determinant-metropolis.js';
import { generate, measure } from '../../src/index.js';
import { Seed } from '../../src/random/seed.js';
import { native } from '../support/backends.js';
import { collectWarnings, contentsOf, ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose, gaugeOn } from '../support/fields.js';
import { lu, phase, range, times, total } from '../support/plain-algebra.js';
import { PlainDirac } from '../support/plain-dirac.js';
import { gaugeOf, plainPlaquette, plainRectangle, randomGauge } from '../support/plain-gauge.js';

const file = scratch();
const QUARKS = [
  { flavours: 2, mass: -0.3, csw: 0, mu: 0.1, boundary: 'antiperiodic' },
  { flavours: 1, mass: 0.1, csw: 0, mu: 0, boundary: 'antiperiodic' },
];
const logDeterminant = (u, quark) => quark.flavours * lu(new PlainDirac(u, quark).dense()).logAbsDeterminant;

it('a sweep takes the decisions of a plain one that computes each weight afresh', () => {
  const [extents, beta, c1, hits, seed] = [[4, 4], 1, -0.2, 2, Seed.of('sweep')];
  const fieldOf = (links) => gaugeOf(extents, (x, mu) => [[links[2 * x + mu]]]);
  const logWeightOf = (u) =>
    16 * beta * ((1 - 8 * c1) * plainPlaquette(u) + 2 * c1 * plainRectangle(u)) +
    total(QUARKS.map((quark) => logDeterminant(u, quark)));
  const [start, uniform] = [randomGauge(extents, 0.7), seed.for('determinant').stream()];
  let [links, logWeight, accepted] = [start.links.flat(3), logWeightOf(start), 0];
  for (const k of range(32 * hits).map((step) => Math.floor(step / hits))) {
    const proposal = links.with(k, times(links[k], phase(1.5 * (2 * uniform() - 1))));
    const proposed = logWeightOf(fieldOf(proposal));
    if (uniform() < Math.exp(proposed - logWeight)) [links, logWeight, accepted] = [proposal, proposed, accepted + 1];
  }
  const u = gaugeOn(native, start);
  const term = determinantTerm(QUARKS[0], u);
  const before = term.energy(u);
  expect(determinantMetropolis({ beta, c1 }, QUARKS, hits)(u, seed).acceptance).toBe(accepted / (32 * hits));
  expectClose(u, links);
  const gain = logDeterminant(fieldOf(links), QUARKS[0]) - logDeterminant(start, QUARKS[0]);
  expect(before - term.energy(u)).toBeCloseTo(gain, 10);
});

const SEA = { lattice: [4, 4], beta: 2, update: 'metropolis', flavours: 2, mass: 0.1, ...ONE_THREAD };
const SHORT = { ...SEA, thermalize: 3, every: 2, count: 2 };

it('a run that is stopped after every update gives the same bytes, and its sea is the default of measurements', async () => {
  const [whole, out] = [await generate({ ...SHORT, out: file('whole') }), file('pieces')];
  while (!(await generate({ ...SHORT, out, maxTime: 1e-9 }, collectWarnings())).complete);
  expect(contentsOf(out)).toEqual(contentsOf(whole.folder));
  expect((await measure('pion', out, { solver: 'cg', ...ONE_THREAD })).parameters.mass).toBe(0.1);
  await expect(generate({ ...SHORT, mass: 0.2, out })).rejects.toMatchObject(refusal(/made with mass 0.1/));
});

it('stops where the determinant is zero', async () => {
  const options = { ...SHORT, start: 'cold', mass: 0, boundary: 'periodic', out: file('singular') };
  await expect(generate(options)).rejects.toThrow(/operator is singular/);
});

it.each([
  [{ lattice: [4, 4, 4, 4] }, /only for U\(1\) in two dimensions; use --update hmc/],
  [{ lattice: [64, 32] }, /at most 1024 sites/],
  [{ csw: 1 }, /no clover term/],
  [{ flavours: undefined, terms: ['two-flavours', 'gauge'] }, /give --flavours/],
  [{ mass: undefined }, /no mass is given/],
  [{ flavours: 1, mu: 0.1 }, /complex determinant/],
])('refuses %j', async (options, message) => {
  await expect(generate({ ...SEA, ...options, out: file('refused') })).rejects.toMatchObject(refusal(message));
});
