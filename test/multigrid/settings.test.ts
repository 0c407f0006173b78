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
        const [{ block, testVectors }] = multigridSettings(extents, {}).levels;
        expect(extents.map((each, mu) => each % block[mu])).toEqual(extents.map(() => 0));
        expect(testVectors).toBeLessThan(block.reduce((a, b) => a * b) * (extents.length === 4 ? 6 : 1));
      }
    }
  });

  it('prefer an even number of blocks', () => {
    expect(multigridSettings([16, 12, 10, 4], {}).levels[0].block).toEqual([4, 3, 5, 2]);
  });

  it('take a list by level, whose last value holds for the rest', () => {
    const { levels } = multigridSettings([32, 32], {
      levels: 4,
      block: [[2, 8]],
      testVectors: [4, 2],
      setupRounds: [0],
    });
    expect(levels).toMatchObject([
      { block: [2, 8], testVectors: 4, setupRounds: 0 },
      { block: [4, 2], testVectors: 2, setupRounds: 0 },
      { block: [2, 2], testVectors: 2, setupRounds: 0 },
    ]);
  });

  it('add levels until the coarsest is small', () => {
    const countOn = (extents) => multigridSettings(extents, {}).levels.length + 1;
    expect(
      [
        [64, 64],
        [128, 128],
        [512, 512],
        [24, 24, 24, 48],
        [48, 48, 48, 96],
      ].map(countOn),
    ).toEqual([2, 3, 4, 2, 3]);
  });

  it.each([
    [{ block: [[3, 4]] }, /block 3x4 does not divide the lattice 16x16; try 4x4/],
    [
      {
        block: [
          [4, 4],
          [3, 2],
        ],
      },
      /3x2 does not divide the lattice 4x4 of level 2; try 2x2/,
    ],
    [{ block: [[4, 4, 4, 4]] }, /does not divide/],
    [{ block: [[2, 2]], testVectors: [5] }, /at most 4/],
    [{ levels: 2, testVectors: [4, 4] }, /raise --levels/],
  ])('refuse %j', (choices, message) => {
    expect(() => multigridSettings([16, 16], choices)).toThrow(InputError);
    expect(() => multigridSettings([16, 16], choices)).toThrow(message);
  });
});

it("a measurement's own lists add no level", () => {
  const positions = [0, 4, 8, 12].map((t) => [0, 0, 0, t]);
  expect(multigridSettings([16, 16, 16, 16], { positions }).levels).toHaveLength(1);
});
