/** The parameters of two-level multigrid, and their defaults for a lattice. */
import { product, tabulate } from '../collections.js';
import { InputError } from '../errors.js';
import { groupIn } from '../gauge/group.js';
import { formatExtents } from '../lattice/geometry.js';

export interface MultigridSettings {
  /** The extents of an aggregate, and of a Schwarz block. */
  readonly block: readonly number[];
  readonly testVectors: number;
  /** How often the test vectors are improved by the cycle itself. */
  readonly setupRounds: number;
  readonly smootherCycles: number;
  readonly smootherSteps: number;
  readonly coarseTol: number;
}

export type MultigridChoices = { readonly [K in keyof MultigridSettings]?: MultigridSettings[K] | undefined };

/** A size near four, if possible with an even number of blocks: that allows two colours and odd-even reduction. */
function defaultBlockExtent(extent: number): number {
  return [4, 3, 5, 6, 7].find((size) => extent % (2 * size) === 0) ?? 2;
}

function checkBlock(block: readonly number[], extents: readonly number[]): void {
  if (block.length === extents.length && extents.every((extent, mu) => extent % block[mu] === 0)) return;
  const divisors = (extent: number): string =>
    tabulate(extent, (k) => k + 1)
      .filter((size) => extent % size === 0)
      .join(', ');
  const choices = [...new Set(extents)].map((extent) => `${divisors(extent)} divide ${extent}`).join('; ');
  throw new InputError(
    `block ${formatExtents(block)} does not divide the lattice ${formatExtents(extents)}; ` +
      `try ${formatExtents(extents.map(defaultBlockExtent))} (${choices})`,
  );
}

export function multigridSettings(extents: readonly number[], choices: MultigridChoices): MultigridSettings {
  const block = choices.block ?? extents.map(defaultBlockExtent);
  checkBlock(block, extents);
  const dimension = extents.length;
  const aggregateSize = (product(block) * dimension * groupIn(dimension).colours) / 2;
  const testVectors = choices.testVectors ?? Math.min(dimension === 4 ? 24 : 8, Math.ceil(aggregateSize / 2));
  if (testVectors > aggregateSize) {
    throw new InputError(
      `${testVectors} test vectors do not fit in a ${formatExtents(block)} block; use at most ${aggregateSize}, or a larger block`,
    );
  }
  return {
    block,
    testVectors,
    setupRounds: choices.setupRounds ?? 3,
    smootherCycles: choices.smootherCycles ?? 2,
    smootherSteps: choices.smootherSteps ?? 4,
    coarseTol: choices.coarseTol ?? 0.1,
  };
}
