/** Ensembles with sea quarks, as a user makes them. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generate, inspect } from '../../src/index.js';
import { chainOf, termsOfChain } from '../../src/workflow/chain.js';
import { HmcWatch, summarise } from '../../src/workflow/chain-summary.js';
import { History } from '../../src/workflow/history.js';
import { readRunFile } from '../../src/workflow/run-file.js';
import { flagsOver, massesCancel } from '../../src/workflow/sea.js';
import { collectWarnings, contentsOf, jsonOf, ONE_THREAD, refusal, ROOT, scratch } from '../support/cli.js';
import { range } from '../support/plain-algebra.js';
import { ifThorough, isThorough } from '../support/thorough.js';

const file = scratch();
const SMALL = { lattice: [8, 8], beta: 2, thermalize: 20, every: 2, count: 2, windingStages: 2, ...ONE_THREAD };
const SEA = { ...SMALL, flavours: 2, mass: 0.1 };
const quietly = { onWarning() {} };
const rowsOf = (out, updates) => new History(join(out, 'history.csv')).rows(updates);

it.each([
  [
    '2+1 flavours',
    { flavours: [2, 1], strangeMass: 0.3, csw: 1, hasenbusch: 0.5, reversibilityEvery: 5, thermalize: 8 },
  ],
  ['multigrid', { solver: 'multigrid', mu: 0.1, csw: 1, windings: 0, thermalize: 4 }],
])('a run with %s that is stopped after every update, in its tuning too, gives the same bytes', async (name, more) => {
  const [whole, out] = [await generate({ ...SEA, ...more, out: file(name) }, quietly), file(`${name} in pieces`)];
  while (!(await generate({ ...SEA, ...more, out, maxTime: 1e-9 }, quietly)).complete);
  expect(contentsOf(out)).toEqual(contentsOf(whole.folder));
  expect((await inspect(out)).problems).toEqual([]);
});

/** Short trajectories from a quenched field, whose critical mass is near −0.1. */
async function lightQuarks(size, mass) {
  const gauge = { lattice: [size, size], beta: 4, ...ONE_THREAD };
  const [start] = (await generate({ ...gauge, count: 1, out: file(`quenched ${size} ${mass}`) })).files;
  return { ...gauge, start, flavours: 2, mass, tau: 0.02, steps: 1, windings: 0, thermalize: 0, every: 1, count: 2 };
}

it.each([64, ...(isThorough ? [128] : [])])('auto keeps to a Krylov method for light quarks on %i²', async (size) => {
  const { terms } = await generate({ ...(await lightQuarks(size, -0.085)), out: file(`Krylov ${size}`) }, quietly);
  expect(terms.some(({ iterations }) => iterations > 0)).toBe(true);
  expect(terms.some(({ multigridIterations }) => multigridIterations > 0)).toBe(false);
});

it.runIf(isThorough)('auto turns to multigrid past the critical mass, and resumes to the same bytes', async () => {
  const options = await lightQuarks(128, -0.12);
  const [whole, out] = [await generate({ ...options, out: file('light') }, quietly), file('light in pieces')];
  expect(whole.terms.some(({ multigridIterations }) => multigridIterations > 0)).toBe(true);
  while (!(await generate({ ...options, out, maxTime: 1e-9 }, quietly)).complete);
  expect(contentsOf(out)).toEqual(contentsOf(whole.folder));
});

it('a setting that is changed in run.yaml itself is recorded', async () => {
  const { folder: out } = await generate({ ...SMALL, update: 'hmc', steps: 4, out: file('edited') }, quietly);
  const path = join(out, 'run.yaml');
  writeFileSync(path, readFileSync(path, 'utf8').replace('steps: 4', 'steps: 7'));
  await generate({ out, count: 3, ...ONE_THREAD }, quietly);
  expect(readRunFile(path).changes).toEqual(['from update 25 on, steps is 7 in place of 4']);
});

it.each([
  ...ifThorough([
    'the near-zero modes on the way of a winding',
    { lattice: [12, 12], beta: 4, kappa: 0.26, thermalize: 30, windingStages: 8 },
  ]),
  ['a range that one pole would cover', { mass: 10, rationalRange: [11.6, 12.4], steps: 2 }],
])('a single flavour is not stopped by %s', async (name, own) => {
  expect((await generate({ ...SMALL, flavours: 1, ...own, out: file(name) }, quietly)).complete).toBe(true);
});

it('terms on threads of their own give the same bytes', async () => {
  const line =
    'generate --lattice 32x32 --beta 4 --flavours 2+1 --mass 0.2 --strange-mass 0.4 --steps 3 --thermalize 2';
  const folderWith = async (threads) => {
    const more = `--winding-stages 1 --every 1 --count 1 --threads ${threads} --out`;
    return (await jsonOf([...`${line} ${more}`.split(' '), file(`threads ${threads}`)])).folder;
  };
  expect(contentsOf(await folderWith(2))).toEqual(contentsOf(await folderWith(1)));
});

it.each(['cold', 'hot'])('from a %s start the step is tuned toward 80 %, frozen and recorded', async (start) => {
  const options = { lattice: [32, 32], beta: 6, update: 'hmc', integrator: 'leapfrog', tau: 2, start, ...ONE_THREAD };
  const { acceptance, steps, folder } = await generate({ ...options, every: 300, count: 1, out: file(start) });
  expect(Math.abs(acceptance - 0.8)).toBeLessThan(0.08);
  const rows = rowsOf(folder, 400);
  expect(new Set(rows.slice(100).map(({ details }) => details.steps))).toEqual(new Set([steps]));
  expect(readRunFile(join(folder, 'run.yaml')).tunedSteps).toBe(steps);
});

it('no trajectory after thermalization skips the accept step', async () => {
  const { warnings, onWarning } = collectWarnings();
  const options = { ...SMALL, beta: 50, update: 'hmc', steps: 1, tau: 2, every: 10, out: file('coarse') };
  expect((await generate(options, { onWarning })).acceptance).toBe(0);
  expect(warnings).toContainEqual(expect.stringMatching(/only 0 % .* more --steps than 1/));
});

it('the history holds each term, and a check of reversibility now and then', async () => {
  const { folder, terms } = await generate({
    ...SEA,
    hasenbusch: [0.2, 1],
    reversibilityEvery: 12,
    out: file('history'),
  });
  expect(terms.map(({ name }) => name)).toEqual(['ratio-1', 'ratio-2', 'two-flavours', 'gauge']);
  expect(terms.map(({ force, iterations }) => [force > 0, iterations > 0])).toEqual(range(4).map((k) => [true, k < 3]));
  const checked = rowsOf(folder, 24).filter(({ details }) => details.reversibility !== undefined);
  expect(checked.map(({ update }) => update)).toEqual([12, 24]);
  for (const { details } of checked) expect(details.reversibility).toBeLessThan(1e-8);
});

describe('the warnings', () => {
  const warningsOn = (rowOf) => {
    const { warnings, onWarning } = collectWarnings();
    const rows = range(50).map((k) => ({ update: k + 1, plaquette: 0.5, acceptance: 1, details: {}, ...rowOf(k) }));
    const watch = new HmcWatch(0, onWarning);
    for (const row of rows) watch.observe(row);
    watch.judge(summarise(rows), rows.length);
    return warnings;
  };

  it.each([
    ['a sound chain', (k) => ({ deltaH: 0.1 * (-1) ** k }), []],
    ['a drifting energy', (k) => ({ deltaH: 0.3 + 0.1 * (-1) ** k }), [/exp\(−ΔH\).* not 1; the chain may/]],
    ['runaways', (k) => ({ deltaH: k % 5 < 3 ? 1e3 : 0 }), [/not 1; 60 % of them ran away/]],
    ['lost reversibility', () => ({ deltaH: 0, details: { reversibility: 1e-3 } }), [/trajectory 1 is not reversible/]],
  ])('of %s', (_, rowOf, expected) =>
    expect(warningsOn(rowOf)).toEqual(expected.map((text) => expect.stringMatching(text))),
  );
});

it('a failed solve keeps the last links, and the change that mends it is recorded', async () => {
  const [out, tight] = [
    file('failing'),
    { ...SEA, lattice: [16, 16], mass: -0.1, steps: 4, solver: 'cg', maxIterations: 90 },
  ];
  const failure = await generate({ ...tight, out }).catch((error) => error);
  expect(failure).toMatchObject({ name: 'RunError', message: expect.stringMatching(/raise --max-iterations/) });
  const failedAt = Number(/update (\d+) failed/.exec(failure.message)[1]);
  expect((await inspect(join(out, 'checkpoint.h5'))).provenance.update).toBe(failedAt - 1);

  await generate({ ...tight, maxIterations: 500, out }, quietly);
  const whole = await generate({ ...tight, maxIterations: 500, out: file('never failing') });
  expect(rowsOf(out, 24)).toEqual(rowsOf(whole.folder, 24));
  expect((await generate({ out, steps: 6, count: 3, ...ONE_THREAD }, quietly)).steps).toBe(6);
  expect(readRunFile(join(out, 'run.yaml')).changes).toEqual([
    `from update ${failedAt} on, max-iterations is 500 in place of 90`,
    'from update 25 on, steps is 6/1 in place of 4/1',
  ]);
  expect((await inspect(out)).problems).toEqual([]);
  await expect(generate({ ...tight, mass: 0.5, out })).rejects.toMatchObject(
    refusal(/mass -0.1 .*, not 0.5 \(kappa 0.2\)/),
  );
  await expect(generate({ ...tight, flavours: 4, out })).rejects.toMatchObject(refusal(/flavours 2, not 4/));
});

it('new outer steps leave those of the inner time scales as they are', async () => {
  const options = { ...SEA, thermalize: 0, every: 1, out: file('inner steps') };
  await generate({ ...options, steps: [4, 2], count: 1 });
  const stepsWith = async (steps, count) => (await generate({ ...options, steps, count }, quietly)).parameters.steps;
  expect(await stepsWith(6, 2)).toEqual([6, 2]);
  expect(await stepsWith([6, 1], 3)).toEqual([6, 1]);
});

it("a solver's flag wins over a term's own, and a quark's flag says that it does not", () => {
  const { warnings, onWarning } = collectWarnings();
  const terms = ['two-flavours', { 'one-flavour': { mass: 0.3, forceTol: 1e-6 } }, 'gauge'];
  const chain = chainOf(flagsOver({ ...SMALL, mass: 0.1, terms }, { kappa: 0.2, forceTol: 1e-9 }, onWarning));
  expect(termsOfChain(chain).slice(0, 2)).toMatchObject([
    { mass: 0.5, forceTol: 1e-9 },
    { mass: 0.3, forceTol: 1e-9 },
  ]);
  expect(warnings).toEqual([expect.stringMatching(/^--kappa does not apply to term 2 \(one-flavour\)/)]);
});

it('a run file may spell out the list that the flags build, and resumes from its record', async () => {
  const terms =
    'terms:\n  - ratio: { hasenbusch: 0/0.5, kappa: 0.2 }\n  - two-flavours:\n      hasenbusch: 0.5\n  - gauge';
  const { options } = readRunFile(file('terms.yaml', `mass: 0.5\n${terms}`));
  const listed = await generate({ ...SMALL, ...options, count: 1, out: file('listed') });
  await generate({ out: listed.folder, count: 2, ...ONE_THREAD });
  const usual = await generate({ ...SEA, mass: 0.5, hasenbusch: 0.5, out: file('usual') });
  expect(rowsOf(listed.folder, 24)).toEqual(rowsOf(usual.folder, 24));
  const other = {
    ...SMALL,
    mass: 0.5,
    terms: [{ ratio: { hasenbusch: [0, 0.5], mass: 0.4 } }, ...options.terms.slice(1)],
  };
  await expect(generate({ ...other, out: listed.folder })).rejects.toMatchObject(
    refusal(/term 1 mass 0.5 .*, not 0.4/),
  );
  expect(massesCancel(termsOfChain(chainOf(other)))).toBe(false);
});

it.each([
  [{ flavours: 1 }, 'one-flavour gauge'],
  [{ flavours: 3 }, 'two-flavours one-flavour gauge'],
  [{ flavours: 4, hasenbusch: 1 }, 'ratio two-flavours ratio two-flavours gauge'],
])('%j stands for the terms %s', (options, kinds) => {
  expect(termsOfChain(chainOf({ ...SEA, ...options })).map(({ kind }) => kind)).toEqual(kinds.split(' '));
});

it.each([
  [{ mass: undefined }, /no mass is given for the sea quarks/],
  [{ update: 'heatbath' }, /heatbath update cannot have sea quarks/],
  [{ flavours: 1, mu: 0.1 }, /complex determinant/],
  [{ flavours: [2, 1] }, /needs a second mass/],
  [{ hasenbusch: [0.5, 0.2] }, /rising Hasenbusch masses/],
  [{ steps: [4, 1, 1] }, /time scale 2 has no term/],
  [{ steps: [4, 'auto'] }, /only the outermost/],
  [{ rationalRange: '3/1' }, /is no range/],
  [{ terms: ['gauge'] }, /terms and flavours/],
  [{ flavours: undefined, terms: ['two-flavours'] }, /gauge action exactly once/],
  [{ flavours: undefined, terms: ['gauge', 'raito'] }, /did you mean ratio/],
  [{ action: 'iwasaki', c1: -0.2 }, /c1 -0.331, not -0.2/],
  [{ flavours: 0, lattice: [2, 8], c1: -0.1 }, /same link twice/],
])('refuses %j', async (options, message) => {
  await expect(generate({ ...SEA, ...options, out: file('refused') })).rejects.toMatchObject(refusal(message));
});

it.each(readdirSync(join(ROOT, 'configs')).filter((name) => /flavour/.test(name)))(
  'configs/%s has a sound sea',
  (name) => {
    const path = join(ROOT, 'configs', name);
    const terms = termsOfChain(chainOf(readRunFile(path).options));
    expect(terms.length).toBeGreaterThan(1);
    expect(massesCancel(terms)).toBe(true);
    expect(readFileSync(path, 'utf8')).toMatch(/schema=run-file/);
  },
);
