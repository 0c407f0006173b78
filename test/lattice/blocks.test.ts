import { describe, expect, it } from 'vitest';
import { Real } from '../../src/kernel/values.js';
import { blockKernel } from '../../src/lattice/blocks.js';
import { Lattice } from '../../src/lattice/layout.js';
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
    const count = blockKernel('count', layout, {}, (_block, _args, task) => [Real.of(1), task.toReal()]);
    const colours = blocksOf(extents, block).map((_sites, b) => layout.tiling.colour(b));
    expect([...count({}, {})]).toEqual([colours.length, 0]);
    for (const colour of range(layout.tiling.colours)) {
      const blocks = colours.filter((each) => each === colour).length;
      expect([...count({ colour, tasks: 4 }, {})]).toEqual([4 * blocks, (0 + 1 + 2 + 3) * blocks]);
    }
  });
});
