/** The multiscale methods under the real mpirun. */
import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert, generate } from '../../src/index.js';
import { readConfiguration } from '../../src/io/read-configuration.js';
import { native } from '../support/backends.js';
import { ONE_THREAD, quarkgrid, scratch } from '../support/cli.js';
import { expectClose, flatten } from '../support/fields.js';
import { callsOn, mpirun, withoutMpi } from '../support/mpi.js';
import { anglesFrom, cutTorusOf } from '../support/plain-cut-torus.js';
import { ifThorough } from '../support/thorough.js';

const file = scratch();
const linksIn = async (path) => (await readConfiguration(path, { backend: () => native })).u;

describe.skipIf(withoutMpi)('on a split lattice', () => {
  // One rank gathers the levels of 24x16 after three halvings, and those of 2x1 after two.
  it.each([
    [2, [24, 16], ['2x1', '1x2']],
    ...ifThorough([4, [24, 16], ['2x2', '4x1', '1x4']], [3, [48, 36], ['3x1', '1x3']]),
  ])('%d ranks give %j the Landau gauge of one rank, in the same cycles', async (count, lattice, grids) => {
    const chain = { lattice, beta: 1, thermalize: 2, every: 1, count: 1, out: file(`rough ${count}`) };
    const [[path], options] = [(await generate({ ...chain, ...ONE_THREAD })).files, { gauge: 'landau', ...ONE_THREAD }];
    const alone = await convert(path, file(`alone ${count}.h5`), options);
    const expected = await linksIn(alone.file);
    expect(Math.abs(cutTorusOf(lattice, anglesFrom(flatten(expected))).charge)).toBeGreaterThan(0);
    const calls = grids.map((grid) => ['convert', path, file(`split ${grid}.h5`), { ...options, ranks: grid }]);
    for (const split of await callsOn(count, calls)) {
      expectClose(await linksIn(split.file), expected, 1e-12);
      expect(split.sweeps).toBe(alone.sweeps);
      expect(split.theta / alone.theta).toBeCloseTo(1, 5);
      expect(split.functional).toBeCloseTo(alone.functional, 12);
    }
  });

  it('sea quarks by Metropolis are refused with one message, before anything is written', async () => {
    const flags = ['--lattice', '8x8', '--beta', 2, '--update', 'metropolis', '--flavours', 2, '--mass', 0.1];
    const { status, stdout, stderr } = await quarkgrid(['generate', ...flags, '--out', file('sea')], {
      wrapper: mpirun(2),
    });
    expect([status, stdout, stderr.trim().split('\n')]).toEqual([
      2,
      '',
      [expect.stringMatching(/cannot be split over 2 ranks; .*--replica.*--update hmc/)],
    ]);
    expect(existsSync(file('sea'))).toBe(false);
  });
});
