/**
 * MILC's own format: a 96-byte header (magic number, x y z t, 64 bytes of text, site order, two checksums), then 32-bit
 * links in the natural order. The magic number tells the byte order.
 */
import { InputError } from '../errors.js';
import type { Digest, Encoding } from './binary-links.js';
import { forEachWord, readLinks, requireExactSize, RotatingSums, writeLinks } from './binary-links.js';
import { withDescriptor, writeAt } from './files.js';
import type { OpenFormat, WriteFormat } from './format.js';
import { hex } from './format.js';

const MAGIC = 20103;
const AT = { extents: 4, stamp: 20, order: 84, checksums: 88, links: 96 };

function encodingOf(littleEndian: boolean): Encoding {
  return { offset: AT.links, precision: 'single', littleEndian, rows: 3 };
}

function digestInto(checksums: RotatingSums, littleEndian: boolean): Digest {
  return (bytes) => forEachWord(bytes, littleEndian, (word) => checksums.add(word));
}

export const openMilc: OpenFormat = (file) => {
  const start = file.head(4);
  if (start.length < 4 || (start.readInt32LE() !== MAGIC && start.readInt32BE() !== MAGIC)) return undefined;
  const [header, littleEndian] = [file.read(0, AT.links), start.readInt32LE() === MAGIC];
  const word = (at: number): number => (littleEndian ? header.readInt32LE(at) : header.readInt32BE(at));
  if (word(AT.order) !== 0) {
    throw new InputError(
      `${file.path} is a MILC checkpoint with its sites in node order; save it from MILC with save_serial`,
    );
  }
  const extents = [0, 1, 2, 3].map((mu) => word(AT.extents + 4 * mu));
  requireExactSize(file, extents, encodingOf(littleEndian));
  return {
    format: 'milc',
    extents,
    precision: 'single',
    claims: [],
    readInto(stream) {
      const checksums = new RotatingSums();
      readLinks(file, stream, encodingOf(littleEndian), digestInto(checksums, littleEndian));
      return { stored: hex(word(AT.checksums), word(AT.checksums + 4)), computed: hex(...checksums.sums) };
    },
  };
};

export const writeMilc: WriteFormat = (path, stream, { provenance }) =>
  withDescriptor(path, 'w', (descriptor) => {
    const checksums = new RotatingSums();
    writeLinks(descriptor, stream, encodingOf(true), digestInto(checksums, true));
    const header = Buffer.alloc(AT.links);
    header.writeInt32LE(MAGIC);
    stream.lattice.extents.forEach((extent, mu) => header.writeInt32LE(extent, AT.extents + 4 * mu));
    header.write(`quarkgrid ${provenance.version}`, AT.stamp);
    checksums.sums.forEach((checksum, k) => header.writeInt32LE(checksum, AT.checksums + 4 * k));
    writeAt(descriptor, header, 0);
  });
