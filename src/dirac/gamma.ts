/** The products of γ matrices by name: gxg5 is γ_x γ₅. The basis is that of spin.ts. */
import { Cx } from '../kernel/complex.js';
import { Matrix } from '../kernel/matrix.js';
import { chiralBlock } from './spin.js';

const IN_TWO_DIMENSIONS = ['identity', 'g5', 'gx', 'gt'] as const;
const IN_FOUR_DIMENSIONS = [
  ...(['identity', 'g5', 'gx', 'gy', 'gz', 'gt'] as const),
  ...(['gxg5', 'gyg5', 'gzg5', 'gtg5'] as const),
  ...(['gxgy', 'gxgz', 'gygz', 'gxgt', 'gygt', 'gzgt'] as const),
] as const;

export type GammaName = (typeof IN_FOUR_DIMENSIONS)[number];

/** A value for each Γ. Two dimensions have only four. */
export type ByGamma<T> = Record<(typeof IN_TWO_DIMENSIONS)[number], T> & Partial<Record<GammaName, T>>;

export function gammaNames(dimension: number): readonly GammaName[] {
  return dimension === 2 ? IN_TWO_DIMENSIONS : IN_FOUR_DIMENSIONS;
}

function factorNamed(dimension: number, letter: string): Matrix {
  const half = dimension / 2;
  if (letter === '5') return Matrix.identity(dimension).map((entry, i) => (i < half ? entry : entry.neg()));
  const block = chiralBlock(dimension, letter === 't' ? dimension - 1 : 'xyz'.indexOf(letter));
  return Matrix.build(dimension, dimension, (i, j) => {
    if (i < half === j < half) return Cx.zero;
    return i < half ? block.at(i, j - half) : block.at(j, i - half).conj();
  });
}

/** Its entries are constants, so that inside a kernel a product with it costs nothing. */
export function gammaMatrix(dimension: number, name: GammaName): Matrix {
  const letters = name.split('g').slice(1);
  return letters.reduce((total, letter) => total.mul(factorNamed(dimension, letter)), Matrix.identity(dimension));
}
