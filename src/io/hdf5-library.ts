/** The HDF5 library, loaded when first needed, and its files, opened so that no failure passes in silence. */
import type * as H5 from 'h5wasm/node';
import { lazy } from '../collections.js';
import { InputError, messageOf } from '../errors.js';
import { damaged } from './files.js';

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
function hdf5Cause(error: unknown): string {
  const message = messageOf(error);
  const system = /error message = '([^']*)'/.exec(message)?.[1];
  const innermost = [...message.matchAll(/^\s*#\d+: .* in \w+\(\): (.*)$/gm)].at(-1)?.[1];
  return system ?? innermost ?? (message.split('\n')[0] || 'no cause is given, as when the disk is full');
}

function withHdf5File<T>(h5: Hdf5, path: string, mode: 'r' | 'w', use: (file: H5.File) => T): T {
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
function withStoppedClock(write: () => void): void {
  const { now } = Date;
  Date.now = () => 0;
  try {
    write();
  } finally {
    Date.now = now;
  }
}

/** `cure` is the advice for a damaged file, where there is a better one than to copy it again. */
export function readingHdf5<T>(h5: Hdf5, path: string, cure: string | undefined, use: (file: H5.File) => T): T {
  try {
    return withHdf5File(h5, path, 'r', use);
  } catch (error) {
    throw error instanceof InputError ? error : damaged(path, `HDF5 reports "${hdf5Cause(error)}"`, cure);
  }
}

export function writingHdf5(h5: Hdf5, path: string, write: (file: H5.File) => void): void {
  try {
    withStoppedClock(() => withHdf5File(h5, path, 'w', write));
  } catch (error) {
    throw new Error(hdf5Cause(error), { cause: error });
  }
}

/** Text of variable length would lie outside HDF5's checksums, where damage can hang the library. */
export function setText(target: H5.Group | H5.Dataset, name: string, text: string): void {
  target.create_attribute(name, text, [], `S${Buffer.byteLength(text) + 1}`);
}
