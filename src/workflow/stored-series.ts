/** Reads back all that has been measured on an ensemble. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { loadHdf5, readingHdf5 } from '../io/hdf5-library.js';
import { Ensemble } from './ensemble.js';
import type { Controls } from './job.js';
import type { StoredMeasurement } from './measurement-store.js';
import { MeasurementStore, readMeasurement } from './measurement-store.js';
import type { Observables } from './measurements.js';
import { usable } from './parse-options.js';

type Stored = Omit<Observables, 'propagator'> & {
  /** A user's own. */
  custom: { parameters: { readonly name: string }; value: Readonly<Record<string, unknown>> };
};

/** One observable with one set of defining parameters. */
export type StoredSeries<Name extends keyof Stored = keyof Stored> = {
  [N in Name]: {
    readonly observable: N;
    /** As on the first configuration. Those that change only the cost may differ on later ones. */
    readonly parameters: Stored[N]['parameters'];
    /** The name of its folder in measurements/. */
    readonly key: string;
    /** By rising update. Some of the ensemble's configurations may be missing. */
    readonly configs: ({ readonly update: number } & Stored[N]['value'])[];
  };
}[Name];

/** Nothing if the file is gone, which keeps its measurements valid, or does not say. */
async function statedChecksum(path: string): Promise<unknown> {
  if (!existsSync(path)) return undefined;
  try {
    return readingHdf5(await loadHdf5(), path, undefined, ({ attrs }) => attrs.links_crc32.value);
  } catch {
    return undefined;
  }
}

/** Sorted by key. A measurement of links that have since been replaced is left out, with a warning. */
export async function storedSeries(
  folder: string,
  controls: Pick<Controls, 'onWarning'> = {},
): Promise<StoredSeries[]> {
  const { onWarning = process.emitWarning.bind(process) } = usable(controls, 'controls');
  const ensemble = new Ensemble(folder);
  const [first] = ensemble.chains();
  if (first !== ensemble) throw new InputError(`${folder} holds replicas; give one of them, such as ${first.folder}`);
  const checksums = new Map<string, unknown>();
  const byKey = new Map<string, StoredMeasurement[]>();
  for (const file of new MeasurementStore(ensemble).files()) {
    const stored = await readMeasurement(file);
    const { key, parent, linksCrc32 } = stored;
    if (!checksums.has(parent)) checksums.set(parent, await statedChecksum(join(folder, parent)));
    if ((checksums.get(parent) ?? linksCrc32) !== linksCrc32) {
      onWarning(`${file} was measured on other links, and is left out; measure again to replace it`);
      continue;
    }
    if (!byKey.has(key)) byKey.set(key, []);
    byKey.get(key)?.push(stored);
  }
  return [...byKey].map(([key, all]) => {
    const [{ observable, parameters }] = all;
    const configs = all.map(({ parent, value }) => ({ ...value, update: Number(/\d+/.exec(parent)?.[0]) }));
    return { observable, parameters, key, configs: configs.sort((a, b) => a.update - b.update) } as StoredSeries;
  });
}
