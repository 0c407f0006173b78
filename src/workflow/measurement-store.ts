/** Finished measurements inside an ensemble: measurements/<observable>-<hash of the parameters>/<configuration>.json. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { makeFolder } from '../folders.js';
import { damaged, isTemporaryName, writeFailure, writeTextAtomically } from '../io/files.js';
import { requireKnownVersion } from '../io/format.js';
import { FORMAT_VERSION } from '../version.js';
import type { Ensemble } from './ensemble.js';
import type { MadeBy } from './job.js';

/** The parameters that make one measurement differ from another. The solver's settings and the limits only change its cost. */
const DEFINING_KEYS = ['mass', 'csw', 'mu', 'boundary', 'tol', 'seed', 'method', 'gamma', 'accuracy', 'error'] as const;

/** What a stored value is a measurement of. */
export interface Subject {
  readonly observable: string;
  readonly parameters: Partial<Record<(typeof DEFINING_KEYS)[number], unknown>>;
  /** The configuration's file name, and the checksum of its links. */
  readonly parent: string;
  readonly linksCrc32: string | undefined;
}

interface StoredMeasurement extends Subject, MadeBy {
  readonly formatVersion: number;
  readonly value: object;
}

function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}

function parsed(path: string): (Partial<StoredMeasurement> & { hash?: string }) | null {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Partial<StoredMeasurement> | null;
  } catch {
    return null;
  }
}

export function readMeasurement(path: string): StoredMeasurement {
  const { hash, ...stored } = parsed(path) ?? {};
  requireKnownVersion(path, stored.formatVersion ?? FORMAT_VERSION);
  const isInPlace = basename(stored.parent ?? '', '.h5') === basename(path, '.json');
  if (hash === hashOf(stored) && isInPlace) return stored as StoredMeasurement;
  throw damaged(
    path,
    'it does not hold what was measured',
    'move it out of the folder, and the next run will measure again',
  );
}

export class MeasurementStore {
  /** By this process. */
  saved = 0;
  private readonly folder: string;

  constructor({ folder }: Ensemble) {
    this.folder = join(folder, 'measurements');
  }

  private entries(): string[] {
    return existsSync(this.folder)
      ? readdirSync(this.folder, { recursive: true, encoding: 'utf8' })
          .sort()
          .map((name) => join(this.folder, name))
      : [];
  }

  files(): string[] {
    return this.entries().filter((path) => /^cfg_\d+\.json$/.test(basename(path)));
  }

  /** For the holder of the ensemble's lock. */
  removeUnfinished(): void {
    for (const path of this.entries()) if (isTemporaryName(basename(path))) rmSync(path, { force: true });
  }

  private pathOf({ observable, parameters, parent }: Subject): string {
    const defining = DEFINING_KEYS.flatMap((key) => (parameters[key] === undefined ? [] : [key, parameters[key]]));
    return join(this.folder, `${observable}-${hashOf(defining)}`, `${basename(parent, '.h5')}.json`);
  }

  /** Nothing if there is none, or if it was taken on other links under the same name. */
  find(subject: Subject): object | undefined {
    const stored = existsSync(this.pathOf(subject)) ? readMeasurement(this.pathOf(subject)) : undefined;
    return stored?.linksCrc32 === subject.linksCrc32 ? stored?.value : undefined;
  }

  save(subject: Subject, value: object, madeBy: MadeBy): void {
    const path = this.pathOf(subject);
    try {
      makeFolder(dirname(path));
    } catch (error) {
      throw writeFailure(path, error);
    }
    const stored: StoredMeasurement = {
      formatVersion: FORMAT_VERSION,
      ...madeBy,
      ...subject,
      value,
    };
    writeTextAtomically(path, `${JSON.stringify({ ...stored, hash: hashOf(stored) }, null, 2)}\n`);
    this.saved++;
  }
}
