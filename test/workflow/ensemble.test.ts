import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { generate, inspect, run } from '../../src/index.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { collectWarnings, contentsOf, ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { load } from '../support/files.js';

const file = scratch();
const CHAIN = { lattice: [8, 8], beta: 2, thermalize: 6, every: 4, count: 4, seed: 5, ...ONE_THREAD };
const reference = await generate({ ...CHAIN, out: file('reference') });

function copyOfReference(name) {
  cpSync(reference.folder, file(name), { recursive: true });
  return file(name);
}

async function flipLastBitOfALink(path) {
  const [bytes, { links }] = [readFileSync(path), await load(path)];
  bytes[bytes.indexOf(Buffer.from(links.slice(0, 1).buffer))] ^= 1;
  writeFileSync(path, bytes);
}

const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

it('numbers configurations by update, and records what made each', async () => {
  expect(reference.files.map((path) => basename(path))).toEqual([10, 14, 18, 22].map((n) => `cfg_0000${n}.h5`));
  expect((await inspect(reference.files[1])).provenance).toEqual({
    version: reference.version,
    backend: 'native',
    parent: 'cfg_000010.h5',
    update: 14,
    historyCrc32: expect.any(String),
    parameters: expect.objectContaining({ lattice: [8, 8], beta: 2, seed: 5, action: 'wilson', update: 'heatbath' }),
  });
  expect(await inspect(reference.folder)).toMatchObject({
    problems: [],
    complete: true,
    plaquette: reference.plaquette.mean,
  });
});

describe.each(['heatbath', 'metropolis', 'hmc'])('with %s', (update) => {
  const options = { ...CHAIN, lattice: [4, 2, 4, 4], beta: 5.7, update };
  const whole = async () => contentsOf((await generate({ ...options, out: file(`whole ${update}`) })).folder);

  it('a larger count extends an ensemble to the bytes of one made at once', async () => {
    const out = file(`extended ${update}`);
    for (const count of [1, 3, 2, 4]) expect((await generate({ ...options, count, out })).files).toHaveLength(count);
    expect(contentsOf(out)).toEqual(await whole());
  });

  it('a job that is out of time after every update still gets there', async () => {
    const [out, { warnings, onWarning }] = [file(`hurried ${update}`), collectWarnings()];
    while (!(await generate({ ...options, out, maxTime: 1e-9 }, { onWarning })).complete);
    const stops = warnings.filter((warning) => warning.includes('--max-time'));
    expect(stops).toHaveLength(21);
    expect(stops[2]).toMatch(/--max-time.*after update 3 of 22; run the same command again/);
    expect(contentsOf(out)).toEqual(await whole());
  });
});

it('starts from a file, which is the parent and need not stay', async () => {
  cpSync(reference.files[0], file('start'));
  const options = { beta: 2, start: file('start'), thermalize: 0, every: 1, out: file('child'), ...ONE_THREAD };
  const { files } = await generate({ ...options, count: 1 });
  expect(await load(files[0])).toMatchObject({ extents: [8, 8], provenance: { parent: file('start') } });
  renameSync(file('start'), file('moved'));
  await generate({ ...options, start: file('moved'), count: 1 });
  await expect(generate({ ...options, start: reference.files[1] })).rejects.toMatchObject(
    refusal(/start of plaquette/),
  );
  expect((await generate({ ...options, count: 2 })).files).toHaveLength(2);
});

it.each([
  [{ beta: 2.5 }, /beta 2, not 2.5/],
  [{ lattice: [8, 10] }, /lattice 8x8, not 8x10/],
  [{ seed: 6 }, /seed 5, not 6/],
  [{ update: 'hmc' }, /update heatbath, not hmc/],
  [{ every: 2 }, /every 4, not 2/],
])('refuses to resume with %o, and changes nothing', async (change, message) => {
  const before = contentsOf(reference.folder);
  await expect(generate({ ...CHAIN, count: 9, ...change, out: reference.folder })).rejects.toMatchObject(
    refusal(message),
  );
  expect(contentsOf(reference.folder)).toEqual(before);
});

it("leaves somebody's own run.yaml alone", async () => {
  mkdirSync(file('own'));
  const path = file('own/run.yaml', 'beta: 2 # mine');
  await expect(generate({ ...CHAIN, out: file('own') })).rejects.toMatchObject(refusal(/would be overwritten/));
  expect(readFileSync(path, 'utf8')).toBe('beta: 2 # mine');
});

it('refuses a run that cannot fit in memory, with the size, before making its folder', async () => {
  const out = file('huge');
  await expect(generate({ lattice: [512, 512, 512, 512], beta: 6, out })).rejects.toMatchObject(
    refusal(/needs about \S+ TB/),
  );
  expect(existsSync(out)).toBe(false);
});

describe('damage', () => {
  it('to a configuration is named and kept, and the advice restores the ensemble', async () => {
    const out = copyOfReference('damaged');
    const last = join(out, 'cfg_000022.h5');
    await flipLastBitOfALink(last);
    const before = contentsOf(out);
    const message = /cfg_000022.h5 is damaged.*to go back to cfg_000018.h5, move/;
    await expect(generate({ ...CHAIN, out })).rejects.toMatchObject(refusal(message));
    expect((await inspect(out)).problems).toEqual([expect.stringMatching(message)]);
    expect(contentsOf(out)).toEqual(before);

    renameSync(last, file('put aside'));
    await generate({ ...CHAIN, out });
    expect(contentsOf(out)).toEqual(contentsOf(reference.folder));
  });

  it.each([
    ['a gap', (out) => rmSync(join(out, 'cfg_000014.h5')), /cfg_000014.h5 is missing/],
    ['a misnamed file', (out) => cpSync(join(out, 'cfg_000010.h5'), join(out, 'cfg_000014.h5')), /holds update 10/],
    [
      'a lost end',
      (out) => ['18', '22'].forEach((n) => rmSync(join(out, `cfg_0000${n}.h5`))),
      /cfg_000018.h5 is missing/,
    ],
    ['an altered history', (out) => edit(join(out, 'history.csv'), /^12,0\./m, '12,0.1'), /a row up to update 14/],
    ['a lost history', (out) => rmSync(join(out, 'history.csv')), /history.csv is damaged/],
  ])('inspect finds %s', async (name, damage, message) => {
    damage(copyOfReference(name));
    expect((await inspect(file(name))).problems).toEqual([expect.stringMatching(message)]);
  });
});

describe('run', () => {
  const runFile = file('job.yaml', 'mass: 0.1\nmeasure: [pion, { pion: { mass: 0.2 } }]');
  const measurementsIn = (out) =>
    Object.keys(contentsOf(out))
      .filter((name) => name.startsWith('measurements'))
      .map((name) => join(out, name));
  const stamps = (paths) => paths.map((path) => statSync(path, { bigint: true }).mtimeNs);

  it('measures only what is not finished', async () => {
    const out = file('measured');
    const first = await run(runFile, { ...CHAIN, count: 2, out });
    expect(first.measurements.map(({ parameters }) => parameters.mass)).toEqual([0.1, 0.2]);
    const finished = measurementsIn(out);
    const before = stamps(finished);
    const second = await run(runFile, { ...CHAIN, out, maxIterations: 5000 });
    expect([finished.length, measurementsIn(out).length]).toEqual([4, 8]);
    expect(stamps(finished)).toEqual(before);
    expect(second.measurements[1].configs.slice(0, 2)).toEqual(first.measurements[1].configs);
  });

  it('serves several masses with one set-up', async () => {
    const masses = file(
      'masses.yaml',
      'measure: [pion: { mass: 0.3, mu: -0.1 }, pion: { mass: 0.1 }, pion: { mass: 0.1, mu: 0.1 }]',
    );
    const setUp = vi.spyOn(Hierarchy, 'setUp');
    const pionsBy = async (solver) =>
      (await run(masses, { ...CHAIN, count: 1, solver, out: file(solver) })).measurements.map(
        ({ configs }) => configs[0].pion,
      );
    expectClose(await pionsBy('multigrid'), await pionsBy('cg'), 1e-9);
    expect(setUp).toHaveBeenCalledOnce();
  });

  it('does not measure on a configuration of another chain', async () => {
    const other = await generate({ ...CHAIN, beta: 1, out: file('other') });
    cpSync(other.files[1], join(copyOfReference('mixed'), 'cfg_000014.h5'));
    await expect(run(runFile, { ...CHAIN, out: file('mixed') })).rejects.toMatchObject(
      refusal(/cfg_000014.h5 does not belong.*beta 1/),
    );
  });

  it('fails when --max-time leaves it no way to get on', async () => {
    await expect(run(runFile, { ...CHAIN, out: copyOfReference('no time'), maxTime: 1e-9 })).rejects.toMatchObject({
      name: 'RunError',
      message: expect.stringMatching(/before one measurement was finished/),
    });
  });

  it('does not use a measurement that was altered', async () => {
    const out = file('altered');
    const { measurements } = await run(runFile, { ...CHAIN, count: 1, out });
    const numbers = Buffer.from(Float64Array.from(measurements[0].configs[0].pion).buffer);
    const path = measurementsIn(out).find((name) => readFileSync(name).includes(numbers));
    const bytes = readFileSync(path);
    bytes[bytes.indexOf(numbers)] ^= 1;
    writeFileSync(path, bytes);
    await expect(run(runFile, { ...CHAIN, count: 1, out })).rejects.toMatchObject(
      refusal(/h5 is damaged: it does not hold what was measured/),
    );
  });
});
