/** Test vectors: samples of the error that relaxation leaves, from Gauss-Seidel sweeps on A v = 0. */
import { tabulate } from '../collections.js';
import type { DenseMatrix, Vector } from '../dense/arrays.js';
import { assign, copyOf, denseTranspose, isComplex, partsOf, zeroMatrix } from '../dense/arrays.js';
import type { VectorSpace } from '../krylov/space.js';
import { copy, dot, norm2 } from '../krylov/space.js';
import type { SparseMatrix } from '../sparse/matrix.js';
import { productWith } from '../sparse/products.js';
import { gaussSeidelSweep } from '../sparse/sweeps.js';
import { vectorSpace } from '../sparse/vector-space.js';
import { newVector } from './hierarchy.js';
import type { Level, TestVectors } from './parts.js';
import { magnitudes } from './parts.js';

export function spaceOf({ backend, matrix }: Level): VectorSpace<Vector> {
  return vectorSpace(backend, matrix.rows, isComplex(matrix));
}

/** Returns v ↦ |vᴴ M v|, where M is the level's matrix unless given. */
export function energyOn(level: Level, m: SparseMatrix = level.matrix): (v: Vector) => number {
  const [product, space, image] = [
    productWith(level.backend, m, isComplex(level.matrix)),
    spaceOf(level),
    newVector(level),
  ];
  return (v) => {
    product(image, v);
    return Math.abs(dot(space, v, image).re);
  };
}

/** Scales v to unit length unless it is zero, and returns it. */
export function normalised(space: VectorSpace<Vector>, v: Vector, square = norm2(space, v)): Vector {
  if (square > 0) copy(space, v, v, 1 / Math.sqrt(square));
  return v;
}

/** Entries of either sign, each divided by √|a_ii| so that a scaling of the matrix does not favour some unknowns. */
export function randomVector(level: Level, ...labels: (string | number)[]): Vector {
  const [v, uniform, sizes] = [
    newVector(level),
    level.seed.for(level.depth, ...labels).stream(),
    magnitudes(level.diagonal),
  ];
  for (const part of partsOf(v))
    for (let i = 0; i < part.length; i++) part[i] = (2 * uniform() - 1) / Math.sqrt(sizes[i] || 1);
  return v;
}

const STARTS = {
  signed: (level: Level, k: number): Vector => randomVector(level, 'test vector', k),
  positive(level: Level, k: number): Vector {
    const [v, uniform] = [newVector(level), level.seed.for('test vector', k).stream()];
    for (let i = 0; i < v.re.length; i++) v.re[i] = uniform();
    return v;
  },
  /** The constant in each unknown of a node. */
  ones(level: Level, k: number): Vector {
    if (k >= level.blockSize) return randomVector(level, 'test vector', k);
    const v = newVector(level);
    for (let i = k; i < v.re.length; i += level.blockSize) v.re[i] = 1;
    return v;
  },
};

export interface RelaxedVectorOptions {
  /** Where the level has fewer vectors than this, more are made as `start` says. */
  readonly count: number;
  readonly start: keyof typeof STARTS;
  readonly sweeps: number;
  readonly finestSweeps?: number;
}

export function relaxedVectors({ count, start, sweeps, finestSweeps = sweeps }: RelaxedVectorOptions): TestVectors {
  return (level) => {
    const { backend, matrix, vectors, depth } = level;
    const [sweep, space, zero] = [gaussSeidelSweep(backend, matrix), spaceOf(level), newVector(level)];
    const least = start === 'ones' && vectors.length === 0 ? level.blockSize : vectors.length;
    return tabulate(Math.max(count, least), (k) => {
      const v = k < vectors.length ? copyOf(vectors[k]) : STARTS[start](level, k);
      for (let step = 0; step < (depth === 0 ? finestSweeps : sweeps); step++) sweep(v, zero);
      return normalised(space, v);
    });
  };
}

/** The vectors as the columns of a matrix, so that the values at one point lie together. */
export function asColumns(vectors: readonly Vector[]): DenseMatrix {
  const { length } = vectors[0].re;
  const rows = zeroMatrix(vectors.length, length, isComplex(vectors[0]));
  vectors.forEach((v, k) => assign(rows, v, k * length));
  return denseTranspose(rows);
}
