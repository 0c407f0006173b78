/** A propagator as the complex dataset /propagator, of shape (column, t, z, y, x, spin, colour) or (column, t, x, spin, 1). */
import { crc32 } from 'node:zlib';
import type * as H5 from 'h5wasm/node';
import { InputError } from '../errors.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { Field } from '../lattice/field.js';
import { fromNatural, toNatural } from '../lattice/transfer.js';
import { FORMAT_VERSION } from '../version.js';
import { damaged, writeAtomically } from './files.js';
import { hex, requireKnownVersion } from './format.js';
import { createComplexDataset } from './hdf5.js';
import type { Hdf5, Slab } from './hdf5-library.js';
import { loadHdf5, readingHdf5, setText, withSlab, writingHdf5 } from './hdf5-library.js';
import type { Labels } from './hdf5-values.js';

function shapeOf(columns: readonly Field[]): number[] {
  const { layout } = columns[0];
  const { extents } = layout.lattice;
  return [columns.length, ...extents.toReversed(), extents.length, groupOf(layout).colours];
}

const sliceOf = (shape: number[]): number[] => [1, 1, ...shape.slice(2)];

/** Visits each time slice of a column in the natural order. Returns the CRC-32, carried on from `checksum`. */
function forSlices(
  h5: Hdf5,
  dataset: H5.Dataset,
  natural: Float64Array,
  checksum: number,
  visit: (slab: Slab, t: number, bytes: Buffer) => void,
): number {
  const [shape, whole] = [dataset.shape ?? [], Buffer.from(natural.buffer, natural.byteOffset, natural.byteLength)];
  const length = whole.length / shape[1];
  withSlab(h5, dataset, sliceOf(shape), length, (slab) => {
    for (let t = 0; t < shape[1]; t++) {
      const bytes = whole.subarray(t * length, (t + 1) * length);
      visit(slab, t, bytes);
      checksum = crc32(bytes, checksum);
    }
  });
  return checksum;
}

export async function writePropagator(path: string, columns: readonly Field[], labels: Labels): Promise<void> {
  const [h5, shape] = [await loadHdf5(), shapeOf(columns)];
  const write = (file: H5.File): void => {
    const dataset = createComplexDataset(h5, file, '/propagator', shape, sliceOf(shape), 'double');
    let checksum = 0;
    for (const [k, column] of columns.entries()) {
      checksum = forSlices(h5, dataset, toNatural(column), checksum, (slab, t, bytes) => {
        bytes.copy(slab.bytes());
        slab.write([k, t]);
      });
    }
    setText(dataset, 'axes', `column, ${shape.length === 5 ? 't, x' : 't, z, y, x'}, spin, colour`);
    file.create_attribute('format_version', FORMAT_VERSION, [], '<i');
    for (const [name, text] of Object.entries({ ...labels, crc32: hex(checksum) })) setText(file, name, text);
  };
  writeAtomically(path, (temporary) => writingHdf5(h5, temporary, write));
}

/** Fills `columns` from a file that has the `expected` labels, and returns all its labels. */
export async function readPropagator(path: string, columns: readonly Field[], expected: Labels): Promise<Labels> {
  const [h5, cure] = [await loadHdf5(), 'move it out of the folder, and it will be solved for again'];
  return readingHdf5(h5, path, cure, (file) => {
    const labels = Object.fromEntries(Object.entries(file.attrs).map(([name, { value }]) => [name, value as string]));
    const dataset = file.keys().includes('propagator') ? file.get('propagator') : null;
    if (!(dataset instanceof h5.Dataset && 'format_version' in labels))
      throw damaged(path, 'it is not a propagator', cure);
    requireKnownVersion(path, Number(labels.format_version));
    const fits = dataset.shape?.join() === shapeOf(columns).join() && dataset.metadata.size === 16;
    if (!fits || Object.keys(expected).some((name) => labels[name] !== expected[name]))
      throw new InputError(`${path} holds another propagator than its name says; ${cure}`);

    const natural = new Float64Array(columns[0].data.length);
    let checksum = 0;
    for (const [k, column] of columns.entries()) {
      checksum = forSlices(h5, dataset, natural, checksum, (slab, t, bytes) => {
        slab.read([k, t]);
        slab.bytes().copy(bytes);
      });
      column.data.set(fromNatural(column.layout, natural).data);
    }
    if (labels.crc32 !== hex(checksum)) throw damaged(path, 'its checksum is wrong', cure);
    return labels;
  });
}
