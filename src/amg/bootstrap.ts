/** Set-ups that run the loop more than once, and learn better test vectors from the hierarchy so far. */
import { tabulate } from '../collections.js';
import type { Vector } from '../dense/arrays.js';
import { copyOf, denseTranspose, entryOf, isComplex, rowOf, setEntry, zeroMatrix } from '../dense/arrays.js';
import { hermitianEigen } from '../dense/hermitian-eigen.js';
import { pencilEigen } from '../dense/pencil.js';
import { InputError } from '../errors.js';
import { addCombination, allDots, orthonormalise } from '../krylov/space.js';
import { workMeter } from '../krylov/work.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { toDense } from '../sparse/matrix.js';
import { congruence, selection } from '../sparse/matrix-products.js';
import { productFlops, productWith } from '../sparse/products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { testCycles } from './estimates.js';
import { Hierarchy, newVector } from './hierarchy.js';
import { symmetrisedSmoother } from './optimal.js';
import type { Level, Parts, TestVectors } from './parts.js';
import { coarsen, descend } from './setup.js';
import { energyOn, normalised, spaceOf } from './test-vectors.js';

type Adaptation = NonNullable<Parts['adaptation']>;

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

export interface EigenOptions {
  readonly eigenvectors?: number | undefined;
  readonly sweeps?: number | undefined;
  /** Passes down and up, before the last descent. */
  readonly setupCycles?: number | undefined;
  readonly setupCycle?: 'v' | 'w' | undefined;
  /** X in A v = λ X v: the symmetrised smoother, or the identity. */
  readonly pencil?: 'smoother' | 'identity' | undefined;
}

/** A last level larger than this is one that relaxation solves, and has no modes worth finding. */
const LARGEST_EIGENPROBLEM = 500;

function coarsestModes({ matrix }: Level, mass: SparseMatrix, count: number): Vector[] {
  if (matrix.rows > LARGEST_EIGENPROBLEM) return [];
  const system = pencilEigen(toDense(matrix), toDense(mass));
  if (!system) throw new InputError('the bootstrap eigensolver needs a positive definite matrix; use --method auto');
  const modes = denseTranspose(system.vectors);
  return tabulate(Math.min(count, matrix.rows), (k) => rowOf(modes, k));
}

/** Interpolates approximate eigenvectors, and relaxes each on A v = λ X v with its Rayleigh quotient for λ. */
function refined(level: Level, p: SparseMatrix, mass: SparseMatrix, modes: Vector[], sweeps: number): Vector[] {
  const { backend, matrix } = level;
  const [interpolate, x, sweep] = [
    productWith(backend, p),
    productWith(backend, mass),
    gaussSeidelSweep(backend, matrix),
  ];
  const [energy, weight, b] = [energyOn(level), energyOn(level, mass), newVector(level)];
  return modes.map((mode) => {
    const v = newVector(level);
    interpolate(v, mode);
    for (let k = 0; k < sweeps; k++) {
      x(b, v, energy(v) / weight(v));
      sweep(v, b);
    }
    return normalised(spaceOf(level), v, weight(v));
  });
}

/**
 * Brannick, Cao, Kahl, Falgout and Hu, "Optimal interpolation and compatible relaxation in classical algebraic multigrid",
 * section 4.3.1. X goes down as Pᴴ X P. The lowest modes of the last level's pencil come up, and join the relaxed vectors.
 */
export function adaptToEigenvectors(options: EigenOptions = {}): Adaptation {
  const { eigenvectors = 8, sweeps = 4, setupCycles = 2, setupCycle = 'w', pencil = 'smoother' } = options;
  return (finest, parts) => {
    /** Returns the level with its new vectors, of which `modes` are the last. */
    const visit = (
      start: Level,
      mass: SparseMatrix,
      inherited: number,
      repeats: number,
    ): { level: Level; modes: Vector[] } => {
      let [level, modes, count]: [Level, Vector[], number] = [start, [], inherited];
      for (let k = 0; k < repeats; k++) {
        const [fitted, next] = coarsen(level, parts);
        if (!next || !fitted.transfer) return { level, modes: coarsestModes(level, mass, eigenvectors) };
        const p = fitted.transfer.interpolation;
        const below = visit(next, congruence(level.backend, mass, p), count, setupCycle === 'w' ? 2 : 1);
        modes = refined(level, p, mass, below.modes, sweeps);
        level = { ...level, vectors: [...fitted.vectors.slice(0, fitted.vectors.length - count), ...modes] };
        count = modes.length;
      }
      return { level, modes };
    };
    const { matrix, points } = finest;
    const mass =
      pencil === 'smoother' ? symmetrisedSmoother(finest) : selection(points, matrix.rows, isComplex(matrix));
    return descend(visit(finest, mass, 0, setupCycles).level, parts);
  };
}
