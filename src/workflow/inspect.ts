/** Says what a configuration or an ensemble is, and verifies all of it. */
import { existsSync } from 'node:fs';
import type { Complex } from '../dense/complex.js';
import { InputError } from '../errors.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { GroupName } from '../gauge/group.js';
import { groupIn } from '../gauge/group.js';
import { temporalPlaquette } from '../gauge/wilson-action.js';
import { damaged } from '../io/files.js';
import type { Checksum, FormatName, Provenance } from '../io/format.js';
import type { Configuration } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';
import type { Precision } from '../kernel/form.js';
import { polyakovLoop } from '../observables/polyakov.js';
import { estimateMean } from '../statistics/autocorrelation.js';
import type { Chain } from './chain.js';
import { chainOf, difference, savedAt } from './chain.js';
import { Ensemble, isFolder, membersOf } from './ensemble.js';
import { storedRun } from './ensemble-writer.js';
import { summarise } from './generate.js';
import type { HistoryRow } from './history.js';
import { readHistory } from './history.js';
import type { Controls } from './job.js';
import { Job } from './job.js';
import { MeasurementStore, readMeasurement } from './measurement-store.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

export interface ConfigurationReport {
  readonly format: FormatName;
  readonly group: GroupName;
  readonly lattice: readonly number[];
  /** Of the stored numbers. */
  readonly precision: Precision;
  readonly plaquette: number;
  readonly temporalPlaquette: number;
  readonly linkTrace: number;
  readonly polyakovLoop: Complex;
  /** Null where the format has none. */
  readonly checksum: Checksum | null;
  /** Null unless it is an HDF5 file that quarkgrid wrote. */
  readonly provenance: Provenance | null;
}

/** What could not be found out is null. */
export interface EnsembleReport {
  readonly format: 'ensemble';
  readonly group: GroupName | null;
  readonly lattice: readonly number[] | null;
  readonly parameters: Chain | null;
  /** The mean over the history after thermalisation or, without a history, over the configurations. */
  readonly plaquette: number | null;
  readonly plaquetteError: number | null;
  readonly acceptance: number | null;
  /** The sound ones. */
  readonly configs: { file: string; plaquette: number }[];
  /** Whether the ensemble holds the count that was last asked for. */
  readonly complete: boolean;
  readonly measurements: number;
  /** One line for each damaged or missing file. */
  readonly problems: string[];
}

function describe({
  u,
  format,
  precision,
  plaquette,
  linkTrace,
  checksum,
  provenance,
}: Configuration): ConfigurationReport {
  return {
    format,
    group: groupOf(u.layout).name,
    lattice: u.layout.lattice.extents,
    precision,
    plaquette,
    temporalPlaquette: temporalPlaquette(u),
    linkTrace,
    polyakovLoop: polyakovLoop(u),
    checksum: checksum ?? null,
    provenance: provenance ?? null,
  };
}

function requireMembership(
  file: string,
  { provenance, plaquette }: Configuration,
  chain: Chain,
  row: HistoryRow | undefined,
): void {
  const other = difference(chain, provenance?.parameters ?? {});
  if (other)
    throw new InputError(
      `${file} has ${other.key} ${other.was}, but run.yaml has ${other.is}; restore whichever was changed`,
    );
  if (row && Math.abs(row.plaquette - plaquette) > 1e-12) {
    throw damaged(file, 'its plaquette is not the one in history.csv', 'restore whichever was changed');
  }
}

async function inspectEnsemble(ensemble: Ensemble, job: Job): Promise<EnsembleReport> {
  const problems: string[] = [];
  const checked = async <T>(check: () => T | Promise<T>): Promise<T | undefined> => {
    try {
      return await check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
      return undefined;
    }
  };
  const run = await checked(() => storedRun(ensemble));
  const chain = run && (await checked(() => chainOf(run.options)));
  if (!existsSync(ensemble.runFile)) membersOf(ensemble.folder);
  const updates = ensemble.savedUpdates();
  const latest = updates.at(-1) ?? 0;
  const history = chain && (await checked(() => readHistory(ensemble.historyFile, latest)));

  const configs: EnsembleReport['configs'] = [];
  let lattice = chain?.lattice;
  const progress = job.progress('verifying');
  for (const [k, update] of updates.entries()) {
    await checked(async () => {
      const [file, configuration] = [ensemble.fileAt(update), await ensemble.read(update, job.readOptions())];
      if (chain) requireMembership(file, configuration, chain, history?.at(update - 1));
      lattice ??= configuration.u.layout.lattice.extents;
      configs.push({ file, plaquette: configuration.plaquette });
    });
    await progress(k + 1, updates.length);
  }
  const held = new Set(updates);
  for (let k = 1; chain && savedAt(chain, k) < latest; k++) {
    if (held.has(savedAt(chain, k))) continue;
    problems.push(
      `${ensemble.fileAt(savedAt(chain, k))} is missing; to make it anew, move all later cfg files out of the folder and generate again`,
    );
  }
  if (existsSync(ensemble.checkpointFile)) await checked(() => ensemble.readCheckpoint(job.readOptions()));
  const measurements = new MeasurementStore(ensemble).files();
  for (const file of measurements) await checked(() => readMeasurement(file));

  const summary = history && summarise(history, chain);
  const plaquette =
    summary?.plaquette ?? (configs.length > 0 ? estimateMean(configs.map((config) => config.plaquette)) : null);
  return {
    format: 'ensemble',
    group: lattice ? groupIn(lattice.length).name : null,
    lattice: lattice ?? null,
    parameters: chain ?? null,
    plaquette: plaquette?.mean ?? null,
    plaquetteError: plaquette?.error ?? null,
    acceptance: summary?.acceptance ?? null,
    configs,
    complete: configs.length >= (run?.options.count ?? updates.length),
    measurements: measurements.length,
    problems,
  };
}

/** A damaged file is an `InputError`. In an ensemble it is listed among the `problems`, and the rest is still verified. */
export async function inspect(
  path: string,
  options: OptionsOf<'inspect'> = {},
  controls: Controls = {},
): Promise<ConfigurationReport | EnsembleReport> {
  const job = new Job(checkOptions(COMMAND_OPTIONS.inspect, options), controls);
  return isFolder(path)
    ? inspectEnsemble(new Ensemble(path), job)
    : describe(await readConfiguration(path, job.readOptions()));
}
