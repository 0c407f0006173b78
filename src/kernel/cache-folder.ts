/** Where compiled kernels are kept. */
import { accessSync, constants, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { lazy } from '../collections.js';
import { makeFolder } from '../folders.js';

export function cacheFolder(): string {
  const { QUARKGRID_CACHE, XDG_CACHE_HOME } = process.env;
  if (QUARKGRID_CACHE) return QUARKGRID_CACHE;
  return join(XDG_CACHE_HOME ? XDG_CACHE_HOME : join(homedir(), '.cache'), 'quarkgrid');
}

/** Whether it then exists, and can be written. */
export function makeCacheFolder(): boolean {
  try {
    makeFolder(cacheFolder());
    accessSync(cacheFolder(), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Private to this process: code is never loaded from a place that another user could have prepared. */
export const temporaryFolder = lazy(() => {
  const folder = mkdtempSync(join(tmpdir(), 'quarkgrid-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
});
