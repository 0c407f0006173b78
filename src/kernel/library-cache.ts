/**
 * Compiled kernels on disk, named by a hash of source, compiler and CPU. A library appears under its name only when
 * it is complete, so any number of processes may fill one cache at once.
 */
import { createHash, randomUUID } from 'node:crypto';
import { appendFileSync, closeSync, existsSync, openSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { lockFile } from '../file-lock.js';
import { cacheFolder, makeCacheFolder, temporaryFolder } from './cache-folder.js';
import type { Toolchain } from './compiler.js';
import { compileLibrary } from './compiler.js';
import { isPrecompiled, notPrecompiled } from './precompiled.js';

const SEAL_BYTES = 32;
const NOTICEABLE_MILLISECONDS = 2000;

const waiting: { milliseconds: number; explain?: ((folder: string) => void) | undefined } = { milliseconds: 0 };

/** `explain` is called once, when compiling has taken long enough for someone to wonder. */
export function onSlowCompiling(explain: (folder: string) => void): void {
  waiting.explain = explain;
}

function noteWait(milliseconds: number, folder: string): void {
  waiting.milliseconds += milliseconds;
  if (waiting.milliseconds < NOTICEABLE_MILLISECONDS) return;
  waiting.explain?.(folder);
  waiting.explain = undefined;
}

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

/** So that the ranks of a job wait for one of them to compile. Without locks each compiles for itself. */
function oneAtATime<T>(path: string, work: () => T): T {
  const descriptor = openSync(`${path}.lock`, 'a');
  try {
    lockFile(descriptor, { waits: true });
    return work();
  } finally {
    rmSync(`${path}.lock`, { force: true });
    closeSync(descriptor);
  }
}

/** Opens the library built from `source`, building it first if the cache has none that opens. */
export function withLibrary<T>(compiler: Toolchain, name: string, source: string, open: (path: string) => T): T {
  const hash = createHash('sha256').update([compiler.fingerprint, ...compiler.flags, source].join('\0'));
  const file = `${name}-${hash.digest('hex').slice(0, 24)}.so`;
  const cached = join(cacheFolder(), file);
  const found = (): T | undefined => {
    try {
      return isIntact(cached) ? open(cached) : undefined;
    } catch {
      return undefined;
    }
  };
  const buildIn = (folder: string): T => {
    const [path, unfinished] = [join(folder, file), join(folder, `${file}.${randomUUID()}.tmp`)];
    const start = performance.now();
    try {
      compileLibrary(compiler, source, unfinished);
      appendFileSync(unfinished, sealOf(readFileSync(unfinished)));
      renameSync(unfinished, path);
    } finally {
      if (existsSync(unfinished)) rmSync(unfinished);
    }
    noteWait(performance.now() - start, folder);
    return open(path);
  };
  const library = found();
  if (library !== undefined) return library;
  if (isPrecompiled()) throw notPrecompiled(`kernel "${name}"`);
  try {
    if (makeCacheFolder()) return oneAtATime(cached, () => found() ?? buildIn(cacheFolder()));
  } catch {
    // The cache's disk may be full, or may not let code run from it.
  }
  return buildIn(temporaryFolder());
}
