/** SU(3) links as the community formats store them: one plain array, read and written a few megabytes at a time. */
import { endianness } from 'node:os';
import { product } from '../collections.js';
import { ARRAY_TYPES } from '../kernel/backend.js';
import type { Precision } from '../kernel/form.js';
import type { Geometry } from '../lattice/geometry.js';
import { formatExtents } from '../lattice/geometry.js';
import { MAX_EXTENT } from '../lattice/limits.js';
import type { InputFile } from './files.js';
import { damaged, writeAt } from './files.js';
import type { LinkStream } from './link-stream.js';

/** The number (site × 4 + μ) of the k-th link in the file. */
export type LinkOrder = (k: number, lattice: Geometry) => number;

const naturalOrder: LinkOrder = (k) => k;

export interface Encoding {
  /** Where the array starts in the file. */
  readonly offset: number;
  readonly precision: Precision;
  readonly littleEndian: boolean;
  readonly rows: 2 | 3;
  /** The natural order, if not given. */
  readonly order?: LinkOrder;
}

/** Sees the stored bytes in order, in runs of whole sites. */
export type Digest = (bytes: Buffer) => void;

const SITES_PER_RUN = 4096;

export function bytesPerSite({ precision, rows }: Pick<Encoding, 'precision' | 'rows'>): number {
  return 4 * rows * 6 * ARRAY_TYPES[precision].BYTES_PER_ELEMENT;
}

export function arePlausibleExtents(extents: readonly number[]): boolean {
  return (
    extents.length === 4 && extents.every((extent) => Number.isInteger(extent) && extent >= 1 && extent <= MAX_EXTENT)
  );
}

/** The array must end the file. */
export function requireExactSize(file: InputFile, extents: readonly number[], encoding: Encoding): void {
  if (!arePlausibleExtents(extents)) {
    throw damaged(
      file.path,
      `its header gives the extents ${formatExtents(extents)}, and each must be from 1 to ${MAX_EXTENT}`,
    );
  }
  const size = encoding.offset + product(extents) * bytesPerSite(encoding);
  file.requireSize(size);
  if (file.size > size)
    throw damaged(file.path, `it has ${file.size} bytes, where a ${formatExtents(extents)} lattice takes ${size}`);
}

function inRuns(
  stream: LinkStream,
  encoding: Encoding,
  visit: (bytes: Buffer, offset: number, copy: (way: 'in' | 'out') => void) => void,
): void {
  const { lattice } = stream;
  const { precision, rows, order = naturalOrder } = encoding;
  const allNumbers = new Int32Array(4 * SITES_PER_RUN);
  const allValues = new ARRAY_TYPES[precision](allNumbers.length * rows * 6);
  for (let first = 0; first < lattice.volume; first += SITES_PER_RUN) {
    const numbers = allNumbers.subarray(0, 4 * Math.min(SITES_PER_RUN, lattice.volume - first));
    for (let k = 0; k < numbers.length; k++) numbers[k] = order(4 * first + k, lattice);
    const values = allValues.subarray(0, numbers.length * rows * 6);
    const bytes = Buffer.from(values.buffer, 0, values.byteLength);
    visit(bytes, encoding.offset + first * bytesPerSite(encoding), (way) => stream.copy(way, numbers, values));
  }
}

function swapIfForeign(bytes: Buffer, { precision, littleEndian }: Encoding): void {
  if (littleEndian === (endianness() === 'LE')) return;
  if (precision === 'single') bytes.swap32();
  else bytes.swap64();
}

export function readLinks(file: InputFile, stream: LinkStream, encoding: Encoding, digest?: Digest): void {
  inRuns(stream, encoding, (bytes, offset, copy) => {
    file.readInto(bytes, offset);
    digest?.(bytes);
    swapIfForeign(bytes, encoding);
    copy('in');
  });
}

export function writeLinks(descriptor: number, stream: LinkStream, encoding: Encoding, digest?: Digest): void {
  inRuns(stream, encoding, (bytes, offset, copy) => {
    copy('out');
    swapIfForeign(bytes, encoding);
    digest?.(bytes);
    writeAt(descriptor, bytes, offset);
  });
}

export function forEachWord(bytes: Buffer, littleEndian: boolean, visit: (word: number) => void): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length; at += 4) visit(view.getInt32(at, littleEndian));
}

/** The pair of checksums of MILC and SciDAC: the XOR of word i rotated left by i mod 29 bits, and by i mod 31. */
export class RotatingSums {
  readonly sums = new Int32Array(2);
  private count = 0;

  add(word: number): void {
    const by29 = this.count % 29;
    const by31 = this.count++ % 31;
    this.sums[0] ^= (word << by29) | (word >>> (32 - by29));
    this.sums[1] ^= (word << by31) | (word >>> (32 - by31));
  }
}
