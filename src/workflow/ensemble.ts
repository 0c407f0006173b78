/** An ensemble's folder: what its files are called, and how they are read. docs/files.md describes them. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../errors.js';
import { causeOf, damaged, DamageError } from '../io/files.js';
import type { Configuration, ReadOptions } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export class Ensemble {
  readonly runFile: string;
  readonly historyFile: string;
  /** The links after an update that is not one to be saved, kept only until the next that is. */
  readonly checkpointFile: string;

  constructor(readonly folder: string) {
    this.runFile = join(folder, 'run.yaml');
    this.historyFile = join(folder, 'history.csv');
    this.checkpointFile = join(folder, 'checkpoint.h5');
  }

  fileAt(update: number): string {
    return join(this.folder, `cfg_${String(update).padStart(6, '0')}.h5`);
  }

  names(): string[] {
    try {
      return readdirSync(this.folder);
    } catch (error) {
      throw new InputError(`cannot read ${this.folder}: ${causeOf(error)}; check the path`);
    }
  }

  /** The updates that have a configuration, in order. */
  savedUpdates(): number[] {
    const updates = this.names().map((name) => Number(/^cfg_(\d{6}|[1-9]\d{6,})\.h5$/.exec(name)?.[1]));
    return updates.filter(Number.isInteger).sort((a, b) => a - b);
  }

  private async readOwn(path: string, options: ReadOptions, cure: string, update?: number): Promise<Configuration> {
    try {
      const configuration = await readConfiguration(path, options);
      const stated = configuration.provenance?.update;
      if (stated === (update ?? stated ?? NaN) || !existsSync(this.runFile)) return configuration;
      throw damaged(path, stated === undefined ? 'it does not say which update it is' : `it holds update ${stated}`);
    } catch (error) {
      throw error instanceof DamageError && existsSync(this.runFile) ? new DamageError(error.problem, cure) : error;
    }
  }

  read(update: number, options: ReadOptions): Promise<Configuration> {
    const previous = this.savedUpdates().findLast((other) => other < update);
    const goal = previous === undefined ? 'the start' : basename(this.fileAt(previous));
    const cure = `to go back to ${goal}, move this and all later cfg files out of the folder and generate again: they will be made anew`;
    return this.readOwn(this.fileAt(update), options, cure, update);
  }

  readCheckpoint(options: ReadOptions): Promise<Configuration> {
    const cure = 'to go back to the last saved configuration, move this file out of the folder and generate again';
    return this.readOwn(this.checkpointFile, options, cure);
  }
}

/** A configuration that has not been read yet. */
export interface Member {
  readonly file: string;
  read(options: ReadOptions): Promise<Configuration>;
}

export function membersAt(ensemble: Ensemble, updates: readonly number[]): Member[] {
  return updates.map((update) => ({
    file: ensemble.fileAt(update),
    read: (options) => ensemble.read(update, options),
  }));
}

/** The configurations of an ensemble folder, or the one in a file. */
export function membersOf(path: string): Member[] {
  if (!isFolder(path)) return [{ file: path, read: (options) => readConfiguration(path, options) }];
  const ensemble = new Ensemble(path);
  const updates = ensemble.savedUpdates();
  if (updates.length === 0)
    throw new InputError(`${path} holds no cfg_NNNNNN.h5 files; give an ensemble folder, or one configuration file`);
  return membersAt(ensemble, updates);
}
