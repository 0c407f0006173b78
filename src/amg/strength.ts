/**
 * Strength of connection from the matrix entries. i depends strongly on j ≠ i if
 *   classical   −a_ij ≥ θ max_k (−a_ik), with signs taken relative to a_ii   (Ruge and Stüben, "Algebraic multigrid")
 *   magnitude   |a_ij| ≥ θ max_k |a_ik|
 *   symmetric   |a_ij| ≥ θ √|a_ii a_jj|   (Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation")
 */
import { memoize } from '../collections.js';
import { isComplex } from '../dense/arrays.js';
import type { Backend } from '../kernel/backend.js';
import type { Cx } from '../kernel/complex.js';
import { variable, when } from '../kernel/control.js';
import { real } from '../kernel/parameters.js';
import type { Int } from '../kernel/values.js';
import { Real, sqrt } from '../kernel/values.js';
import { storedEntries } from '../sparse/matrix.js';
import { rowBuilder } from '../sparse/row-builder.js';
import { above, eachEntry, larger, patternOf } from '../sparse/serial.js';
import { entries } from '../sparse/traced.js';
import type { Strength } from './parts.js';

type Measure = 'classical' | 'magnitude' | 'symmetric';

/** An entry that meets the threshold in exact arithmetic is strong, whatever rounding made of it. */
export const TIE = 1 - 1e-12;

const strengthKernel = memoize((backend: Backend, complex: boolean, measure: Measure) =>
  rowBuilder(
    `${measure}_strength`,
    backend,
    'pattern',
    { a: eachEntry(complex), diagonal: entries(complex), theta: real },
    (i, row, { a, diagonal, theta }) => {
      const own = diagonal.at(i);
      const size = (entry: Cx, j: Int): Real => {
        if (measure === 'classical') return entry.mul(own.conj()).re.neg();
        return measure === 'magnitude' ? entry.abs2() : entry.abs2().div(sqrt(diagonal.at(j).abs2()));
      };
      const largest = variable(measure === 'symmetric' ? sqrt(own.abs2()) : Real.of(0));
      if (measure !== 'symmetric') {
        a(i, (entry, j) => when(j.equals(i).not(), () => largest.set(larger(size(entry, j), largest.get()))));
      }
      const bound = (measure === 'classical' ? theta : theta.square()).mul(largest.get()).mul(TIE);
      a(i, (entry, j) => when(above(size(entry, j), bound).and(j.equals(i).not()), () => row.append(j)));
    },
  ),
);

function strengthBy(measure: Measure, theta: number): Strength {
  return ({ backend, matrix: a, diagonal }) => {
    const shape = { rows: a.rows, columns: a.rows, entries: storedEntries(a) };
    return patternOf(strengthKernel(backend, isComplex(a), measure)(shape, { a, diagonal, theta }));
  };
}

export function classicalStrength(theta = 0.25): Strength {
  return strengthBy('classical', theta);
}

/** With θ = 0, every connection counts. */
export function magnitudeStrength(theta = 0.25): Strength {
  return strengthBy('magnitude', theta);
}

export function symmetricStrength(theta = 0): Strength {
  return strengthBy('symmetric', theta);
}
