/** Rewrites a configuration in another format or precision, perhaps smeared, and then perhaps in a fixed gauge. */
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { plaquette } from '../gauge/plaquettes.js';
import { removeUnfinished } from '../io/files.js';
import type { Provenance } from '../io/format.js';
import { readConfiguration } from '../io/read-configuration.js';
import type { WritableFormat } from '../io/write-configuration.js';
import { storedPrecision, writeConfiguration } from '../io/write-configuration.js';
import type { Precision } from '../kernel/form.js';
import { requireFreeName } from './free-name.js';
import type { Controls, MadeBy } from './job.js';
import { Job } from './job.js';
import type { FixingParameters, SmearingParameters } from './link-transforms.js';
import { fixingParameters, gaugeFixed, refuseWithout, smeared, smearingParameters } from './link-transforms.js';
import type { OptionsOf } from './options.js';
import { COMMAND_OPTIONS } from './options.js';
import { checkOptions } from './parse-options.js';

type Transforms = Partial<SmearingParameters & FixingParameters>;

/** Has the parameters of the smearing and the gauge fixing, where they were asked for. */
export interface ConvertResult extends MadeBy, Transforms {
  readonly file: string;
  readonly format: WritableFormat;
  readonly precision: Precision;
  /** Of the links that were written. */
  readonly plaquette: number;
  readonly functional?: number;
  readonly theta?: number;
  readonly sweeps?: number;
}

/** Changed links are no step of their Markov chain, so they lose their place in it, and no ensemble will take them for its own. */
function changedProvenance({ parameters }: Partial<Provenance>, transforms: Transforms): Partial<Provenance> {
  const earlier: unknown[] = Array.isArray(parameters?.transforms) ? parameters.transforms : [];
  return { parameters: { ...parameters, transforms: [...earlier, transforms] } };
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
  if (!checked.gauge) refuseWithout(checked, ['gaugeMethod', 'gaugeTol', 'gaugeSweeps'], '--gauge landau or coulomb');
  const resolved = (extents: readonly number[]): { smearing: SmearingParameters; fixing?: FixingParameters } => ({
    smearing: smearingParameters(checked, extents),
    ...(checked.gauge && { fixing: fixingParameters(checked, extents) }),
  });
  const job = new Job(checked, controls);
  const read = await readConfiguration(input, job.readOptions(resolved));

  const { smearing, fixing } = resolved(read.u.layout.lattice.extents);
  const smooth = smeared(read.u, smearing);
  const fixed = fixing && (await gaugeFixed(smooth, fixing, job.progress('fixing the gauge')));
  const u = fixed?.u ?? smooth;
  const transforms = { ...(smooth !== read.u && smearing), ...fixing };
  const history = u === read.u ? read.provenance : changedProvenance(read.provenance ?? {}, transforms);

  // All this may have taken minutes.
  requireFreeName(output, force);
  removeUnfinished(output);
  await writeConfiguration(output, u, { ...history, ...job.madeBy, parent: resolve(input) }, format, precision);
  const quality = fixed && { functional: fixed.functional, theta: fixed.theta, sweeps: fixed.sweeps };
  return { ...job.madeBy, file: output, format, precision, plaquette: plaquette(u), ...transforms, ...quality };
}
