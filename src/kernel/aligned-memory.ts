/** Typed arrays for compiled kernels: aligned to a cache line, and on Linux backed by huge pages where they are large. */
import type Koffi from 'koffi';
import type { Backend } from './backend.js';
import { ARRAY_TYPES } from './backend.js';

const CACHE_LINE_BYTES = 64;
export const HUGE_PAGE_BYTES = 2 ** 21;
const MADV_HUGEPAGE = 14;

export function alignedAllocator(koffi: typeof Koffi): Backend['allocate'] {
  // The gain is in the first touch: a solver's work space would otherwise fault in four kilobytes at a time.
  const advise =
    process.platform === 'linux' ? koffi.load(null).func('int madvise(uintptr_t, size_t, int)') : undefined;
  return (precision, length) => {
    const bytes = length * ARRAY_TYPES[precision].BYTES_PER_ELEMENT;
    const alignment = advise && bytes >= HUGE_PAGE_BYTES ? HUGE_PAGE_BYTES : CACHE_LINE_BYTES;
    const buffer = new ArrayBuffer(bytes + alignment);
    const address = koffi.address(buffer);
    const offset = alignment - Number(address % BigInt(alignment));
    if (alignment === HUGE_PAGE_BYTES) advise?.(address + BigInt(offset), bytes, MADV_HUGEPAGE);
    return new ARRAY_TYPES[precision](buffer, offset, length);
  };
}
