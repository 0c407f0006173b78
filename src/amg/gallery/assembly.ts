/** What the gallery's problems share: their form, and their assembly from single entries. */
import type { Vector } from '../../dense/arrays.js';
import { copyOf, partsOf } from '../../dense/arrays.js';
import { InputError } from '../../errors.js';
import type { Seed } from '../../random/seed.js';
import type { SparseMatrix } from '../../sparse/matrix.js';
import { forEachEntry, fromTriplets, MAX_INDEX } from '../../sparse/matrix.js';
import { requireMemory } from '../../sparse/memory.js';

export interface Problem {
  readonly matrix: SparseMatrix;
  readonly rhs: Vector;
}

export type AddEntry = (i: number, j: number, re: number, im?: number) => void;

const BYTES_PER_TERM = 64;

/** `terms` bounds the calls that `fill` makes. Terms at one position are added. */
export function assemble(n: number, terms: number, complex: boolean, fill: (add: AddEntry) => void): SparseMatrix {
  requireMemory(BYTES_PER_TERM * terms, `a problem of ${n} unknowns`, 'give a smaller --size');
  if (terms > MAX_INDEX) throw new InputError(`a problem of ${n} unknowns has too many entries; give a smaller --size`);
  const [row, column, re] = [new Int32Array(terms), new Int32Array(terms), new Float64Array(terms)];
  const im = complex ? new Float64Array(terms) : undefined;
  let count = 0;
  fill((i, j, real, imaginary = 0) => {
    row[count] = i;
    column[count] = j;
    if (im) im[count] = imaginary;
    re[count++] = real;
  });
  const used = <T extends Int32Array | Float64Array>(list: T): T => list.subarray(0, count) as T;
  return fromTriplets(n, n, { row: used(row), column: used(column), re: used(re), im: im && used(im) });
}

/** D A D and D b, with d_i = 10^(decades · r_i) for r_i uniform in (0, 1). */
export function randomlyScaled(problem: Problem, decades: number, seed: Seed): Problem {
  const [matrix, rhs, uniform] = [{ ...problem.matrix, ...copyOf(problem.matrix) }, copyOf(problem.rhs), seed.stream()];
  const d = rhs.re.map(() => 10 ** (decades * uniform()));
  for (const part of partsOf(matrix)) forEachEntry(matrix, (i, j, k) => (part[k] *= d[i] * d[j]));
  for (const part of partsOf(rhs)) d.forEach((factor, i) => (part[i] *= factor));
  return { matrix, rhs };
}
