/** Complex datasets of the size of a field. They are written and read a piece at a time, in the library's own memory. */
import { crc32 } from 'node:zlib';
import type * as H5 from 'h5wasm/node';
import { product } from '../collections.js';
import type { RealArray } from '../kernel/backend.js';
import { ARRAY_TYPES } from '../kernel/backend.js';
import type { Precision } from '../kernel/form.js';
import { hex } from './format.js';
import type { Hdf5 } from './hdf5-library.js';

export const FLETCHER32 = 3;

/** With a Fletcher-32 checksum for each chunk. */
export function createComplexDataset(
  h5: Hdf5,
  file: H5.File,
  name: string,
  shape: number[],
  chunk: number[],
  precision: Precision,
): H5.Dataset {
  const part = precision === 'single' ? '<f' : '<d';
  const sizes = (first: number): bigint[] => [first, ...shape.slice(1)].map(BigInt);
  const layout = {
    shape: sizes(0),
    maxshape: sizes(shape[0]),
    chunks: chunk.map(BigInt),
    compression: FLETCHER32,
    compression_opts: [],
    track_order: false,
  };
  // It starts with no slices, since a dataset can only be created together with all its data.
  h5.Module.create_dataset(file.file_id, name, 0n, {
    ...h5.dtype_to_metadata([
      ['r', part],
      ['i', part],
    ]),
    ...layout,
  });
  const dataset = new h5.Dataset(file.file_id, name);
  dataset.resize(shape);
  return dataset;
}

export interface Slabs {
  /** Of the dataset. */
  readonly shape: readonly number[];
  /** One step along its first axis, an equal part of the second, and all of the others. */
  readonly slab: readonly number[];
  readonly precision: Precision;
}

/**
 * Reads (`in`) or writes (`out`) a dataset slab by slab, and returns the CRC-32 of all. `copy` takes or gives the values
 * of each, and is told its place on the first two axes. h5wasm's own accessors make a JavaScript array of every compound
 * element, which is some hundred times slower.
 */
export function copySlabs(
  { Module }: Hdf5,
  way: 'in' | 'out',
  dataset: H5.Dataset,
  { shape, slab, precision }: Slabs,
  copy: (values: RealArray, first: number, second: number) => void,
): string {
  const [Values, length] = [ARRAY_TYPES[precision], 2 * product(slab)];
  const byteLength = length * Values.BYTES_PER_ELEMENT;
  const address = Module._malloc(byteLength);
  if (!address) throw new Error(`a chunk of ${byteLength} bytes is more than the HDF5 library can hold`);
  // Any call into the library may move its memory.
  const heap = (): ArrayBuffer => Module.HEAPU8.buffer as ArrayBuffer;
  const selection = (...corner: number[]): Parameters<typeof Module.get_dataset_data> => {
    const offset = slab.map((_, axis) => BigInt(corner.at(axis) ?? 0));
    return [dataset.file_id, dataset.path, slab.map(BigInt), offset, slab.map(() => 1n), BigInt(address)];
  };
  let checksum = 0;
  try {
    for (let first = 0; first < shape[0]; first++) {
      for (let second = 0; second < shape[1]; second += slab[1]) {
        if (way === 'in') Module.get_dataset_data(...selection(first, second));
        copy(new Values(heap(), address, length), first, second);
        if (way === 'out') Module.set_dataset_data(...selection(first, second));
        checksum = crc32(Buffer.from(heap(), address, byteLength), checksum);
      }
    }
  } finally {
    Module._free(address);
  }
  return hex(checksum);
}
