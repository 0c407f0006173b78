/** Reading with a clear refusal, and writing so that a file is either complete or absent. */
import { randomInt } from 'node:crypto';
import {
  closeSync,
  fsyncSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf, RunError } from '../errors.js';
import { onRoot } from '../lattice/on-root.js';

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the size limit',
};

export function causeOf(error: unknown): string {
  return SYSTEM_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** A file's content is not what it should be. Who knows more about the file may offer a better cure. */
export class DamageError extends InputError {
  constructor(
    readonly problem: string,
    cure: string,
  ) {
    super(`${problem}; ${cure}`);
  }
}

export function damaged(path: string, cause: string, cure = 'copy it again'): DamageError {
  return new DamageError(`${path} is damaged: ${cause}`, cure);
}

export class InputFile {
  private constructor(
    readonly path: string,
    readonly size: number,
    private readonly descriptor: number,
  ) {}

  static open(path: string): InputFile {
    if (typeof path !== 'string') throw new InputError('a path must be a string; convert a URL with fileURLToPath');
    try {
      const status = statSync(path);
      if (!status.isFile()) throw new Error(status.isDirectory() ? 'it is a folder' : 'it is not a regular file');
      return new InputFile(path, status.size, openSync(path, 'r'));
    } catch (error) {
      throw new InputError(`cannot read ${path}: ${causeOf(error)}; check the path`);
    }
  }

  requireSize(bytes: number): void {
    if (bytes <= this.size) return;
    throw new DamageError(
      `${this.path} is truncated: it has ${this.size} bytes of the ${bytes} that it promises`,
      'copy it again',
    );
  }

  readInto(buffer: Buffer, offset: number): Buffer {
    this.requireSize(offset + buffer.length);
    for (let done = 0; done < buffer.length;) {
      const count = readSync(this.descriptor, buffer, done, buffer.length - done, offset + done);
      if (count === 0) throw new InputError(`${this.path} shrank while it was read; wait until it is complete`);
      done += count;
    }
    return buffer;
  }

  read(offset: number, length: number): Buffer {
    this.requireSize(offset + length);
    return this.readInto(Buffer.alloc(length), offset);
  }

  /** The first bytes, or all if there are fewer. */
  head(length: number): Buffer {
    return this.read(0, Math.min(length, this.size));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export function withInputFile<T>(path: string, use: (file: InputFile) => T): T {
  const file = InputFile.open(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

export function withDescriptor(path: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags);
  try {
    use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function writeAt(descriptor: number, bytes: Buffer, offset: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
}

export function writeFailure(path: string, error: unknown): RunError {
  return new RunError(
    `cannot write ${path}: ${causeOf(error)}; nothing is lost, so mend that and run the same command again`,
  );
}

export function isTemporaryName(name: string): boolean {
  return /^\..+\.\d+\.tmp$/.test(name);
}

/** Removes what earlier writers of this file left behind when they were killed. */
export function removeUnfinished(path: string): void {
  onRoot(() => {
    for (const name of readdirSync(dirname(path)).filter(isTemporaryName)) {
      if (name.replace(/\d+\.tmp$/, '') === `.${basename(path)}.`) rmSync(join(dirname(path), name), { force: true });
    }
  });
}

/** Has `write` fill a temporary file, then syncs and renames it. Its number is random, as two nodes may share a process number. */
export function writeAtomically(path: string, write: (temporary: string) => void): void {
  const temporary = join(dirname(path), `.${basename(path)}.${randomInt(2 ** 47)}.tmp`);
  try {
    write(temporary);
    withDescriptor(temporary, 'r+', fsyncSync);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw writeFailure(path, error);
  }
  try {
    withDescriptor(dirname(path), 'r', fsyncSync);
  } catch {
    // Not every system can sync a folder. The file is complete either way.
  }
}

export function writeTextAtomically(path: string, text: string): void {
  onRoot(() => writeAtomically(path, (temporary) => writeFileSync(temporary, text)));
}
