/**
 * Restrictions. The Neumann form approximates the ideal one, [−A_cf A_ff⁻¹, 1], by a series in the strong connections:
 *   R = [−A_cf (1 + L + … + Lᵏ) D⁻¹, 1],   L = 1 − D⁻¹ A_ff.
 * Manteuffel, Münzenmaier, Ruge and Southworth, "Nonsymmetric reduction-based algebraic multigrid", eq. (22), which
 * has D = 1. With N_ij = −a_ij / a_jj for the F points j ≠ i, R is the C rows of 1 + N + … + Nᵏ⁺¹.
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import { when } from '../kernel/control.js';
import { real } from '../kernel/parameters.js';
import { storedEntries } from '../sparse/matrix.js';
import { selection, sparseProduct } from '../sparse/matrix-products.js';
import { compiledAdjoint } from '../sparse/reverse.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { eachEntry, intArray } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Restriction } from './parts.js';
import { pointsMarked } from './parts.js';
import { TIE } from './strength.js';

/** R = Pᴴ. */
export const adjointRestriction: Restriction = ({ backend }, _, interpolation) =>
  compiledAdjoint(backend, interpolation);

const seriesKernel = memoize((backend: Backend, complex: boolean) =>
  rowBuilder(
    'neumann_term',
    backend,
    complex,
    { a: eachEntry(complex), diagonal: entries(complex), coarse: intArray, theta: real },
    (i, row, { a, diagonal, coarse, theta }) => {
      a(i, (entry, j) => when(j.equals(i).not(), () => row.append(j, entry)));
      row.keepAbove(theta.square().mul(TIE));
      row.drain((entry, j) =>
        when(coarse.isSet(j).not(), () => row.append(j, entry.mul(diagonal.at(j).reciprocal()).neg())),
      );
    },
  ),
);

export interface NeumannOptions {
  /** k. */
  readonly degree?: number | undefined;
  /** Entries count from this share of the largest off the diagonal of their row. */
  readonly theta?: number | undefined;
}

export function neumannRestriction({ degree = 1, theta = 0.025 }: NeumannOptions = {}): Restriction {
  return ({ backend, matrix: a, diagonal }, splitting) => {
    const shape = { rows: a.rows, columns: a.rows, entries: storedEntries(a) };
    const term = seriesKernel(backend, isComplex(a))(shape, { a, diagonal, coarse: splitting.coarse, theta });
    const injection = selection(pointsMarked(splitting, 1), a.rows, isComplex(a));
    let restriction = injection;
    for (let k = 0; k <= degree; k++) restriction = sparseProduct(backend, restriction, term, injection);
    return restriction;
  };
}
