/**
 * Complex numbers of modulus at most 1 in one 32-bit word, as two 16-bit fixed-point parts. Each part is off by at most
 * 1.6e-5. They halve the bytes of what a preconditioner reads.
 */
import type { Backend } from './backend.js';
import { Cx } from './complex.js';
import type { Matrix } from './matrix.js';
import type { Pointer } from './memory.js';

/** A little under 2¹⁵, since rounding may leave an entry just above 1. */
const STEPS = 32000;
const HALF_WORD = 0x10000;

/** What `loadPacked` is to be multiplied by. A formula does that once, on a sum or on the other factor. */
export const PACKED_UNIT = 1 / (STEPS * HALF_WORD);

/** The words at `upcoming` are fetched meanwhile. */
export function loadPacked(start: Pointer, shape: Matrix, upcoming?: Pointer): Matrix {
  return shape.map((_, i, j) => {
    const word = start.plusVectors(i * shape.columns + j).words();
    upcoming?.plusVectors(i * shape.columns + j).prefetch();
    return new Cx(word.and(0xffff0000).toSignedReal(), word.mul(HALF_WORD).toSignedReal());
  });
}

export function storePacked(start: Pointer, value: Matrix): void {
  value.flat().forEach((entry, k) => {
    const [high, low] = entry.parts().map((part) => part.mul(STEPS).rounded());
    start.plusVectors(k).storeWords(high.mul(HALF_WORD).xor(low.and(0xffff)));
  });
}

export function packedArray(backend: Backend, length: number): Int32Array {
  const { buffer, byteOffset } = backend.allocate('single', length);
  return new Int32Array(buffer, byteOffset, length);
}
