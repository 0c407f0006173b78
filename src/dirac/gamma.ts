/** The products of γ matrices by name: gxg5 is γ_x γ₅. The basis is that of spin.ts. */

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
