/** The operating system's lock on an open file (flock). It ends with its process, however that dies. */
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import type Koffi from 'koffi';

const [EXCLUSIVE, WITHOUT_WAITING] = [2, 4];

/** False if another process holds it, and undefined where the system has no such locks. */
export function lockFile(descriptor: number, { waits }: { waits: boolean }): boolean | undefined {
  try {
    const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
    const flock = koffi.load(null).func('int flock(int, int)');
    if (flock(descriptor, waits ? EXCLUSIVE : EXCLUSIVE | WITHOUT_WAITING) === 0) return true;
    return koffi.errno() === constants.errno.EWOULDBLOCK ? false : undefined;
  } catch {
    return undefined;
  }
}
