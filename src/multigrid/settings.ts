/** The parameters of multigrid, and their defaults for a lattice. */
import { product, tabulate } from '../collections.js';
import { InputError } from '../errors.js';
import { groupIn } from '../gauge/group.js';
import { formatExtents } from '../lattice/geometry.js';
import { boxFor } from '../lattice/rank-grid.js';

/** Of a level that has another below it. */
export interface LevelSettings {
  /** The extents of an aggregate, and of a Schwarz block. */
  readonly block: readonly number[];
  readonly testVectors: number;
  /** How often the test vectors are improved by the cycle itself. */
  readonly setupRounds: number;
  readonly smoother: 'schwarz' | 'gmres';
  readonly smootherCycles: number;
  readonly smootherSteps: number;
  /** How the level below is solved: by its own cycle, unless it is the coarsest, and within these limits. */
  readonly cycle: 'k' | 'v' | 'w';
  readonly coarseTol: number;
  readonly coarseRestart: number;
  readonly coarseIterations: number;
}

export const COARSEST_METHODS = ['block-diagonal', 'polynomial', 'gcro-dr', 'pipelined', 'direct', 'low-rank'] as const;
export type CoarsestMethod = (typeof COARSEST_METHODS)[number];

export interface CoarsestSettings {
  /** `plain` adds nothing to GMRES, and `auto` adds what the counted work calls for. */
  readonly coarsest: readonly (CoarsestMethod | 'plain' | 'auto')[];
  readonly polynomialDegree: number;
  readonly recycledVectors: number;
  readonly recycleUpdates: number;
  readonly lowRankTol: number;
  /** δ, by which the twisted mass is multiplied on the coarsest level. */
  readonly muFactor: number;
}

export interface MultigridSettings extends CoarsestSettings {
  /** From the finest down to the last but one. */
  readonly levels: readonly LevelSettings[];
}

/** A list gives the levels from the finest on. Its last value holds for the rest, except that of `block`. */
export type MultigridChoices = Partial<CoarsestSettings> & {
  readonly levels?: number;
} & { readonly [K in keyof LevelSettings]?: readonly LevelSettings[K][] };

/** A coarse lattice with more sites than this gets a level below it. */
const COARSEST_SITES = { 2: 256, 4: 4096 };
/** Its factors then take 0.5 GB. */
const MAX_DIRECT_DIMENSION = 8192;

/** The smoother is most of the work only on the finest level in four dimensions. */
function schwarzSteps(dimension: number, depth: number): number {
  if (dimension === 2) return 5;
  return depth === 0 ? 3 : 4;
}

/** What the blocks must divide. A coarse level is cut to suit its blocks. */
function boxOn(extents: readonly number[], depth: number): readonly number[] {
  return depth === 0 ? boxFor(extents) : extents;
}

/** On the finest level near four, if possible with an even number of blocks: that allows two colours and even-odd reduction. */
function defaultBlock(extents: readonly number[], depth: number): number[] {
  const sizes = depth === 0 || extents.length === 2 ? [4, 3, 5, 6, 7] : [2, 3];
  return boxOn(extents, depth).map(
    (box, mu) =>
      sizes.find((size) => box % size === 0 && extents[mu] % (2 * size) === 0) ??
      [2, 3, 5, 7].find((size) => box % size === 0) ??
      1,
  );
}

function checkBlock(block: readonly number[], extents: readonly number[], depth: number): void {
  const box = boxOn(extents, depth);
  if (block.length === box.length && box.every((extent, mu) => extent % block[mu] === 0)) return;
  const divisors = (extent: number): string =>
    tabulate(extent, (k) => k + 1)
      .filter((size) => extent % size === 0)
      .join(', ');
  const choices = [...new Set(box)].map((extent) => `${divisors(extent)} divide ${extent}`).join('; ');
  throw new InputError(
    `block ${formatExtents(block)} does not divide ${product(box) < product(extents) ? "a rank's box" : 'the lattice'} ${formatExtents(box)}${depth > 0 ? ` of level ${depth + 1}` : ''}; ` +
      `try ${formatExtents(defaultBlock(extents, depth))} (${choices})`,
  );
}

/** The choices may come among other options, whose lists say nothing of levels. */
const BY_LEVEL = [
  ...(['block', 'testVectors', 'setupRounds', 'smoother', 'smootherCycles', 'smootherSteps'] as const),
  ...(['cycle', 'coarseTol', 'coarseRestart', 'coarseIterations'] as const),
];

function levelCountOf({ levels, ...choices }: MultigridChoices): { least: number; most: number } {
  const least = 1 + Math.max(1, ...BY_LEVEL.map((key) => choices[key]?.length ?? 0));
  if (levels === undefined) return { least, most: Infinity };
  if (levels >= least) return { least: levels, most: levels };
  throw new InputError(
    `a list gives ${least - 1} levels above the coarsest, and --levels ${levels} has room for ${levels - 1}; shorten it, or raise --levels`,
  );
}

export function multigridSettings(fine: readonly number[], choices: MultigridChoices): MultigridSettings {
  const [dimension, { least, most }] = [fine.length as 2 | 4, levelCountOf(choices)];
  const levels: LevelSettings[] = [];
  let [extents, perChirality] = [fine, (dimension * groupIn(dimension).colours) / 2];
  for (let [depth, isLast] = [0, false]; !isLast; depth++) {
    const chosen = <T>(list: readonly T[] | undefined): T | undefined => list?.[Math.min(depth, list.length - 1)];
    const block = choices.block?.at(depth) ?? defaultBlock(extents, depth);
    checkBlock(block, extents, depth);
    const aggregateSize = product(block) * perChirality;
    const testVectors = chosen(choices.testVectors) ?? Math.min(dimension === 4 ? 24 : 8, Math.ceil(aggregateSize / 2));
    if (testVectors > aggregateSize) {
      throw new InputError(
        `${testVectors} test vectors do not fit in a ${formatExtents(block)} block; use at most ${aggregateSize}, or a larger block`,
      );
    }
    [extents, perChirality] = [extents.map((extent, mu) => extent / block[mu]), testVectors];
    const isLarge = product(extents) > COARSEST_SITES[dimension] && product(defaultBlock(extents, depth + 1)) > 1;
    isLast = depth + 2 >= least && (depth + 2 >= most || !isLarge);
    const smoother = chosen(choices.smoother) ?? 'schwarz';
    levels.push({
      block,
      testVectors,
      setupRounds: chosen(choices.setupRounds) ?? 2,
      smoother,
      smootherCycles: chosen(choices.smootherCycles) ?? (depth === 0 || dimension === 2 ? 3 : 2),
      smootherSteps: chosen(choices.smootherSteps) ?? (smoother === 'gmres' ? 4 : schwarzSteps(dimension, depth)),
      cycle: chosen(choices.cycle) ?? 'k',
      coarseTol: chosen(choices.coarseTol) ?? (dimension === 4 && depth === 0 && isLast ? 0.05 : 0.1),
      coarseRestart: chosen(choices.coarseRestart) ?? (isLast ? 60 : 5),
      coarseIterations: chosen(choices.coarseIterations) ?? (isLast ? 300 : 10),
    });
  }

  const {
    coarsest = ['auto'],
    polynomialDegree = 4,
    recycledVectors = 16,
    recycleUpdates = 10,
    lowRankTol = 1e-3,
    muFactor = 1,
  } = choices;
  if (coarsest.includes('plain') && coarsest.length > 1)
    throw new InputError('--coarsest plain means no further method; give it alone');
  const unknowns = (product(extents) * 2 * perChirality) / (extents.every((extent) => extent % 2 === 0) ? 2 : 1);
  if (unknowns > MAX_DIRECT_DIMENSION && coarsest.some((name) => name === 'direct' || name === 'low-rank')) {
    throw new InputError(
      `the coarsest level has ${unknowns} unknowns, and at most ${MAX_DIRECT_DIMENSION} can be factorised; raise --levels`,
    );
  }
  return { levels, coarsest, polynomialDegree, recycledVectors, recycleUpdates, lowRankTol, muFactor };
}
