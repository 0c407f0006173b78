/** The HDF5 library, loaded when first needed, and the low-level access that makes it fast. */
import type * as H5 from 'h5wasm/node';
import { lazy } from '../collections.js';
import { messageOf } from '../errors.js';

export type Hdf5 = typeof H5;

/** What is used of the library's bridge to the file system. */
interface FileBridge {
  readonly streams: (object | null)[];
  fstat: (descriptor: number) => object;
  close(stream: object): void;
}

const bridgeOf = ({ Module }: Hdf5): FileBridge => Module.FS as unknown as FileBridge;

export const loadHdf5 = lazy(async (): Promise<Hdf5> => {
  const h5 = await import('h5wasm/node');
  // Otherwise a full disk or a corrupt chunk passes in silence.
  (await h5.ready).activate_throwing_error_handler();
  // A file that failed stays open inside the library, which would then answer from its cache for any file of that
  // inode, such as a good copy put in its place. So it never sees an inode twice.
  const bridge = bridgeOf(h5);
  const { fstat } = bridge;
  let inodes = 0;
  bridge.fstat = (descriptor) => Object.assign(fstat(descriptor), { ino: ++inodes });
  return h5;
});

/** The innermost cause in the library's stack of messages. */
export function hdf5Cause(error: unknown): string {
  const message = messageOf(error);
  const system = /error message = '([^']*)'/.exec(message)?.[1];
  const innermost = [...message.matchAll(/^\s*#\d+: .* in \w+\(\): (.*)$/gm)].at(-1)?.[1];
  return system ?? innermost ?? (message.split('\n')[0] || 'no cause is given, as when the disk is full');
}

export function withHdf5File<T>(h5: Hdf5, path: string, mode: 'r' | 'w', use: (file: H5.File) => T): T {
  const bridge = bridgeOf(h5);
  const before = new Set(bridge.streams);
  try {
    const file = new h5.File(path, mode);
    const result = use(file);
    file.close();
    return result;
  } finally {
    // After a failure the library cannot close its files itself.
    for (const stream of bridge.streams) if (stream && !before.has(stream)) bridge.close(stream);
  }
}

/** The library stamps each dataset with the time, and has no switch for that. Without it, equal runs give equal files. */
export function withStoppedClock(write: () => void): void {
  const { now } = Date;
  Date.now = () => 0;
  try {
    write();
  } finally {
    Date.now = now;
  }
}

/** A box of a dataset, whole along all axes but the first two, as little-endian bytes in the library's own memory. */
export interface Slab {
  /** Any call into the library may move its memory, so take this afresh after each. */
  bytes(): Buffer;
  read(corner: [number, number]): void;
  write(corner: [number, number]): void;
}

/** h5wasm's own accessors make a JavaScript array of every compound element, which is some hundred times slower. */
export function withSlab(
  { Module }: Hdf5,
  dataset: H5.Dataset,
  shape: number[],
  byteLength: number,
  use: (slab: Slab) => void,
): void {
  const address = Module._malloc(byteLength);
  if (!address) throw new Error(`a chunk of ${byteLength} bytes is more than the HDF5 library can hold`);
  const count = shape.map(BigInt);
  const selection = (corner: number[]): Parameters<typeof Module.get_dataset_data> => {
    const offset = shape.map((_, axis) => BigInt(corner.at(axis) ?? 0));
    return [dataset.file_id, dataset.path, count, offset, shape.map(() => 1n), BigInt(address)];
  };
  try {
    use({
      bytes: () => Buffer.from(Module.HEAPU8.buffer, address, byteLength),
      read: (corner) => void Module.get_dataset_data(...selection(corner)),
      write: (corner) => void Module.set_dataset_data(...selection(corner)),
    });
  } finally {
    Module._free(address);
  }
}
