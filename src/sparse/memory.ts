/** Refuses, before anything is allocated, what this machine cannot hold. */
import { totalmem } from 'node:os';
import { InputError } from '../errors.js';

/** The longest typed array of Node 20. */
const MAX_NUMBERS = 2 ** 32;

export function memoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, 8 * MAX_NUMBERS);
}

const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`;

/** `what` completes "… needs about 30 GB". */
export function requireMemory(bytes: number, what: string, cure: string): void {
  if (bytes <= memoryBytes()) return;
  throw new InputError(
    `${what} needs about ${gigabytes(bytes)} of memory, of ${gigabytes(memoryBytes())} here; ${cure}`,
  );
}
