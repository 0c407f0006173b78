/** Reads a gauge field in any known format, which is told from the content, and verifies all that the file states. */
import { InputError } from '../errors.js';
import type { GaugeField } from '../gauge/gauge-field.js';
import { gaugeFieldBytesPerSite, reunitarise, unsetGaugeField } from '../gauge/gauge-field.js';
import type { LinkSurvey } from '../gauge/link-checks.js';
import { flipBoundarySign, surveyLinks } from '../gauge/link-checks.js';
import { plaquette } from '../gauge/plaquettes.js';
import type { Backend } from '../kernel/backend.js';
import { formatExtents } from '../lattice/geometry.js';
import { extentsProblem, requireRoom } from '../lattice/limits.js';
import { onRootAwaiting } from '../lattice/on-root.js';
import { damaged, DamageError, InputFile } from './files.js';
import type { Checksum, Claim, FormatName, OpenFormat, StoredField } from './format.js';
import { hdf5Reader, isHdf5 } from './hdf5.js';
import { loadHdf5 } from './hdf5-library.js';
import { openLime } from './ildg.js';
import { withLinkStream } from './link-stream.js';
import { openMilc } from './milc.js';
import { openNersc } from './nersc.js';
import { ddAlphaAmg, openQcd } from './openqcd.js';

export interface ReadOptions {
  /** Called once the header has been accepted. */
  readonly backend: () => Backend;
  readonly warn: (message: string) => void;
  /** The extents, for a file that does not state them. */
  readonly lattice?: readonly number[] | undefined;
  /** Turns a wrong checksum or stored plaquette into a warning. */
  readonly ignoreChecksum?: boolean | undefined;
  /** Settles which of the two formats with the same header a file has. */
  readonly inputFormat?: 'openqcd' | 'ddalphaamg' | undefined;
  /** May refuse the lattice before anything is allocated. */
  readonly admit?: (extents: readonly number[]) => void;
}

export interface Configuration extends Pick<StoredField, 'precision' | 'provenance'> {
  readonly format: FormatName;
  readonly u: GaugeField;
  readonly checksum: Checksum | undefined;
  readonly plaquette: number;
  readonly linkTrace: number;
  readonly distanceFromGroup: number;
}

/** How far a stored mean may lie from ours. Some programs add up in single precision, whatever they store. */
const TOLERANCE = { single: 2e-6, double: 1e-9 };

/** The ways to read a file: one, or two where the header fits both openQCD and DDalphaAMG. */
async function readings(file: InputFile, { lattice, inputFormat }: ReadOptions): Promise<StoredField[]> {
  const marked: OpenFormat[] = isHdf5(file) ? [hdf5Reader(await loadHdf5())] : [openNersc, openLime, openMilc];
  for (const open of marked) {
    const stored = open(file, lattice);
    if (stored) return [stored];
  }
  const unmarked = [ddAlphaAmg, openQcd].flatMap(({ open }) => open(file) ?? []);
  if (unmarked.length > 0) return unmarked.filter(({ format }) => format === (inputFormat ?? format));
  const cause =
    file.size < 24 ? `is ${file.size === 0 ? 'empty' : 'truncated'}` : 'is not a gauge field in a known format';
  throw new DamageError(`${file.path} ${cause}`, 'give an HDF5, ILDG, SciDAC, NERSC, MILC, openQCD or DDalphaAMG file');
}

/** A way to read the file, as every rank knows it. */
interface Reading extends Omit<StoredField, 'readInto'> {
  readInto(u: GaugeField): Checksum | undefined;
}

/** Those readings whose lattice can be used. */
function admitted(path: string, all: Reading[], { lattice, admit }: ReadOptions): Reading[] {
  const fitting = all.filter(({ extents }) => extents.join() === (lattice ?? extents).join());
  const { extents } = fitting.at(0) ?? all[0];
  if (lattice && fitting.length === 0) {
    throw new InputError(
      `${path} holds a ${formatExtents(extents)} lattice, not ${formatExtents(lattice)}; correct --lattice`,
    );
  }
  const problem = extentsProblem(extents);
  if (problem) throw new InputError(`the ${formatExtents(extents)} lattice of ${path} ${problem}`);
  requireRoom('a gauge field', extents, gaugeFieldBytesPerSite(extents.length));
  admit?.(extents);
  return fitting;
}

function measured(u: GaugeField): LinkSurvey & { plaquette: number } {
  return { ...surveyLinks(u), plaquette: plaquette(u) };
}

function falseClaims({ claims, precision }: Reading, found: Record<Claim['quantity'], number>): Claim[] {
  return claims.filter(
    ({ quantity, value, resolution }) => !(Math.abs(value - found[quantity]) <= resolution + TOLERANCE[precision]),
  );
}

/** Refuses links that are off the group, unless it is by a boundary sign, which it takes out. */
function mendLinks(path: string, u: GaugeField, { notUnitary, notInGroup }: LinkSurvey, { warn }: ReadOptions): void {
  const count = (links: number): string =>
    `${links} of its ${u.layout.lattice.volume * u.layout.lattice.dimension} links`;
  if (notUnitary > 0) {
    throw new DamageError(
      `${path} cannot be used: ${count(notUnitary)} are far from unitary`,
      'give an undamaged field with periodic boundaries',
    );
  }
  flipBoundarySign(u);
  if (surveyLinks(u).notInGroup > 0) {
    throw new DamageError(
      `${path} cannot be used: ${count(notInGroup)} are unitary but have det U ≠ 1`,
      'take any phases out of the links',
    );
  }
  warn(
    `${path} carries a boundary sign (det U = −1 on the last time slice), which was taken out; --boundary sets the fermions' sign`,
  );
}

function readFrom(path: string, candidates: Reading[], options: ReadOptions): Configuration {
  const complain = (cause: string, harmless = false): void => {
    if (!harmless && !options.ignoreChecksum)
      throw damaged(path, cause, 'copy it again, or read it anyway with --ignore-checksum');
    options.warn(`${path}: ${cause}`);
  };
  let u: GaugeField | undefined;
  for (const stored of candidates) {
    const { format, extents, precision, provenance } = stored;
    u = unsetGaugeField(options.backend(), extents, u?.data);
    const checksum = stored.readInto(u);
    if (checksum?.stored && checksum.stored !== checksum.computed) {
      complain(`its stored checksum is ${checksum.stored}, but its data give ${checksum.computed}`);
    }
    const found = measured(u);
    const wrong = falseClaims(stored, found);
    if (candidates.length > 1 && wrong.length > 0) continue;
    if (found.linkTrace === 1 && candidates.some((other) => other.extents.join() !== extents.join())) {
      throw new InputError(
        `${path} is a unit field, so nothing tells openQCD's order of the extents from DDalphaAMG's; say which with --input-format`,
      );
    }
    for (const { quantity, value, unreliable } of wrong) {
      complain(
        `its stored ${quantity === 'linkTrace' ? 'link trace' : quantity} is ${value}, but its links give ${found[quantity]}`,
        unreliable,
      );
    }

    if (found.notInGroup > 0) mendLinks(path, u, found, options);
    if (precision === 'single') reunitarise(u);
    const changed = found.notInGroup > 0 || precision === 'single';
    return { format, precision, provenance, u, checksum, ...(changed ? measured(u) : found) };
  }
  throw damaged(
    path,
    'neither as openQCD nor as DDalphaAMG do its links give its stored plaquette',
    'copy it again, or read it anyway with --input-format and --ignore-checksum',
  );
}

export async function readConfiguration(path: string, options: ReadOptions): Promise<Configuration> {
  const opened: { file?: InputFile; stored: StoredField[] } = { stored: [] };
  try {
    const headers = await onRootAwaiting(async () => {
      opened.stored = await readings((opened.file = InputFile.open(path)), options);
      return opened.stored.map((stored) => ({ ...stored, readInto: undefined }));
    });
    const all = headers.map((header, k) => ({
      ...header,
      readInto: (u: GaugeField) => withLinkStream(u, (stream) => opened.stored[k].readInto(stream)),
    }));
    return readFrom(path, admitted(path, all, options), options);
  } finally {
    opened.file?.close();
  }
}
