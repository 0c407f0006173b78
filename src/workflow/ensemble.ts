/** An ensemble's folder: what its files are called, and how they are read. docs/files.md describes them. */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../errors.js';
import { causeOf, DamageError } from '../io/files.js';
import type { Configuration, ReadOptions } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';
import { onRoot } from '../lattice/on-root.js';
import type { Chain } from './chain.js';
import { chainOf } from './chain.js';
import { definingDifference } from './chain-record.js';
import { exists, isFolder } from './root-files.js';
import type { RunFile } from './run-file.js';
import { readRunFile } from './run-file.js';

function whyForeign({ provenance, precision }: Configuration, chain: Chain, update?: number): string | undefined {
  if (provenance?.update === undefined) return 'it does not say which update it is';
  const other = definingDifference(chain, provenance.parameters ?? {});
  if (other) return `it has ${other.key} ${other.was}, and run.yaml has ${other.is}`;
  if (provenance.update !== (update ?? provenance.update)) return `it holds update ${provenance.update}`;
  return precision === 'single' ? 'it has been rounded to single precision' : undefined;
}

export { isFolder };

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
 return onRoot(() => {
    try {
      return readdirSync(this.folder);
    } catch (error) {
      throw new InputError(`cannot read ${this.folder}: ${causeOf(error)}; check the path`);
    }
});
  }

  /** The updates that have a configuration, in order. */
  savedUpdates(): number[] {
    const updates = this.names().map((name) => Number(/^cfg_(\d{6}|[1-9]\d{6,})\.h5$/.exec(name)?.[1]));
    return updates.filter(Number.isInteger).sort((a, b) => a - b);
  }

  /** What quarkgrid recorded of this ensemble. Any other run.yaml is somebody's own file. */
  storedRun(): (RunFile & { chain: Chain }) | undefined {
    const run = exists(this.runFile) ? readRunFile(this.runFile) : undefined;
    return run?.formatVersion === undefined ? undefined : { ...run, chain: chainOf(run.options) };
  }

  private async readOwn(path: string, options: ReadOptions, cure: string, update?: number): Promise<Configuration> {
    const chain = this.storedRun()?.chain;
    if (!chain) return readConfiguration(path, options);
    try {
      const configuration = await readConfiguration(path, options);
      const cause = whyForeign(configuration, chain, update);
      if (cause) throw new DamageError(`${path} does not belong to this ensemble: ${cause}`, cure);
      return configuration;
    } catch (error) {
      throw error instanceof DamageError ? new DamageError(error.problem, cure) : error;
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
  /** As its name says, in a folder. */
  readonly update?: number;
  read(options: ReadOptions): Promise<Configuration>;
}

export function membersAt(ensemble: Ensemble, updates: readonly number[]): Member[] {
  return updates.map((update) => ({
    file: ensemble.fileAt(update),
    update,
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
