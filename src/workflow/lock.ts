/**
 * One writer to a folder. The lock is the operating system's (flock), so it ends with its process however that dies,
 * and holds between machines on file systems that support it. Elsewhere the process number in the file decides.
 */
import { closeSync, constants, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { lockFile } from '../file-lock.js';

/** A process on another machine cannot be asked, and counts as running. */
function mayBeRunning(holder: string): boolean {
  const match = /^process (\d+) on (.*)$/.exec(holder);
  if (match?.[2] !== hostname()) return match !== null;
  try {
    return process.kill(Number(match[1]), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Returns the function that unlocks. The file stays: deleting it would let two later writers lock different files. */
export function lockFolder(folder: string): () => void {
  const path = join(folder, '.lock');
  const descriptor = openSync(path, constants.O_RDWR | constants.O_CREAT);
  try {
    const locked = lockFile(descriptor, { waits: false });
    const holder = readFileSync(descriptor, 'utf8').trim();
    if (locked === false || (locked === undefined && mayBeRunning(holder))) {
      const cure =
        locked === false ? 'wait for it, or choose another --out' : `wait for it, or delete ${path} if it has ended`;
      throw new InputError(`${folder} is being written by ${holder || 'another process'}; ${cure}`);
    }
    ftruncateSync(descriptor);
    writeSync(descriptor, `process ${process.pid} on ${hostname()}\n`, 0);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
  return () => {
    ftruncateSync(descriptor);
    closeSync(descriptor);
  };
}
