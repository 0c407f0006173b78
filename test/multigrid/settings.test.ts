import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { multigridSettings } from '../../src/multigrid/settings.js';
import { range } from '../support/plain-algebra.js';

describe('multigrid settings', () => {
  it('have defaults that fit every even extent', () => {
    for (const extent of range(48).map((k) => 2 * k + 2)) {
      for (const extents of [
        [extent, 2],
        [2, 2, extent, extent],
      ]) {
        const { block, testVectors } = multigridSettings(extents, {});
        expect(extents.map((each, mu) => each % block[mu])).toEqual(extents.map(() => 0));
        expect(testVectors).toBeLessThan(block.reduce((a, b) => a * b) * (extents.length === 4 ? 6 : 1));
      }
    }
  });

  it('prefer an even number of blocks', () => {
    expect(multigridSettings([16, 12, 10, 4], {}).block).toEqual([4, 3, 5, 2]);
  });

  it('keep what was chosen, zero included', () => {
    const choices = {
      block: [2, 8],
      testVectors: 16,
      setupRounds: 0,
      smootherCycles: 5,
      smootherSteps: 1,
      coarseTol: 0.3,
    };
    expect(multigridSettings([16, 16], choices)).toEqual(choices);
  });

  it.each([
    [{ block: [3, 4] }, /block 3x4 does not divide the lattice 16x16; try 4x4/],
    [{ block: [4, 4, 4, 4] }, /does not divide/],
    [{ block: [0, 4] }, /does not divide/],
    [{ block: [2, 2], testVectors: 5 }, /at most 4/],
  ])('refuse %j', (choices, message) => {
    expect(() => multigridSettings([16, 16], choices)).toThrow(InputError);
    expect(() => multigridSettings([16, 16], choices)).toThrow(message);
  });
});
