/**
 * Compiled kernels on disk, named by a hash of source, compiler and CPU. A library appears under its name only when
 * it is complete, so any number of processes may fill one cache at once.
 */
import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  appendFileSync,
  constants,
  existsSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { lazy } from '../collections.js';
import { makeFolder } from '../folders.js';
import type { Compiler } from './compiler.js';
import { compileLibrary } from './compiler.js';

export function cacheFolder(): string {
  const { QUARKGRID_CACHE, XDG_CACHE_HOME } = process.env;
  if (QUARKGRID_CACHE) return QUARKGRID_CACHE;
  return join(XDG_CACHE_HOME ? XDG_CACHE_HOME : join(homedir(), '.cache'), 'quarkgrid');
}

/** Private to this process: code is never loaded from a place that another user could have prepared. */
const temporaryFolder = lazy(() => {
  const folder = mkdtempSync(join(tmpdir(), 'quarkgrid-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
});

/** The cache, or a temporary folder where that cannot be written. */
export function writableFolder(): string {
  try {
    makeFolder(cacheFolder());
    accessSync(cacheFolder(), constants.W_OK);
    return cacheFolder();
  } catch {
    return temporaryFolder();
  }
}

const SEAL_BYTES = 32;

/** Appended to each library. The system's loader would crash on one that a power cut has left incomplete. */
function sealOf(library: Buffer): Buffer {
  // macOS refuses a signed library with anything after its end.
  return process.platform === 'darwin' ? Buffer.alloc(0) : createHash('sha256').update(library).digest();
}

function isIntact(path: string): boolean {
  const bytes = readFileSync(path);
  const seal = sealOf(bytes.subarray(0, -SEAL_BYTES));
  return bytes.subarray(bytes.length - seal.length).equals(seal);
}

/** Opens the library built from `source`, building it first if the cache has none that opens. */
export function withLibrary<T>(compiler: Compiler, name: string, source: string, open: (path: string) => T): T {
  const hash = createHash('sha256').update([compiler.fingerprint, ...compiler.flags, source].join('\0'));
  const file = `${name}-${hash.digest('hex').slice(0, 24)}.so`;
  const cached = join(cacheFolder(), file);
  try {
    if (isIntact(cached)) return open(cached);
  } catch {
    // A missing or damaged library is built below.
  }
  const buildIn = (folder: string): T => {
    const [path, unfinished] = [join(folder, file), join(folder, `${file}.${randomUUID()}.tmp`)];
    try {
      compileLibrary(compiler, source, unfinished);
      appendFileSync(unfinished, sealOf(readFileSync(unfinished)));
      renameSync(unfinished, path);
    } finally {
      if (existsSync(unfinished)) rmSync(unfinished);
    }
    return open(path);
  };
  try {
    return buildIn(writableFolder());
  } catch {
    // The cache's disk may be full, or may not let code run from it.
    return buildIn(temporaryFolder());
  }
}
