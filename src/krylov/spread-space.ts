/** Vectors of which each of several processes holds an equal part. */
import { complex } from '../dense/complex.js';
import type { Spread, VectorSpace } from './space.js';

export function spreadSpace<V>(
  part: VectorSpace<V>,
  ownPart: number,
  parts: number,
  adder: Omit<Spread<V>, 'part'>,
): VectorSpace<V> {
  return {
    ...part,
    dimension: parts * part.dimension,
    spread: { part, sum: (values) => adder.sum(values), startSum: (values) => adder.startSum(values) },
    basisVector(out, k) {
      if (Math.floor(k / part.dimension) === ownPart) part.basisVector(out, k % part.dimension);
      else part.zero(out);
    },
    combine: (out, coefficients, vectors) => adder.sum(Float64Array.of(part.combine(out, coefficients, vectors)))[0],
    dots(xs, y) {
      const sums = adder.sum(Float64Array.from(part.dots(xs, y).flatMap(({ re, im }) => [re, im])));
      return xs.map((_, k) => complex(sums[2 * k], sums[2 * k + 1]));
    },
  };
}
