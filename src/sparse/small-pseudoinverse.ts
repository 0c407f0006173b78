/** The `qr` method for fits, which solve many tiny problems and need A⁺ itself for their errors. It needs no compiler. */
import { lazy } from '../collections.js';
import { denseTranspose, shaped, zeroVector } from '../dense/arrays.js';
import { jsBackend } from '../kernel/js-backend.js';
import { Pseudoinverse } from './qr.js';

const backend = lazy(jsBackend);

/**
 * The rows of A⁺, for a real A given by its columns. Nothing if an entry is not finite, or if some column has no more
 * than the share `negligible` of its length outside the span of the others.
 */
export function pseudoinverseRows(columns: readonly (readonly number[])[], negligible: number): number[][] | undefined {
  const [n, m] = [columns.length, columns[0].length];
  const re = new Float64Array(n * m);
  columns.forEach((column, k) => re.set(column, k * m));
  if (!re.every(Number.isFinite)) return undefined;
  const inverse = new Pseudoinverse(backend(), denseTranspose(shaped(n, m, { re })), negligible);
  if (inverse.rank < n) return undefined;
  const [unit, row] = [zeroVector(n), zeroVector(m)];
  return columns.map((_, k) => {
    unit.re.fill(0)[k] = 1;
    inverse.applyAdjoint(row, unit);
    return Array.from(row.re);
  });
}
