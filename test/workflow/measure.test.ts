/** What measuring stores, resumes, shares and refuses. */
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { generate, inspect, measure, measureCustom, run, storedSeries } from '../../src/index.js';
import { loadHdf5 } from '../../src/io/hdf5-library.js';
import { readValues, writeValues } from '../../src/io/hdf5-values.js';
import { Hierarchy } from '../../src/multigrid/hierarchy.js';
import { solveColumns } from '../../src/observables/propagator.js';
import { measuredText, optionsAt } from '../../src/workflow/measure.js';
import { makeFolder } from '../../src/folders.js';
import { collectWarnings, contentsOf, ONE_THREAD, refusal, ROOT, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { mean } from '../support/markov-chain.js';
import { transpose } from '../support/plain-algebra.js';
import { python, withoutH5py } from '../support/python.js';

vi.mock('../../src/observables/propagator.js', { spy: true });
vi.mock('../../src/folders.js', { spy: true });
afterEach(() => vi.clearAllMocks());

const file = scratch();
const CHAIN = { ...ONE_THREAD, lattice: [8, 8], beta: 2, thermalize: 10, every: 2, count: 2 };
const QUARK = { ...ONE_THREAD, mass: 0.2, solver: 'cg' };
const { folder: reference, files } = await generate({ ...CHAIN, out: file('reference') });

function copy(name) {
  cpSync(reference, file(name), { recursive: true });
  return file(name);
}

/** With the number of propagators that it solved for. */
async function counting(job) {
  solveColumns.mockClear();
  return { ...(await job()), solved: solveColumns.mock.calls.length };
}

const valuesOf = ({ configs }) => configs.map((config) => ({ ...config, file: undefined, update: undefined }));

describe('measuring a folder', () => {
  it('stores the values, and then measures only new configurations and new parameters', async () => {
    const out = copy('growing');
    const options = { ...QUARK, momenta: 1 };
    const first = await counting(() => measure('mesons', out, options));
    await generate({ ...CHAIN, count: 3, out });
    const second = await counting(() => measure('mesons', out, { ...options, solver: 'bicgstab', seed: 5 }));
    const other = await counting(() => measure('mesons', out, { ...options, position: 1 }));
    expect([first.solved, second.solved, other.solved]).toEqual([2, 1, 3]);
    expect(JSON.stringify(second.configs.slice(0, 2))).toBe(JSON.stringify(first.configs));
    expect(first.configs[0].solves).toMatchObject({ solver: 'cg', count: 2, residual: expect.closeTo(0, 9) });
    expect(measuredText(second)).toMatch(/^mesons on 3 configurations[^]*momentum 1\nt +identity +g5 +gx +gt\n0 /);

    const stored = (await storedSeries(out)).find(({ parameters }) => parameters.positions[0][1] === 0);
    expect(stored).toMatchObject({ observable: 'mesons', parameters: first.parameters });
    expect(stored.configs.map(({ update }) => update)).toEqual([12, 14, 16]);
    expect(valuesOf(stored)).toEqual(valuesOf(second));
  });

  it('does not take a value for links that have been replaced', async () => {
    const out = copy('replaced');
    await measure('pion', out, QUARK);
    await generate({ ...CHAIN, seed: 2, out: file('other seed') });
    cpSync(join(out, 'measurements'), file('other seed/measurements'), { recursive: true });
    const { warnings, onWarning } = collectWarnings();
    expect(await storedSeries(file('other seed'), onWarning)).toEqual([]);
    expect(warnings).toEqual(Array(2).fill(expect.stringMatching(/measured on other links/)));
    expect((await counting(() => measure('pion', file('other seed'), QUARK))).solved).toBe(2);
  });

  it("clears away what a killed job left, but not a running job's file", async () => {
    const out = copy('shared');
    await measure('pion', out, QUARK);
    const folder = join(out, 'measurements', readdirSync(join(out, 'measurements'))[0]);
    rmSync(join(folder, 'cfg_000014.h5'));
    for (const name of ['.cfg_000014.h5.1.tmp', '.cfg_000016.h5.2.tmp']) writeFileSync(join(folder, name), '');
    await measure('pion', out, QUARK);
    expect(readdirSync(folder)).toEqual(['.cfg_000016.h5.2.tmp', 'cfg_000012.h5', 'cfg_000014.h5']);
  });

  it('goes on with one warning where it may not write', async () => {
    const [out, { warnings, onWarning }] = [copy('read-only'), collectWarnings()];
    await measure('pion', files[0], QUARK);
    // Permissions do not bind the superuser, as whom tests may run.
    const refuse = () => {
      throw Object.assign(new Error(), { code: 'EROFS' });
    };
    makeFolder.mockImplementationOnce(refuse).mockImplementationOnce(refuse);
    expect((await measure('pion', out, QUARK, { onWarning })).configs).toHaveLength(2);
    expect(warnings).toEqual([expect.stringMatching(/read-only, so the results are not stored/)]);
    expect(existsSync(join(out, 'measurements'))).toBe(false);
  });

  it("takes the sea quarks' parameters unless it is given others", async () => {
    const out = file('dynamical');
    cpSync(join(ROOT, 'test/fixtures/format-1/u1'), out, { recursive: true });
    expect((await measure('pion', out, ONE_THREAD)).parameters.mass).toBe(0.1);
    const sea = readFileSync(join(out, 'run.yaml'), 'utf8').replace('csw: 0', 'csw: 1').replace('mu: 0', 'mu: 0.3');
    writeFileSync(join(out, 'run.yaml'), sea.replace('seed: 1', 'seed: 7').replace('antiperiodic', 'periodic'));
    expect(optionsAt(out, { kappa: 0.2, mu: 0.1 })).toEqual({
      kappa: 0.2,
      csw: 1,
      mu: 0.1,
      boundary: 'periodic',
      seed: 7,
    });
    await expect(measure('pion', reference)).rejects.toMatchObject(refusal(/no quark mass/));
  });

  it('warns of options that belong to other observables', async () => {
    const { warnings, onWarning } = collectWarnings();
    await measure('pion', files[0], { ...QUARK, method: 'exact', momenta: 1 }, { onWarning });
    expect(warnings).toEqual(['pion makes no use of --method, --momenta']);
  });

  it('refuses a stored file that is cut short or misplaced, and inspect names it', async () => {
    const out = copy('damaged');
    await measure('pion', out, QUARK);
    const [first, second] = Object.keys(contentsOf(out))
      .filter((name) => name.startsWith('measurements'))
      .sort()
      .map((name) => join(out, name));
    cpSync(first, second);
    writeFileSync(first, readFileSync(first).subarray(0, 1000));
    await expect(measure('pion', out, QUARK)).rejects.toMatchObject(refusal(/cfg_000012.h5 is damaged.*move it out/));
    expect((await inspect(out, ONE_THREAD)).problems).toEqual([
      expect.stringMatching(/truncated/),
      expect.stringMatching(/it holds the measurement .*cfg_000012/),
    ]);
  });
});

describe('sources', () => {
  it('several give the mean of their correlators', async () => {
    const { parameters, configs } = await measure('pion', files[0], { ...QUARK, position: '1,2', sources: 4 });
    expect(parameters.positions).toEqual([
      [1, 2],
      [5, 4],
      [1, 6],
      [5, 0],
    ]);
    const single = [];
    for (const position of parameters.positions)
      single.push((await measure('pion', files[0], { ...QUARK, position })).configs[0].pion);
    expectClose(configs[0].pion, transpose(single).map(mean), 1e-12);
    expect(configs[0].solves.count).toBe(8);
  });

  it('are shared by the hadrons of a run, whose values stay as they are alone', async () => {
    const entries = '[{ pion: { sink: gaussian } }, { mesons: { momenta: [[1], [2]] } }, pion]';
    const runFile = file('job.yaml', `source: gaussian\nposition: [1, 2]\nmeasure: ${entries}`);
    const together = await counting(() => run(runFile, { ...CHAIN, ...QUARK, out: copy('together') }));
    expect(together.solved).toBe(2);
    const [alone, options] = [copy('alone'), { ...QUARK, source: 'gaussian', position: '1,2' }];
    await measure('pion', alone, options);
    await measure('pion', alone, { ...options, sink: 'gaussian' });
    await measure('mesons', alone, { ...options, momenta: '1/2' });
    expect(contentsOf(join(alone, 'measurements'))).toEqual(contentsOf(file('together/measurements')));
  });

  it('serve several masses with one set-up', async () => {
    const setUp = vi.spyOn(Hierarchy, 'setUp');
    const { more } = await measure('pion', files[0], {
      ...QUARK,
      solver: 'multigrid',
      moreKappas: 0.2,
      moreMus: '0.1/0.2',
    });
    expect(setUp).toHaveBeenCalledOnce();
    expect(more.map(({ parameters: { mass, mu } }) => [mass, mu])).toEqual([
      [0.5, 0],
      [0.2, 0.1],
      [0.2, 0.2],
    ]);
    expectClose(
      more[0].configs[0].pion,
      (await measure('pion', files[0], { ...QUARK, mass: 0.5 })).configs[0].pion,
      1e-9,
    );
  });

  it.each([
    ['pion', { position: '8,0' }, /position 8,0 is not on the lattice 8x8/],
    ['pion', { position: '1,2,3' }, /give 2 coordinates/],
    ['pion', { position: '1.5,0' }, /position must be whole numbers/],
    ['pion', { sources: 20 }, /two of the sources would be the same/],
    ['mesons', { momenta: 5 }, /momentum 5 does not fit/],
    ['mesons', { momenta: 1, source: 'wall' }, /wall source has no momentum/],
    ['nucleon', {}, /needs three colours/],
    ['propagator', {}, /add --propagators/],
  ])('%s refuses %j', async (observable, options, message) => {
    await expect(measure(observable, files[0], { ...QUARK, ...options })).rejects.toMatchObject(refusal(message));
  });
});

describe('propagator files', () => {
  it.each(['point', 'noise'])('from %s sources are loaded in place of solving, and are verified', async (source) => {
    const common = { ...QUARK, source, sources: 2, randomOrigin: true };
    const options = { ...common, propagators: file(source) };
    const saved = (await measure('propagator', reference, options)).configs.flatMap(({ propagators }) => propagators);
    expect(new Set(saved).size).toBe(4);
    const loaded = await counting(() => measure('mesons', copy(`loaded ${source}`), options));
    expect(loaded.solved).toBe(0);
    expect(valuesOf(loaded)).toEqual(valuesOf(await measure('mesons', copy(`solved ${source}`), common)));

    const bytes = readFileSync(saved[0]);
    bytes[bytes.length - 100] ^= 1;
    writeFileSync(saved[0], bytes);
    await expect(measure('pion', files[0], options)).rejects.toMatchObject(refusal(/is damaged.*solved for again/));
    cpSync(saved[1], saved[0]);
    await expect(measure('pion', files[0], options)).rejects.toMatchObject(refusal(/another propagator/));
  });

  it.skipIf(withoutH5py)('and stored values read in Python by their axes', async () => {
    const [out, propagators] = [copy('python'), file('for python')];
    const { configs } = await measure('mesons', out, { ...QUARK, propagators });
    const program = `import glob
s = h5py.File(sorted(glob.glob(sys.argv[1] + '/*'))[0])['propagator']
m = h5py.File(sorted(glob.glob(sys.argv[2] + '/measurements/*/*'))[0])['mesons/g5']
print(json.dumps([[d.attrs['axes'].decode() for d in (s, m)], list((abs(s[...]) ** 2).sum((0, 2, 3, 4))), list(m[0])]))`;
    const [axes, ...pions] = JSON.parse(python(program, propagators, out));
    expect(axes).toEqual(['column, t, x, spin, colour', 'momentum, t']);
    expectClose(pions, [configs[0].pion, configs[0].pion], 1e-13);
  });
});

it('every kind of value comes back from a file as it was', async () => {
  const value = {
    z: 1.5,
    a: [[{ re: 1, im: -2 }], [{ re: 0, im: 1e-300 }]],
    nested: { flag: true, flags: [false, true], text: 'β ≠ 6', texts: ['', 'ab'], none: null, gaps: [1, null] },
    empty: [],
    rows: [[], []],
    list: [
      { n: 1, z: { re: 1, im: 2 }, v: [1, 2] },
      { n: 2, z: { re: 3, im: 4 }, v: [3, 4] },
    ],
  };
  const h5 = await loadHdf5();
  writeValues(h5, file('values.h5'), { note: 'μ' }, value, {});
  expect(JSON.stringify(readValues(h5, file('values.h5'), ''))).toBe(JSON.stringify({ labels: { note: 'μ' }, value }));
});

describe("a user's own observable", () => {
  it('gets the propagator that the pion is made of', async () => {
    const out = copy('own pion');
    async function ownPion({ lattice, sites, propagator }) {
      const [quark, pion] = [await propagator(), Array(lattice[1]).fill(0)];
      for (const x of sites()) for (const { re, im } of quark(x).flat()) pion[x[1]] += re * re + im * im;
      return { pion };
    }
    const { estimates } = await measureCustom({ name: 'my-pion', measure: ownPion }, out, { ...ONE_THREAD, mass: 0.1 });
    const { pion } = await measure('pion', out, { ...QUARK, mass: 0.1 });
    expectClose(
      estimates.pion.map(({ mean }) => mean),
      pion.map(({ mean }) => mean),
      1e-9,
    );
    expect((await storedSeries(out))[0]).toMatchObject({
      observable: 'custom',
      parameters: { name: 'my-pion', mass: 0.1 },
    });
  });

  it('sees the links, needs no mass for them, and is measured again only when it changes', async () => {
    const [out, seen] = [copy('own'), []];
    const own = {
      name: 'loop',
      measure({ sites, link }) {
        seen.push(1);
        const angle = (x, mu) => Math.atan2(link(x, mu)[0][0].im, link(x, mu)[0][0].re);
        const loops = [...sites()].map(
          ([x, t]) => angle([x - 1, t], 0) + angle([x, t], 1) - angle([x - 1, t + 1], 0) - angle([x - 1, t], 1),
        );
        return { plaquette: mean(loops.map(Math.cos)) };
      },
    };
    const { estimates } = await measureCustom(own, out, ONE_THREAD);
    expectClose(
      estimates.plaquette.mean,
      mean((await inspect(out, ONE_THREAD)).configs.map(({ plaquette }) => plaquette)),
      1e-13,
    );
    await measureCustom(own, out, ONE_THREAD);
    expect(seen).toHaveLength(2);
    await measureCustom({ ...own, parameters: { size: 2 } }, out, ONE_THREAD);
    expect(seen).toHaveLength(4);
    expect((await measureCustom({ ...own, measure: () => ({ other: 1 }) }, out, ONE_THREAD)).estimates.other.mean).toBe(
      1,
    );
  });

  it('solves for its own sources, and has the γ matrices', async () => {
    const measure = async ({ solve, propagator, gamma }) => {
      const [solution] = await solve([Float64Array.from({ length: 256 }, (_, k) => Number(k === 4 * 9 + 2))]);
      return { solved: [...solution.subarray(0, 2)], entry: (await propagator([1, 1]))([0, 0])[0][1], gt: gamma('gt') };
    };
    const [{ solved, entry, gt }] = (await measureCustom({ name: 'own', measure }, files[0], QUARK)).configs;
    expectClose(solved, [entry.re, entry.im], 1e-12);
    expectClose(gt, [0, 0, 0, -1, 0, 1, 0, 0], 1e-15);
  });

  it.each([
    [{ name: '../up', measure: () => ({}) }, /a name of letters/],
    [{ name: 'a', measure: () => 1 }, /must return a plain object/],
    [{ name: 'a', measure: () => ({ update: 1 }) }, /choose another key/],
    [{ name: 'a', measure: () => ({ rows: [[1], [1, 2]] }) }, /rows of rows differ in length/],
    [{ name: 'a', measure: () => ({ map: new Map() }) }, /map cannot be stored/],
    [{ name: 'a', measure: ({ propagator }) => propagator() }, /no quark mass/],
  ])('is refused with a reason, case %#', async (own, message) => {
    await expect(measureCustom(own, files[0], ONE_THREAD)).rejects.toMatchObject(refusal(message));
  });
});
