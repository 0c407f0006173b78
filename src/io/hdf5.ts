/**
 * quarkgrid's own format: the complex dataset /links, of shape (t, z, y, x, 4, 3, 3) or (t, x, 2, 1, 1), and root
 * attributes that say what made it. A file with /links alone is valid input. docs/files.md has the details.
 */
import type * as H5 from 'h5wasm/node';
import { product, tabulate } from '../collections.js';
import { groupIn } from '../gauge/group.js';
import type { Precision } from '../kernel/form.js';
import { FORMAT_VERSION } from '../version.js';
import type { InputFile } from './files.js';
import { DamageError } from './files.js';
import type { Claim, OpenFormat, Provenance, WriteFormat } from './format.js';
import { requireKnownVersion } from './format.js';
import { copySlabs, createComplexDataset, FLETCHER32 } from './hdf5-fields.js';
import type { Hdf5 } from './hdf5-library.js';
import { readingHdf5, setText, writingHdf5 } from './hdf5-library.js';
import type { LinkStream } from './link-stream.js';

const SIGNATURE = Buffer.from('\x89HDF\r\n\x1a\n', 'latin1');
const SHUFFLE = 2;
/** No deflated data shrinks by more. */
const BEST_COMPRESSION = 1032;
/** Higher numbers are plug-ins. */
const LAST_BUILT_IN_FILTER = 255;
const FLOAT_CLASS = 1;

/** The signature may follow a user's block of 512 bytes, or twice that, and so on. */
export function isHdf5(file: InputFile): boolean {
  for (let at = 0; at + SIGNATURE.length <= file.size; at = Math.max(512, 2 * at)) {
    if (file.read(at, SIGNATURE.length).equals(SIGNATURE)) return true;
  }
  return false;
}

function shapeOf(extents: readonly number[]): number[] {
  const { colours } = groupIn(extents.length);
  return [...extents.toReversed(), extents.length, colours, colours];
}

/** The library holds several copies of a chunk at once, so a time slice larger than this is cut along z. */
const MAX_CHUNK_BYTES = 2 ** 22;

/** The shape of one time slice, or of an equal part of one that is at least `minPlanes` thick. */
function chunkOf([, planes, ...plane]: number[], minPlanes = 1): number[] {
  const divisors = tabulate(planes, (k) => k + 1).filter((k) => planes % k === 0 && k >= Math.min(planes, minPlanes));
  return [1, divisors.findLast((k) => 16 * k * product(plane) <= MAX_CHUNK_BYTES) ?? divisors[0], ...plane];
}

/** Returns the CRC-32 of all links. */
function copyChunks(h5: Hdf5, way: 'in' | 'out', links: H5.Dataset, stream: LinkStream, precision: Precision): string {
  const shape = shapeOf(stream.lattice.extents);
  const chunk = chunkOf(shape, links.metadata.chunks?.[1]);
  const numbers = new Int32Array(product(chunk.slice(0, -2)));
  return copySlabs(h5, way, links, { shape, slab: chunk, precision }, (values, t, plane) => {
    const first = ((t * shape[1] + plane) / chunk[1]) * numbers.length;
    for (let k = 0; k < numbers.length; k++) numbers[k] = first + k;
    stream.copy(way, numbers, values);
  });
}

function linksOf(h5: Hdf5, file: H5.File, path: string): H5.Dataset {
  const links = file.keys().includes('links') ? file.get('links') : null;
  if (!(links instanceof h5.Dataset))
    throw new DamageError(`${path} has no dataset /links`, 'store the gauge field under that name');
  return links;
}

function describeLinks(links: H5.Dataset, input: InputFile): { extents: number[]; precision: Precision } {
  const [{ path }, { compound_type: compound, size }] = [input, links.metadata];
  const shape = links.shape ?? [];
  const extents = shape.slice(0, -3).reverse();
  if (![2, 4].includes(extents.length) || shapeOf(extents).join() !== shape.join()) {
    throw new DamageError(
      `${path}: /links has the shape (${shape.join(', ')})`,
      'expected (t, z, y, x, 4, 3, 3) for SU(3) or (t, x, 2, 1, 1) for U(1)',
    );
  }
  const members = compound?.members ?? [];
  const isPart = (part: H5.CompoundMember, k: number): boolean =>
    part.type === FLOAT_CLASS &&
    part.size === size / 2 &&
    part.offset === k * part.size &&
    part.name.toLowerCase().startsWith('ri'[k]) &&
    part.littleEndian === members[0].littleEndian;
  if (members.length !== 2 || !members.every(isPart) || ![8, 16].includes(size)) {
    throw new DamageError(
      `${path}: /links is not complex`,
      'store it as complex128 or complex64, a compound of r and i',
    );
  }
  const filter = links.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter)
    throw new DamageError(`${path}: /links is compressed with ${filter.name}`, 'store it with gzip, or plain');
  const isCompressed = links.filters.some(({ id }) => id !== FLETCHER32 && id !== SHUFFLE);
  input.requireSize(Math.floor((size * product(shape)) / (isCompressed ? BEST_COMPRESSION : 1)));
  return { extents, precision: size === 8 ? 'single' : 'double' };
}

/** The attributes count only in a file that quarkgrid wrote: in another, the same names may mean other things. */
function readAttributes(
  file: H5.File,
  path: string,
): { claims: Claim[]; checksum: string | null; provenance?: Provenance } {
  const { attrs } = file;
  if (!('format_version' in attrs && 'quarkgrid_version' in attrs)) return { claims: [], checksum: null };
  const number = (name: string): number => Number(attrs[name].value);
  const text = (name: string): string => attrs[name].value as string;
  requireKnownVersion(path, number('format_version'));
  const provenance: Provenance = {
    version: text('quarkgrid_version'),
    backend: text('backend'),
    parent: text('parent'),
    ...('update' in attrs && { update: number('update') }),
    ...('history_crc32' in attrs && { historyCrc32: text('history_crc32') }),
    ...('parameters' in attrs && { parameters: JSON.parse(text('parameters')) as Record<string, unknown> }),
  };
  return {
    claims: [{ quantity: 'plaquette', value: number('plaquette'), resolution: 0 }],
    checksum: text('links_crc32'),
    provenance,
  };
}

export function hdf5Reader(h5: Hdf5): OpenFormat {
  return (input) => {
    const { path } = input;
    const reading = <T>(use: (file: H5.File) => T): T => readingHdf5(h5, path, undefined, use);
    const { checksum, ...header } = reading((file) => ({
      ...readAttributes(file, path),
      ...describeLinks(linksOf(h5, file, path), input),
    }));
    return {
      format: 'hdf5',
      ...header,
      readInto: (stream) => ({
        stored: checksum,
        computed: reading((file) => copyChunks(h5, 'in', linksOf(h5, file, path), stream, header.precision)),
      }),
    };
  };
}

export function hdf5Writer(h5: Hdf5): WriteFormat {
  return (path, stream, { precision, plaquette, provenance }) =>
    writingHdf5(h5, path, (file) => {
      const shape = shapeOf(stream.lattice.extents);
      const links = createComplexDataset(h5, file, '/links', shape, chunkOf(shape), precision);
      const checksum = copyChunks(h5, 'out', links, stream, precision);
      const { version, backend, parent, update, parameters, historyCrc32 } = provenance;
      const set = (name: string, value: unknown, dtype?: string): void => {
        if (typeof value === 'number') file.create_attribute(name, value, [], dtype);
        if (typeof value === 'string') setText(file, name, value);
      };
      set('format_version', FORMAT_VERSION, '<i');
      set('quarkgrid_version', version);
      set('group', groupIn(stream.lattice.dimension).name);
      set('action', parameters?.action);
      set('beta', parameters?.beta, '<d');
      set('seed', parameters?.seed, '<q');
      set('update', update, '<q');
      set('plaquette', plaquette, '<d');
      set('links_crc32', checksum);
      set('history_crc32', historyCrc32);
      set('backend', backend);
      set('parent', parent);
      set('parameters', parameters && JSON.stringify(parameters));
    });
}
