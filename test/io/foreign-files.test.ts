/** Files that other programs wrote, against values that independent readers computed from them. */
import { describe, expect, it } from 'vitest';
import { inspect } from '../../src/index.js';
import { collectWarnings, ONE_THREAD, refusal } from '../support/cli.js';
import { expectClose } from '../support/fields.js';
import { load } from '../support/files.js';
import { sharedFile, withoutSharedData } from '../support/shared.js';

// File, format, extents, plaquette, link trace, checksum, and whether the file stores that checksum.
// prettier-ignore
const FILES = [
  ['nersc-2row-f32be-4x4x4x4.cfg', 'nersc', [4, 4, 4, 4], 0.038242289324, 0.463032209838, '717938df', true],
  ['nersc-2row-f32be-6x6x6x6.cfg', 'nersc', [6, 6, 6, 6], 0.660648230686, 0.901592004467, 'ba83ff12', true],
  ['nersc-2row-f64le-4x4x4x8.cfg', 'nersc', [4, 4, 4, 8], 0.598545559083, -0.000774184638, 'f2ee7c36', true],
  ['nersc-2row-f64be-4x4x4x8.cfg', 'nersc', [4, 4, 4, 8], 0.000452235360, -0.007316052972, '2774f1e8', true],
  ['nersc-3x3-f64be-8x8x8x4.cfg', 'nersc', [8, 8, 8, 4], 0.503866446950, 0.005406083858, 'b379560a', true],
  ['ildg-tmlqcd-f64-4x4x4x4.lime', 'ildg', [4, 4, 4, 4], 0.628065051764, -0.007069087995, '17b93081 600235aa', true],
  ['ildg-chroma-f64-4x4x4x8.lime', 'ildg', [4, 4, 4, 8], 0.994804132267, 0.379449348715, 'a2c41090 11193c39', true],
  ['ildg-milc-f32-4x4x4x4.lime', 'ildg', [4, 4, 4, 4], 0.594850158947, 0.646758737419, '37affb9c 2fc07bbf', true],
  ['ildg-foreign-f32-4x4x4x8.lime', 'ildg', [4, 4, 4, 8], 0.569055724369, 0.069216590061, '1c5a6cb5 5dea327a', false],
  ['ildg-bare-f64-4x4x4x4.lime', 'ildg', [4, 4, 4, 4], 0.568215750149, 0.001833158049, 'e03a521a 9ed1fc9c', false],
  ['scidac-milc-f32-4x4x4x4.lime', 'scidac', [4, 4, 4, 4], 0.594850158947, 0.646758737419, '37affb9c 2fc07bbf', true],
  ['milc-le-4x4x4x4.lat', 'milc', [4, 4, 4, 4], 0.594850158947, 0.646758737419, '02352c05 d137321d', true],
  ['milc-be-4x4x4x8.lat', 'milc', [4, 4, 4, 8], 0.569055724369, 0.069216590061, '13f3b413 161f7dde', true],
  ['milc-be-6x6x6x6.lat', 'milc', [6, 6, 6, 6], 0.660648253452, 0.901592012317, '0c1d08f5 68164bef', true],
  ['openqcd-8x8x4x12.cnfg', 'openqcd', [8, 8, 4, 12], 0.590948419725, 0.001118872337, null, false],
  ['ddalphaamg-4x4x4x4.conf', 'ddalphaamg', [4, 4, 4, 4], 0.595565289703, -0.008127792595, null, false],
  ['ddalphaamg-8x8x8x8.conf', 'ddalphaamg', [8, 8, 8, 8], 0.592431699204, 0.003552633848, null, false],
  ['bench-16x16x16x16.cfg', 'nersc', [16, 16, 16, 16], 0.595046689553, -0.000771732089, 'f54bacc4', true],
  ['schwinger-16x16.h5', 'hdf5', [16, 16], 0.086131711167, null, null, false],
  ['schwinger-128x128.h5', 'hdf5', [128, 128], 0.919502679345, null, null, false],
];

describe.skipIf(withoutSharedData)('files of other programs', () => {
  it.each(FILES)('%s gives its listed values', async (name, format, lattice, plaquette, linkTrace, sum, stored) => {
    const { warnings, onWarning } = collectWarnings();
    const options = { ...ONE_THREAD, ...(name.includes('bare') && { lattice }) };
    const report = await inspect(sharedFile(name), options, { onWarning });
    expect(report).toMatchObject({ format, lattice });
    // The listed values are those of the stored numbers, which in 32 bits are not quite unitary.
    const tolerance = report.precision === 'single' ? 1e-7 : 1e-12;
    expect(Math.abs(report.plaquette - plaquette)).toBeLessThan(tolerance);
    if (linkTrace !== null) expect(Math.abs(report.linkTrace - linkTrace)).toBeLessThan(tolerance);
    if (sum !== null) expect(report.checksum).toEqual({ computed: sum, stored: stored ? sum : null });
    expect(warnings).toEqual([]);
  });

  it.each([
    ['nersc-3x3-f64be-8x8x8x4.cfg', 0.5052082963, 0.11635624, -0.01097925],
    ['ildg-tmlqcd-f64-4x4x4x4.lime', 0.6189339111, -0.15948542, -0.20507646],
    ['milc-le-4x4x4x4.lat', 0.5914752659, 0.43123036, -0.00081776],
    ['openqcd-8x8x4x12.cnfg', 0.590522072, 0.0090764, -0.01037515],
    ['ddalphaamg-4x4x4x4.conf', 0.6030085523, 0.24023959, -0.03425833],
  ])('%s has its time axis last', async (name, temporal, re, im) => {
    const { temporalPlaquette, polyakovLoop, precision } = await inspect(sharedFile(name), ONE_THREAD);
    const differences = [temporalPlaquette - temporal, polyakovLoop.re - re, polyakovLoop.im - im];
    expect(Math.max(...differences.map(Math.abs))).toBeLessThan(precision === 'single' ? 1e-7 : 1e-8);
  });

  it.each([
    ['milc-le-4x4x4x4.lat', 'ildg-milc-f32-4x4x4x4.lime', 0],
    ['milc-le-4x4x4x4.lat', 'scidac-milc-f32-4x4x4x4.lime', 0],
    ['milc-be-4x4x4x8.lat', 'ildg-foreign-f32-4x4x4x8.lime', 0],
    ['milc-be-6x6x6x6.lat', 'nersc-2row-f32be-6x6x6x6.cfg', 1e-6],
  ])('%s and %s hold the same links', async (first, second, tolerance) => {
    expectClose((await load(sharedFile(first))).links, (await load(sharedFile(second))).links, tolerance);
  });

  it('a LIME file without metadata needs the right --lattice', async () => {
    const path = sharedFile('ildg-bare-f64-4x4x4x4.lime');
    await expect(load(path)).rejects.toMatchObject(refusal(/does not state its extents.*--lattice/));
    await expect(load(path, { lattice: [4, 4, 4, 6] })).rejects.toMatchObject(refusal(/check --lattice/));
  });

  it('a wrong checksum is refused, and past that so are links that are not unitary', async () => {
    const path = sharedFile('milc-le-badsum-4x4x4x8.lat');
    await expect(load(path)).rejects.toMatchObject(refusal(/2e218ab1 2d188e6b.*72d77a0a 19447b24.*--ignore-checksum/));
    await expect(load(path, { ignoreChecksum: true })).rejects.toMatchObject(
      refusal(/192 of its 2048 links are far from unitary/),
    );
  });
});
