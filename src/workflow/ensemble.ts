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
import { definingDifference, requireSamePhysics } from './chain-record.js';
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

  /** The folder of a numbered chain: one inside this, unless this is a replica's own. */
  replica(number: number | undefined): Ensemble {
    if (number === undefined || this.storedRun()?.chain.replica !== undefined) return this;
    return new Ensemble(join(this.folder, `replica-${number}`));
  }

  /** The replicas inside it, after itself if it holds a chain too or has no replicas. */
  chains(): Ensemble[] {
    const numbers = this.names()
      .flatMap((name) => /^replica-(0|[1-9]\d*)$/.exec(name)?.[1] ?? [])
      .map(Number);
    const replicas = numbers
      .sort((a, b) => a - b)
      .map((number) => new Ensemble(join(this.folder, `replica-${number}`)));
    const hasOwn = replicas.length === 0 || exists(this.historyFile) || this.savedUpdates().length > 0;
    return hasOwn ? [this, ...replicas] : replicas;
  }

  /** Those of its chains that have a record, if it exists at all. */
  recordedChains(): (RunFile & { chain: Chain; folder: string })[] {
    return (isFolder(this.folder) ? this.chains() : []).flatMap((own) => {
      const run = own.storedRun();
      return run ? { ...run, folder: own.folder } : [];
    });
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
  readonly ensemble?: Ensemble;
  read(options: ReadOptions): Promise<Configuration>;
}

export function membersAt(ensemble: Ensemble, updates: readonly number[]): Member[] {
  return updates.map((update) => ({
    file: ensemble.fileAt(update),
    update,
    ensemble,
    read: (options) => ensemble.read(update, options),
  }));
}

/** Shard 0 is shard N, so that job arrays may count from either. */
function isInShard(shard: string, number: number): boolean {
  const [part, parts] = shard.split('/').map(Number);
  return number % parts === part % parts;
}

/** The configurations of an ensemble folder with its replicas, or those of one shard, or the one in a file. */
export function membersOf(path: string, shard = '1/1'): Member[] {
  if (!isFolder(path)) {
    if (!shard.endsWith('/1'))
      throw new InputError(`${path} is no folder, so --shard has nothing to share out; give an ensemble`);
    return [{ file: path, read: (options) => readConfiguration(path, options) }];
  }
  const [first, ...others] = new Ensemble(path).recordedChains();
  for (const { folder, chain } of others)
    requireSamePhysics([folder, chain], [first.folder, first.chain], 'move it to a folder of its own');
  const all = new Ensemble(path).chains().map((ensemble) => membersAt(ensemble, ensemble.savedUpdates()));
  if (all.flat().length === 0)
    throw new InputError(`${path} holds no cfg_NNNNNN.h5 files; give an ensemble folder, or one configuration file`);
  // Each chain is counted on its own, so that shards agree even while the ensemble grows.
  const chosen = all.flatMap((members) => {
    const replica = members.at(0)?.ensemble?.storedRun()?.chain.replica ?? 0;
    return members.filter((_, k) => isInShard(shard, replica + k + 1));
  });
  if (chosen.length > 0) return chosen;
  throw new InputError(
    `none of the ${all.flat().length} configurations of ${path} falls to shard ${shard}; use fewer shards`,
  );
}
