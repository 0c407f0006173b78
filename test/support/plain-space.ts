/** Plain vectors {entries} and dense matrices behind the solvers' interfaces, with no kernel involved. */
import { add, c, dagger, dot, matVec, range, scale } from './plain-algebra.js';

const times = (matrix) => (outs, xs) => outs.forEach((out, k) => (out.entries = matVec(matrix, xs[k].entries)));

export function denseOperator(matrix) {
  const dimension = matrix.length;
  const unit = (k) => range(dimension).map((i) => c(i === k ? 1 : 0));
  const space = {
    dimension,
    epsilon: Number.EPSILON,
    create: () => ({ entries: unit(-1) }),
    zero: (out) => void (out.entries = unit(-1)),
    basisVector: (out, k) => void (out.entries = unit(k)),
    combine(out, coefficients, vectors) {
      out.entries = add(...vectors.map((v, k) => scale(coefficients[k], v.entries)));
      return dot(out.entries, out.entries).re;
    },
    dots: (xs, y) => xs.map((x) => dot(x.entries, y.entries)),
  };
  return {
    space,
    apply: times(matrix),
    applyAdjoint: times(dagger(matrix)),
  };
}
