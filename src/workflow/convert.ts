/** Rewrites a configuration in another format or precision. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { removeUnfinished } from '../io/files.js';
import { readConfiguration } from '../io/read-configuration.js';
import type { WritableFormat } from '../io/write-configuration.js';
import { storedPrecision, writeConfiguration } from '../io/write-configuration.js';
import type { Precision } from '../kernel/form.js';
import { isFolder } from './ensemble.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

export interface ConvertResult extends MadeBy {
  readonly file: string;
  readonly format: WritableFormat;
  readonly precision: Precision;
  readonly plaquette: number;
}

export async function convert(
  input: string,
  output: string,
  options: OptionsOf<'convert'> = {},
  controls: Controls = {},
): Promise<ConvertResult> {
  const checked = checkOptions(COMMAND_OPTIONS.convert, options);
  const { format = /\.(h5|hdf5?)$/i.test(output) ? 'hdf5' : undefined, force = false } = checked;
  if (!format)
    throw new InputError(
      `no format is given for ${output}; add --format, with ${COMMAND_OPTIONS.convert.format.expects}`,
    );
  const precision = storedPrecision(format, checked.precision);
  const requireFreeName = (): void => {
    if (isFolder(output)) throw new InputError(`${output} is a folder; name the file to write`);
    if (!isFolder(dirname(output)))
      throw new InputError(`there is no folder ${dirname(output)} to write into; create it first`);
    if (existsSync(output) && !force)
      throw new InputError(`${output} exists; choose another name, or replace it with --force`);
  };
  requireFreeName();
  const job = new Job(checked, controls);
  const { u, provenance, plaquette } = await readConfiguration(input, job.readOptions());
  // Reading may have taken minutes.
  requireFreeName();
  removeUnfinished(output);
  await writeConfiguration(output, u, { ...provenance, ...job.madeBy, parent: resolve(input) }, format, precision);
  return { ...job.madeBy, file: output, format, precision, plaquette };
}
