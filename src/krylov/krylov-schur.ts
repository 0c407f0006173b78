/**
 * The eigenpairs nearest to zero of any complex operator, by the block Krylov-Schur method on its inverse. It is the
 * process of lanczos.ts with a Schur form T = S U Sᴴ in place of the eigenvectors of T, so that a restart keeps V S.
 */
import { sum, tabulate } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { abs, abs2, add, complex, divide, multiply, ONE, subtract, ZERO } from '../dense/complex.js';
import { ComplexMatrix } from '../dense/matrix.js';
import { schurForm } from '../dense/schur.js';
import { RunError } from '../errors.js';
import type { EigenSearch } from './lanczos.js';
import { BlockLanczos, lanczosVectors } from './lanczos.js';
import type { LinearOperator } from './space.js';

export interface ComplexEigenpairs<V> {
  /** By rising modulus. */
  readonly values: Complex[];
  /** Of no particular length, and made when asked for. */
  readonly vectors: () => V[];
  /** How many have met the tolerance. The others are the best approximations so far. */
  readonly found: number;
}

/** The eigenvector of the triangular U for its k-th diagonal entry. */
function triangularEigenvector(u: ComplexMatrix, k: number): Complex[] {
  const [y, value] = [tabulate(u.rows, (i) => (i === k ? ONE : ZERO)), u.at(k, k)];
  const least = Number.EPSILON * abs(value);
  for (let i = k - 1; i >= 0; i--) {
    let total = ZERO;
    for (let j = i + 1; j <= k; j++) total = add(total, multiply(u.at(i, j), y[j]));
    const gap = subtract(value, u.at(i, i));
    y[i] = divide(total, abs(gap) > least ? gap : complex(least));
  }
  return y;
}

/** A block finds no more copies of an eigenvalue than it has vectors. */
function mayLackCopies(values: readonly Complex[], block: number): boolean {
  const isSame = (a: Complex, b: Complex): boolean => abs(subtract(a, b)) <= 1e-7 * abs(a);
  return block < values.length && values.some((a) => values.filter((b) => isSame(a, b)).length >= block);
}

/** Yields, after each application of the inverse, how many pairs it has found. It ends after `restarts` at the latest. */
export function* krylovSchur<V>(
  inverse: LinearOperator<V>,
  search: EigenSearch<V>,
  restarts: number,
): Generator<number, ComplexEigenpairs<V>> {
  const [{ count, block, tolerance }, { dimension }] = [search, inverse.space];
  const [process, most] = [new BlockLanczos(inverse, search), Math.min(dimension, lanczosVectors(count, block))];
  for (let [round, found] = [0, 0]; ; round++) {
    while (process.size < most) {
      process.step();
      yield found;
    }
    const { size } = process;
    const t = new ComplexMatrix(size, size, (i, j) => process.entry(i, j));
    const form = schurForm(t);
    if (!form)
      throw new RunError('an eigenproblem broke down; the operator may be singular, so move its mass or shift');
    const [{ eigenvalues, vectors: s }, kept] = [form, Math.min(size, count + Math.ceil(count / 3) + block)];
    const leading = s.leading(size, kept);
    const u = leading.adjoint().mul(t.mul(leading));
    const pairs = tabulate(kept, (k) => ({ s: s.column(k), coupling: process.couplingOf(s.column(k)) }));
    found = pairs
      .slice(0, count)
      .filter(({ coupling }, k) => sum(coupling.map(abs2)) <= tolerance ** 2 * abs2(eigenvalues[k])).length;
    if (found < count && round < restarts) {
      process.restartWith(pairs, (i, k) => (i <= k ? u.at(i, k) : ZERO));
      continue;
    }
    const values = eigenvalues.slice(0, count).map((value) => divide(ONE, value));
    if (size < dimension && mayLackCopies(values, block))
      return yield* krylovSchur(inverse, { ...search, block: 2 * block }, restarts);
    const vectors = (): V[] => {
      const ys = tabulate(count, (k) => triangularEigenvector(u, k));
      const coefficients = leading.mul(new ComplexMatrix(kept, count, (i, k) => ys[k][i]));
      return process.vectorsOf(tabulate(count, (k) => ({ s: coefficients.column(k) })));
    };
    return { values, vectors, found };
  }
}
