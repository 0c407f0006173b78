/** Small questions and changes to the file system. Rank 0 makes them for all ranks, so that all see one state of it. */
import { existsSync, rmSync, statSync } from 'node:fs';
import { onRoot } from '../lattice/on-root.js';

export function exists(path: string): boolean {
  return onRoot(() => existsSync(path));
}

export function isFolder(path: string): boolean {
  return onRoot(() => existsSync(path) && statSync(path).isDirectory());
}

export function remove(path: string): void {
  onRoot(() => rmSync(path, { force: true }));
}
