/**
 * Finished measurements inside an ensemble: measurements/<name>-<hash of the defining parameters>/<configuration>.h5.
 * Each file is complete or absent, and nothing is shared between files, so any number of jobs may write at once.
 */
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { makeFolder } from '../folders.js';
import { causeOf, damaged, isTemporaryName, writeAtomically, writeFailure } from '../io/files.js';
import { loadHdf5 } from '../io/hdf5-library.js';
import type { Axes } from '../io/hdf5-values.js';
import { readValues, writeValues } from '../io/hdf5-values.js';
import { onRoot, onRootAwaiting } from '../lattice/on-root.js';
import type { Ensemble } from './ensemble.js';
import type { MadeBy } from './job.js';
import { exists } from './root-files.js';

/** What a stored value is a measurement of. */
export interface Subject {
  readonly observable: string;
  readonly parameters: object;
  /** The name of its folder. */
  readonly key: string;
  /** The configuration's file name, and the checksum of its links. */
  readonly parent: string;
  readonly linksCrc32: string;
}

export interface StoredMeasurement extends Subject {
  readonly value: object;
}

export function keyOf(name: string, parameters: object, defining: readonly string[]): string {
  const entries = Object.entries(parameters).filter(([key, value]) => defining.includes(key) && value !== undefined);
  const text = JSON.stringify(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  return `${name}-${createHash('sha256').update(text).digest('hex').slice(0, 12)}`;
}

const CURE = 'move it out of the folder, and the next run will measure again';

export async function readMeasurement(path: string): Promise<StoredMeasurement> {
  const { labels, value } = await onRootAwaiting(async () => readValues(await loadHdf5(), path, CURE));
  const { observable, key, parent, links_crc32: linksCrc32 } = labels;
  if (parent !== basename(path) || key !== basename(dirname(path)))
    throw damaged(path, `it holds the measurement ${key}/${parent}`, CURE);
  return { observable, parameters: JSON.parse(labels.parameters) as object, key, parent, linksCrc32, value };
}

const READ_ONLY = ['EACCES', 'EPERM', 'EROFS'];

export class MeasurementStore {
  /** By this process. */
  saved = 0;
  private readonly folder: string;
  private isReadOnly = false;

  /** With `warn`, an ensemble that may not be written is no failure. */
  constructor(
    readonly ensemble: Ensemble,
    private readonly warn?: (message: string) => void,
  ) {
    this.folder = join(ensemble.folder, 'measurements');
  }

  private entries(): string[] {
    return existsSync(this.folder)
      ? readdirSync(this.folder, { recursive: true, encoding: 'utf8' })
          .sort()
          .map((name) => join(this.folder, name))
      : [];
  }

  files(): string[] {
    return onRoot(() => this.entries().filter((path) => /^cfg_\d+\.h5$/.test(basename(path))));
  }

  /** Removes what killed writers left of files that have since been finished. Any other may be a running job's. */
  removeUnfinished(): void {
    if (this.saved === 0) return;
    onRoot(() => {
      for (const path of this.entries().filter((entry) => isTemporaryName(basename(entry)))) {
        const finished = join(dirname(path), basename(path).replace(/^\.|\.\d+\.tmp$/g, ''));
        if (existsSync(finished)) rmSync(path, { force: true });
      }
    });
  }

  private pathOf({ key, parent }: Subject): string {
    return join(this.folder, key, parent);
  }

  /** Nothing if there is none, or if it was taken on other links under the same name. */
  async find(subject: Subject): Promise<object | undefined> {
    const stored = exists(this.pathOf(subject)) ? await readMeasurement(this.pathOf(subject)) : undefined;
    return stored?.linksCrc32 === subject.linksCrc32 ? stored.value : undefined;
  }

  private isWritable(path: string): boolean {
    try {
      makeFolder(dirname(path));
      accessSync(dirname(path), constants.W_OK);
      return true;
    } catch (error) {
      if (!this.warn || !READ_ONLY.includes((error as NodeJS.ErrnoException).code ?? ''))
        throw writeFailure(path, error);
      if (!this.isReadOnly)
        this.warn(
          `cannot write to ${this.folder}: ${causeOf(error)}, so the results are not stored; --json prints them all`,
        );
      this.isReadOnly = true;
      return false;
    }
  }

  async save(subject: Subject, value: object, axes: Axes, madeBy: MadeBy): Promise<void> {
    if (await onRootAwaiting(() => this.write(subject, value, axes, madeBy))) this.saved++;
  }

  private async write(subject: Subject, value: object, axes: Axes, { version, backend }: MadeBy): Promise<boolean> {
    const [path, h5] = [this.pathOf(subject), await loadHdf5()];
    if (!this.isWritable(path)) return false;
    const { observable, parameters, key, parent, linksCrc32 } = subject;
    const labels = {
      quarkgrid_version: version,
      backend,
      observable,
      parameters: JSON.stringify(parameters),
      key,
      parent,
      links_crc32: linksCrc32,
    };
    try {
      writeAtomically(path, (temporary) => writeValues(h5, temporary, labels, value, axes));
    } catch (error) {
      // Another job may have finished the same measurement, and cleared this one's temporary file away.
      if (!(await this.find(subject))) throw error;
    }
    return true;
  }
}
