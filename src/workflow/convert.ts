/** Rewrites a configuration in another format or precision. */
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { removeUnfinished } from '../io/files.js';
import { readConfiguration } from '../io/read-configuration.js';
import type { WritableFormat } from '../io/write-configuration.js';
import { storedPrecision, writeConfiguration } from '../io/write-configuration.js';
import type { Precision } from '../kernel/form.js';
import { requireFreeName } from './free-name.js';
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
  requireFreeName(output, force);
  const job = new Job(checked, controls);
  const { u, provenance, plaquette } = await readConfiguration(input, job.readOptions());
  // Reading may have taken minutes.
  requireFreeName(output, force);
  removeUnfinished(output);
  await writeConfiguration(output, u, { ...provenance, ...job.madeBy, parent: resolve(input) }, format, precision);
  return { ...job.madeBy, file: output, format, precision, plaquette };
}
