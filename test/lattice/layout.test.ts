import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Geometry } from '../../src/lattice/geometry.js';
import { Lattice } from '../../src/lattice/layout.js';
import { Tiling } from '../../src/lattice/tiling.js';
import { range } from '../support/plain-algebra.js';
import { blocksOf, coordinatesOf, parityOf, shifted, sitesOf } from '../support/plain-lattice.js';

/** A layout asks its back end for nothing but the width. */
const layoutOf = (extents, lanes, block) =>
  Lattice.of({ lanes: () => lanes }, extents).layout({ precision: 'single', block });

/** For each axis an even extent, and a block size that divides it. */
const axis = (largest) =>
  fc.integer({ min: 1, max: largest / 2 }).chain((half) => {
    const divisors = range(2 * half + 1).filter((size) => (2 * half) % size === 0);
    return fc.tuple(fc.constant(2 * half), fc.constantFrom(...divisors));
  });
const tilings = fc
  .oneof(fc.tuple(axis(24), axis(24)), fc.tuple(axis(6), axis(4), axis(6), axis(8)))
  .map((axes) => ({ extents: axes.map(([extent]) => extent), block: axes.map(([, size]) => size) }));
const widths = fc.constantFrom(1, 2, 4, 8, 16);
const check = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 40 });

it('the natural order has x fastest, and wraps around', () => {
  const extents = [4, 2, 3, 6];
  const geometry = new Geometry(extents);
  expect(geometry.coordinates(1 + 4 * (0 + 2 * (2 + 3 * 5)))).toEqual([1, 0, 2, 5]);
  for (const x of sitesOf(extents)) {
    expect(geometry.site(coordinatesOf(extents, x))).toBe(x);
    for (const step of [1, -1]) {
      expect(range(4).map((mu) => geometry.step(x, mu, step))).toEqual(
        range(4).map((mu) => shifted(extents, x, mu, step)),
      );
    }
  }
});

describe('a layout', () => {
  it.each([
    [[4, 4, 4, 8], 16],
    [[16, 16], 16],
    [[6, 6, 6, 6], 8],
    [[10, 6], 2],
  ])('of %j fills %d of 16 lanes', (extents, lanes) => {
    expect(layoutOf(extents, 16).lanes).toBe(lanes);
  });

  it('holds every site once, even sites first, and knows the neighbours of every lane', () => {
    check(tilings, widths, fc.boolean(), ({ extents, block }, width, blocked) => {
      const layout = layoutOf(extents, width, blocked ? block : undefined);
      const { lanes, siteInSlot, slotOfSite, neighbours, laneAddition } = layout;
      const slots = sitesOf(extents);
      expect(lanes).toBeLessThanOrEqual(width);
      expect(slots.every((x) => siteInSlot[slotOfSite[x]] === x)).toBe(true);
      expect(slots.every((k) => (parityOf(extents, siteInSlot[k]) === 'even') === k < layout.evenCells * lanes)).toBe(
        true,
      );
      const hasNeighbour = (slot, direction) => {
        const first = neighbours[Math.floor(slot / lanes) * 2 * extents.length + direction];
        const lane = laneAddition[(first % lanes) * lanes + (slot % lanes)];
        const expected = shifted(extents, siteInSlot[slot], direction >> 1, direction % 2 ? -1 : 1);
        return siteInSlot[first - (first % lanes) + lane] === expected;
      };
      expect(slots.every((slot) => range(2 * extents.length).every((k) => hasNeighbour(slot, k)))).toBe(true);
    });
  });

  it('keeps each block in one lane, beside blocks of its own colour', () => {
    check(tilings, widths, ({ extents, block }, width) => {
      const { lanes, slotOfSite, siteInSlot, tiling } = layoutOf(extents, width, block);
      const colourAt = (slot) => tiling.colour(tiling.blockOf(siteInSlot[slot]));
      const laneCount = (sites) => new Set(sites.map((x) => slotOfSite[x] % lanes)).size;
      expect(blocksOf(extents, block).every((sites) => laneCount(sites) === 1)).toBe(true);
      expect(sitesOf(extents).every((slot) => colourAt(slot) === colourAt(slot - (slot % lanes)))).toBe(true);
    });
  });
});

it('a tiling numbers its blocks in the natural order, and no two of one colour touch', () => {
  check(tilings, ({ extents, block }) => {
    const tiling = new Tiling(new Geometry(extents), block);
    const blocks = blocksOf(extents, block);
    expect(blocks.map((_, b) => [...tiling.sitesOf(b)])).toEqual(blocks);
    expect(blocks.every((sites, b) => sites.every((x) => tiling.blockOf(x) === b))).toBe(true);
    expect(blocks.every((_, b) => tiling.colour(b) < tiling.colours)).toBe(true);
    const clashes = (a, b) => a !== b && tiling.colour(a) === tiling.colour(b);
    const clashesAt = (x) =>
      extents.some((_, mu) => clashes(tiling.blockOf(x), tiling.blockOf(shifted(extents, x, mu, 1))));
    expect(sitesOf(extents).filter(clashesAt)).toEqual([]);
  });
});
