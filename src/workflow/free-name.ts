/** The check that comes before a command writes a file that the user has named. */
import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { exists, isFolder } from './root-files.js';

/** Even --force does not replace one of the command's own files. */
export function requireDistinct(path: string, others: readonly (string | undefined)[]): void {
  if (others.some((other) => other !== undefined && resolve(other) === resolve(path)))
    throw new InputError(`${path} is named twice, and would be overwritten; choose another name`);
}

export function requireFreeName(path: string, force = false): void {
  if (isFolder(path)) throw new InputError(`${path} is a folder; name the file to write`);
  if (!isFolder(dirname(path)))
    throw new InputError(`there is no folder ${dirname(path)} to write into; create it first`);
  if (exists(path) && !force) throw new InputError(`${path} exists; choose another name, or replace it with --force`);
}
