/**
 * The formats of openQCD and DDalphaAMG, which differ only in their orders. Both are little-endian, with no magic
 * number and no checksum: four extents, three times the plaquette, then 64-bit links. Only the plaquette tells them apart.
 */
import type { Encoding, LinkOrder } from './binary-links.js';
import { arePlausibleExtents, readLinks, requireExactSize, writeLinks } from './binary-links.js';
import { withDescriptor, writeAt } from './files.js';
import type { FormatName, OpenFormat, WriteFormat } from './format.js';

const [PLAQUETTE_AT, HEADER_BYTES] = [16, 24];

/** Odd sites only, z fastest, then y, x and t. Each has U_μ(n) and U_μ(n − μ), for μ = t, x, y, z. */
const openQcdOrder: LinkOrder = (k, lattice) => {
  const [nx, ny, nz] = lattice.extents;
  const pair = k >> 3;
  const row = Math.floor((2 * pair) / nz);
  const [y, x, t] = [row % ny, Math.floor(row / ny) % nx, Math.floor(row / (ny * nx))];
  const z = ((2 * pair) % nz) + ((x + y + t + 1) % 2);
  const [site, mu] = [x + nx * (y + ny * (z + nz * t)), (((k >> 1) & 3) + 3) % 4];
  return 4 * (k % 2 === 0 ? site : lattice.step(site, mu, -1)) + mu;
};

/** `axes` are the directions whose extents the header lists. */
function variant(format: FormatName, axes: number[], order: LinkOrder): { open: OpenFormat; write: WriteFormat } {
  const encoding: Encoding = { offset: HEADER_BYTES, precision: 'double', littleEndian: true, rows: 3, order };
  return {
    open(file) {
      if (file.size < HEADER_BYTES) return undefined;
      const header = file.read(0, HEADER_BYTES);
      const extents = [0, 1, 2, 3].map((mu) => header.readInt32LE(4 * axes.indexOf(mu)));
      if (!arePlausibleExtents(extents)) return undefined;
      requireExactSize(file, extents, encoding);
      return {
        format,
        extents,
        precision: 'double',
        claims: [{ quantity: 'plaquette', value: header.readDoubleLE(PLAQUETTE_AT) / 3, resolution: 0 }],
        readInto(stream) {
          readLinks(file, stream, encoding);
          return undefined;
        },
      };
    },
    write: (path, stream, { plaquette }) =>
      withDescriptor(path, 'w', (descriptor) => {
        const header = Buffer.alloc(HEADER_BYTES);
        axes.forEach((mu, k) => header.writeInt32LE(stream.lattice.extents[mu], 4 * k));
        header.writeDoubleLE(3 * plaquette, PLAQUETTE_AT);
        writeAt(descriptor, header, 0);
        writeLinks(descriptor, stream, encoding);
      }),
  };
}

export const openQcd = variant('openqcd', [3, 0, 1, 2], openQcdOrder);

/** Sites in the natural order, each with its links along t, z, y, x. */
export const ddAlphaAmg = variant('ddalphaamg', [3, 2, 1, 0], (k) => k ^ 3);
