/** Writes a gauge field in any format, so that the file is complete or absent. */
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { groupOf } from '../gauge/gauge-field.js';
import { surveyLinks } from '../gauge/link-checks.js';
import { plaquette } from '../gauge/plaquettes.js';
import type { Precision } from '../kernel/form.js';
import { ranks } from '../lattice/ranks.js';
import { writeAtomically } from './files.js';
import type { FormatName, Provenance, WriteFormat } from './format.js';
import { hdf5Writer } from './hdf5.js';
import { loadHdf5 } from './hdf5-library.js';
import { writeIldg } from './ildg.js';
import { withLinkStream } from './link-stream.js';
import { writeMilc } from './milc.js';
import { writeNersc } from './nersc.js';
import { ddAlphaAmg, openQcd } from './openqcd.js';

export type WritableFormat = Exclude<FormatName, 'scidac'>;

/** The first precision is the default. */
const WRITERS: Record<WritableFormat, { precisions: Precision[]; load: () => WriteFormat | Promise<WriteFormat> }> = {
  hdf5: { precisions: ['double', 'single'], load: async () => hdf5Writer(await loadHdf5()) },
  ildg: { precisions: ['double', 'single'], load: () => writeIldg },
  nersc: { precisions: ['double', 'single'], load: () => writeNersc },
  milc: { precisions: ['single'], load: () => writeMilc },
  openqcd: { precisions: ['double'], load: () => openQcd.write },
  ddalphaamg: { precisions: ['double'], load: () => ddAlphaAmg.write },
};

export function storedPrecision(format: WritableFormat, wanted?: Precision): Precision {
  const { precisions } = WRITERS[format];
  if (!wanted || precisions.includes(wanted)) return wanted ?? precisions[0];
  throw new InputError(`the ${format} format stores only ${precisions[0]} precision; leave out --precision`);
}

export async function writeConfiguration(
  path: string,
  u: GaugeField,
  provenance: Provenance,
  format: WritableFormat = 'hdf5',
  wanted?: Precision,
): Promise<void> {
  if (format !== 'hdf5' && groupOf(u.layout).name !== 'su3') {
    throw new InputError(`the ${format} format holds only SU(3) fields, and this one is U(1); use --format hdf5`);
  }
  const header = {
    precision: storedPrecision(format, wanted),
    plaquette: plaquette(u),
    linkTrace: surveyLinks(u).linkTrace,
    provenance,
  };
  const write = ranks().isRoot ? await WRITERS[format].load() : undefined;
  withLinkStream(u, (stream) => writeAtomically(path, (temporary) => write?.(temporary, stream, header)));
}
