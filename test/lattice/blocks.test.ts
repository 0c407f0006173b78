import { describe, expect, it } from 'vitest';
import { Real } from '../../src/kernel/values.js';
import { blockKernel } from '../../src/lattice/blocks.js';
import { Field } from '../../src/lattice/field.js';
import { Lattice } from '../../src/lattice/layout.js';
import { fieldOf } from '../../src/lattice/site.js';
import { toNatural } from '../../src/lattice/transfer.js';
import { BACKENDS } from '../support/backends.js';
import { range } from '../support/plain-algebra.js';
import { blocksOf } from '../support/plain-lattice.js';

describe.each(BACKENDS)('a block kernel: $name', (backend) => {
  it.each([
    ['an even number of blocks', [16, 16], [4, 4]],
    ['an odd number of blocks', [10, 6], [2, 3]],
    ['a single block, which leaves a colour unused', [4, 4], [4, 4]],
  ])('runs once per task and block of a colour, with %s', (_, extents, block) => {
    const layout = Lattice.of(backend, extents).layout({ precision: 'single', block });
    const visit = blockKernel('visit', layout, { visits: fieldOf(Real.of(0), 3) }, (own, { visits }, task) =>
      own.forSites((x) => visits.set(x, visits.at(x, task).add(1), task)),
    );
    const visitsOver = (over) => {
      const visits = new Field(layout, 3);
      visit(over, { visits });
      const counts = toNatural(visits);
      return blocksOf(extents, block).map((sites) => sites.map((site) => [...counts.subarray(3 * site, 3 * site + 3)]));
    };
    const expected = (countsOf) => blocksOf(extents, block).map((sites, b) => sites.map(() => countsOf(b)));
    expect(visitsOver({})).toEqual(expected(() => [1, 0, 0]));
    for (const colour of range(layout.tiling.colours)) {
      expect(visitsOver({ colour, tasks: 2 })).toEqual(
        expected((b) => (layout.tiling.colour(b) === colour ? [1, 1, 0] : [0, 0, 0])),
      );
    }
  });
});
