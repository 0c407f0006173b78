/** ln |det D| = ln |det A_odd| + ln |det Ŝ|, with the even-odd Schur complement Ŝ as a dense matrix. */
import { product } from '../collections.js';
import { schurComplement } from '../dirac/even-odd.js';
import type { WilsonOperator } from '../dirac/wilson.js';
import { InputError } from '../errors.js';
import { groupIn } from '../gauge/group.js';
import { logAbsDeterminant } from '../krylov/determinant.js';

/** Ŝ then takes 1 GB. */
const MAX_DIMENSION = 2 ** 14;

export function requireDenseSize(extents: readonly number[]): void {
  const dimension = product(extents) * extents.length * groupIn(extents.length).colours;
  if (dimension <= MAX_DIMENSION) return;
  throw new InputError(
    `the determinant is computed densely, for at most ${MAX_DIMENSION} unknowns, and this operator has ${dimension}; use a smaller lattice`,
  );
}

export function logDeterminant(d: WilsonOperator): number {
  return d.inverseSiteTerm.logDeterminant.odd + logAbsDeterminant(schurComplement(d));
}
