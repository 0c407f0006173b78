/** A set-up that runs the loop more than once, and learns better test vectors from the error that its cycle leaves. */
import { tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, entryOf, isComplex, setEntry, zeroMatrix } from '../dense/arrays.js';
import { hermitianEigen } from '../dense/hermitian-eigen.js';
import { addCombination, allDots, orthonormalise } from '../krylov/space.js';
import { workMeter } from '../krylov/work.js';
import { productFlops, productWith } from '../sparse/products.js';
import { testCycles } from './estimates.js';
import { Hierarchy, newVector } from './hierarchy.js';
import type { Adaptation, Level, TestVectors } from './parts.js';
import { descend } from './setup.js';
import { normalised, spaceOf } from './test-vectors.js';

/** What is left of a unit vector that depends on the others. */
const DEPENDENT = 1e-10;

/** The eigenvectors of A within the span of the level's vectors. */
function ritzVectors(level: Level): Vector[] {
  const [space, a, image] = [spaceOf(level), productWith(level.backend, level.matrix), newVector(level)];
  const basis: Vector[] = [];
  for (const v of level.vectors.map((given) => normalised(space, copyOf(given)))) {
    if (orthonormalise(space, v, basis)[basis.length].re > DEPENDENT) basis.push(v);
  }
  const size = basis.length;
  const projected = zeroMatrix(size, size, isComplex(level.matrix));
  basis.forEach((v, j) => {
    a(image, v);
    allDots(space, basis, image).forEach((overlap, i) => setEntry(projected, i * size + j, overlap));
  });
  const { vectors } = hermitianEigen(projected);
  return tabulate(size, (j) => {
    const v = newVector(level);
    addCombination(
      space,
      v,
      tabulate(size, (i) => entryOf(vectors, i * size + j)),
      basis,
    );
    return v;
  });
}

const [GOOD, BAD, STAYS] = [0.3, 0.8, 0.999];
const MOST_ADAPTATIONS = 10;
/** The reduction of the error for which the work of the solve is reckoned. */
const REDUCTION = 1e-10;

/**
 * Brezina and others, "Relaxation-corrected bootstrap algebraic multigrid", algorithm 4.1. The error that four test cycles
 * leave joins the test vectors, until the estimated factor is good, or is fair and more set-up has stopped paying.
 * Given a number of rounds, it makes just so many.
 */
export function adaptToSlowError(rounds?: number): Adaptation {
  return (finest, parts) => {
    const testVectors: TestVectors = (level) => {
      const vectors = ritzVectors(level);
      return level.depth === 0 ? vectors : (parts.testVectors?.({ ...level, vectors }) ?? vectors);
    };
    const spent = workMeter();
    let [levels, previousWork] = [descend(finest, parts), Infinity];
    for (let round = 0; round < (rounds ?? MOST_ADAPTATIONS) && levels.length > 1; round++) {
      const hierarchy = new Hierarchy(levels, parts);
      const { error, ...test } = testCycles(hierarchy, round);
      // An error that stays although it has been fitted is a null vector, which only the A-norm overlooks.
      const factor = round > 0 && test.factor > STAYS ? test.inEnergy : test.factor;
      const cycleWork = hierarchy.summary().cycleComplexity * productFlops(finest.matrix, isComplex(finest.matrix));
      const work = factor < 1 ? spent() + (cycleWork * Math.log(REDUCTION)) / Math.log(factor) : Infinity;
      if (rounds === undefined && (factor <= GOOD || (factor <= BAD && work > previousWork))) break;
      if (!Number.isFinite(factor)) break;
      previousWork = work;
      levels = descend({ ...finest, vectors: [...levels[0].vectors, error] }, { ...parts, testVectors });
    }
    return levels;
  };
}
