import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hotStart } from '../../src/gauge/gauge-field.js';
import { surveyLinks } from '../../src/gauge/link-checks.js';
import { convert } from '../../src/index.js';
import { writeConfiguration } from '../../src/io/write-configuration.js';
import { Seed } from '../../src/random/seed.js';
import { native } from '../support/backends.js';
import { ONE_THREAD, refusal, scratch } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { FORMATS, load, save } from '../support/files.js';
import { phase, scale } from '../support/plain-algebra.js';
import { gaugeOf, plainPlaquette, randomGauge, unitGauge } from '../support/plain-gauge.js';
import { coordinatesOf } from '../support/plain-lattice.js';

const file = scratch();
const u = randomGauge([4, 6, 8, 10]);
const original = await save(file('original.h5'), u);

describe('convert', () => {
  it.each(FORMATS)('keeps the links through $format in $precision precision', async (options) => {
    // The names are misleading on purpose.
    const [there, back] = ['h5', 'lime'].map((ending) => file(`${options.format} ${options.precision} ü.${ending}`));
    await convert(original, there, { ...options, ...ONE_THREAD });
    expect(await load(there)).toMatchObject({ ...options, extents: u.extents, warnings: [] });
    await convert(there, back, { format: 'hdf5', ...ONE_THREAD });
    const result = await load(back);
    expectClose(result.links, u.links, options.precision === 'double' ? 0 : 3e-7);
    expect(surveyLinks(result.u).distanceFromGroup).toBeLessThan(1e-14);
    expect(result.provenance.parent).toBe(there);
  });

  it('reports the plaquette of the plain formula', async () => {
    expect((await convert(original, file('plaquette.h5'), ONE_THREAD)).plaquette).toBeCloseTo(plainPlaquette(u), 14);
  });

  it('overwrites only with force', async () => {
    const taken = file('taken.h5', 'precious');
    await expect(convert(original, taken)).rejects.toMatchObject(refusal(/exists.*--force/));
    await expect(convert(file('absent'), taken, { force: true })).rejects.toMatchObject(refusal(/no such file/));
    expect(readFileSync(taken, 'utf8')).toBe('precious');
    await convert(original, taken, { force: true, ...ONE_THREAD });
    expectClose((await load(taken)).links, u.links, 0);
  });

  it('refuses what a format cannot hold, and leaves nothing behind', async () => {
    const [schwinger, out] = [await save(file('u1.h5'), randomGauge([10, 6])), file('refused')];
    await expect(convert(schwinger, out, { format: 'nersc' })).rejects.toMatchObject(refusal(/only SU\(3\)/));
    await expect(convert(original, out, { format: 'milc', precision: 'double' })).rejects.toMatchObject(
      refusal(/only single/),
    );
    await expect(convert(original, file('no/folder.h5'))).rejects.toMatchObject(refusal(/no folder/));
    await expect(convert(original, out)).rejects.toMatchObject(refusal(/add --format/));
    expect(existsSync(out)).toBe(false);
    expect(readdirSync(file()).filter((name) => name.startsWith('.'))).toEqual([]);
  });
});

it('a time slice too large for one chunk keeps its links', async () => {
  const large = hotStart(native, [32, 32, 18, 2], Seed.of('large'));
  await writeConfiguration(file('large'), large, { version: 'test', backend: 'native', parent: 'hot' });
  expectClose((await load(file('large'))).links, large, 0);
});

describe('links off the group', () => {
  const small = randomGauge([4, 2, 4, 4]);
  const changed = (change) => gaugeOf(small.extents, (x, mu) => change(small.links[x][mu], x, mu));

  it('lose a boundary sign, with a warning', async () => {
    const signed = changed((link, x, mu) => scale(mu === 3 && coordinatesOf(small.extents, x)[3] === 3 ? -1 : 1, link));
    const { links, warnings } = await load(await save(file('signed'), signed, 'ildg'));
    expectClose(links, small.links, 0);
    expect(warnings).toEqual([expect.stringMatching(/boundary sign \(det U = −1 on the last time slice\)/)]);
  });

  it.each([
    [1.01, /1 of its 512 links are far from unitary/],
    [NaN, /damaged|far from unitary/],
    [phase(0.3), /1 of its 512 links are unitary but have det U ≠ 1/],
  ])('are refused when one is multiplied by %o', async (factor, message) => {
    const path = await save(
      file('off'),
      changed((link, x, mu) => scale(x === 7 && mu === 1 ? factor : 1, link)),
      'milc',
    );
    await expect(load(path)).rejects.toMatchObject(refusal(message));
  });
});

it('a unit field, whose plaquette does not tell openQCD from DDalphaAMG, needs --input-format', async () => {
  const path = await save(file('unit'), unitGauge([2, 4, 6, 8]), 'openqcd');
  await expect(load(path)).rejects.toMatchObject(refusal(/--input-format/));
  expect(await load(path, { inputFormat: 'openqcd' })).toMatchObject({ extents: [2, 4, 6, 8] });
});
