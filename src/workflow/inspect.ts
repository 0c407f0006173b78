/** Says what a configuration or an ensemble is, and verifies all of it. */
import type { Complex } from '../dense/complex.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { GroupName } from '../gauge/group.js';
import { temporalPlaquette } from '../gauge/plaquettes.js';
import type { Checksum, FormatName, Provenance } from '../io/format.js';
import type { Configuration } from '../io/read-configuration.js';
import { readConfiguration } from '../io/read-configuration.js';
import type { Precision } from '../kernel/form.js';
import { polyakovLoop } from '../observables/polyakov.js';
import { Ensemble } from './ensemble.js';
import type { EnsembleReport } from './inspect-ensemble.js';
import { inspectEnsemble } from './inspect-ensemble.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';
import { isFolder } from './root-files.js';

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

export type InspectResult = MadeBy & (ConfigurationReport | EnsembleReport);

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

/** A damaged file is an `InputError`. In an ensemble it is listed among the `problems`, and the rest is still verified. */
export async function inspect(
  path: string,
  options: OptionsOf<'inspect'> = {},
  controls: Controls = {},
): Promise<InspectResult> {
  const job = new Job(checkOptions(COMMAND_OPTIONS.inspect, options), controls);
  const report = isFolder(path)
    ? await inspectEnsemble(new Ensemble(path), job)
    : describe(await readConfiguration(path, job.readOptions()));
  return { ...job.madeBy, ...report };
}
