/** Vectors and operators as the solvers see them. `V` may be a lattice field or a plain array. */
import { pool } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { add, complex, negate, ONE, scale, ZERO } from '../dense/complex.js';

/** Vectors of one size and precision. An output may be one of the inputs. */
export interface VectorSpace<V> {
  /** The number of complex entries. */
  readonly dimension: number;
  /** The relative rounding error of one entry. */
  readonly epsilon: number;
  /** A new zero vector. */
  create(): V;
  zero(out: V): void;
  /** Makes `out` the k-th vector of some fixed orthonormal basis. */
  basisVector(out: V, k: number): void;
  /** out = Σ coefficients[k] · vectors[k], in one pass for up to `MAX_TERMS` terms. Returns ‖out‖². */
  combine(out: V, coefficients: readonly Complex[], vectors: readonly V[]): number;
  /** x† y for each x, in one pass for up to `MAX_TERMS` of them. */
  dots(xs: readonly V[], y: V): Complex[];
  /** Set where several processes share each vector. Every sum then costs a message, and some can be saved or overlapped. */
  readonly spread?: Spread<V>;
}

export interface Spread<V> {
  /** This process's entries. Its sums are still to be added to those of the others. */
  readonly part: VectorSpace<V>;
  sum(values: Float64Array): Float64Array;
  /** The sum is under way until the function returned is called. */
  startSum(values: Float64Array): () => Float64Array;
}

export const MAX_TERMS = 5;

/** Vectors that are worked on together, so that an operator's data is read once for all. Never empty. */
export type Batch<V> = readonly V[];

/** out[k] = A x[k], leaving x as it is. No output may be one of the inputs. */
export type Apply<V> = (out: Batch<V>, x: Batch<V>) => void;

export interface LinearOperator<V> {
  readonly space: VectorSpace<V>;
  readonly apply: Apply<V>;
}

export interface OperatorWithAdjoint<V> extends LinearOperator<V> {
  readonly applyAdjoint: Apply<V>;
}

export function dot<V>(space: VectorSpace<V>, x: V, y: V): Complex {
  return space.dots([x], y)[0];
}

export function norm2<V>(space: VectorSpace<V>, x: V): number {
  return dot(space, x, x).re;
}

/** As `combine`, where the norm is not wanted. */
export function setCombination<V>(
  space: VectorSpace<V>,
  out: V,
  coefficients: readonly Complex[],
  vectors: readonly V[],
): void {
  (space.spread?.part ?? space).combine(out, coefficients, vectors);
}

export function copy<V>(space: VectorSpace<V>, out: V, x: V, factor = 1): void {
  setCombination(space, out, [complex(factor)], [x]);
}

/** y += a·x. */
export function addMultiple<V>(space: VectorSpace<V>, y: V, a: Complex, x: V): void {
  setCombination(space, y, [ONE, a], [y, x]);
}

/** The same, and returns ‖y‖². */
export function addScaled<V>(space: VectorSpace<V>, y: V, a: Complex, x: V): number {
  return space.combine(y, [ONE, a], [y, x]);
}

/** Calls `visit` on runs of a list that leave room for one more term in `combine`. */
function inRuns(length: number, visit: (from: number, to: number) => void): void {
  for (let from = 0; from < length; from += MAX_TERMS - 1) visit(from, Math.min(length, from + MAX_TERMS - 1));
}

/** x += Σ coefficients[k] · vectors[k], for any number of terms. */
export function addCombination<V>(
  space: VectorSpace<V>,
  x: V,
  coefficients: readonly Complex[],
  vectors: readonly V[],
): void {
  inRuns(coefficients.length, (from, to) =>
    setCombination(space, x, [ONE, ...coefficients.slice(from, to)], [x, ...vectors.slice(from, to)]),
  );
}

/** x† y for any number of x. */
export function allDots<V>(space: VectorSpace<V>, xs: readonly V[], y: V): Complex[] {
  const dots: Complex[] = [];
  inRuns(xs.length, (from, to) => dots.push(...space.dots(xs.slice(from, to), y)));
  return dots;
}

/** `allDots` for several pairs, in one sum over the processes, which is under way until the function returned is called. */
export function startDots<V>(space: VectorSpace<V>, pairs: readonly (readonly [readonly V[], V])[]): () => Complex[][] {
  const { spread } = space;
  const own = pairs.map(([xs, y]) => allDots(spread?.part ?? space, xs, y));
  if (!spread) return () => own;
  const finish = spread.startSum(Float64Array.from(own.flat().flatMap(({ re, im }) => [re, im])));
  return () => {
    const sums = finish();
    let at = 0;
    return own.map((dots) => dots.map(() => complex(sums[at++], sums[at++])));
  };
}

/** x ↦ second(first(x)). */
export function inSequence<V>(space: VectorSpace<V>, first: Apply<V>, second: Apply<V>): Apply<V> {
  const work = pool(() => space.create());
  return (out, x) => {
    const between = work(x.length);
    first(between, x);
    second(out, between);
  };
}

/**
 * Makes v orthogonal to an orthonormal basis, and of unit length unless it vanishes. Returns its components along
 * the basis, then the length that was left. This is modified Gram-Schmidt on a few basis vectors at a time.
 */
export function orthonormalise<V>(space: VectorSpace<V>, v: V, basis: readonly V[]): Complex[] {
  const components: Complex[] = [];
  let length2 = basis.length === 0 ? norm2(space, v) : 0;
  inRuns(basis.length, (from, to) => {
    const run = basis.slice(from, to);
    const overlaps = space.dots(run, v);
    components.push(...overlaps);
    const within = to < basis.length ? (space.spread?.part ?? space) : space;
    length2 = within.combine(v, [ONE, ...overlaps.map(negate)], [v, ...run]);
  });
  if (length2 > 0) copy(space, v, v, 1 / Math.sqrt(length2));
  return [...components, complex(Math.sqrt(length2))];
}

/** The same, for a vector that may lie almost in the basis, where one pass leaves it far from orthogonal. */
export function orthonormaliseTwice<V>(space: VectorSpace<V>, v: V, basis: readonly V[]): Complex[] {
  const first = orthonormalise(space, v, basis);
  const length = first[basis.length].re;
  return orthonormalise(space, v, basis).map((z, k) => add(scale(z, length), k < basis.length ? first[k] : ZERO));
}
