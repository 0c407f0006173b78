/** A propagator as the complex dataset /propagator, of shape (column, t, z, y, x, spin, colour) or (column, t, x, spin, 1). */
import type * as H5 from 'h5wasm/node';
import { product } from '../collections.js';
import { InputError } from '../errors.js';
import { groupOf } from '../gauge/gauge-field.js';
import type { Field } from '../lattice/field.js';
import { onRootAwaiting } from '../lattice/on-root.js';
import type { RecordStream } from '../lattice/stream.js';
import { recordStream } from '../lattice/stream.js';
import { copySites } from '../lattice/transfer.js';
import { FORMAT_VERSION } from '../version.js';
import { damaged, writeAtomically } from './files.js';
import { requireKnownVersion } from './format.js';
import { copySlabs, createComplexDataset } from './hdf5-fields.js';
import type { Hdf5 } from './hdf5-library.js';
import { loadHdf5, readingHdf5, setText, writingHdf5 } from './hdf5-library.js';
import type { Labels } from './hdf5-values.js';

function shapeOf(columns: readonly Field[]): number[] {
  const { layout } = columns[0];
  const { extents } = layout.lattice;
  return [columns.length, ...extents.toReversed(), extents.length, groupOf(layout).colours];
}

const sliceOf = (shape: number[]): number[] => [1, 1, ...shape.slice(2)];

function streamOf(columns: readonly Field[]): RecordStream {
  return recordStream(columns[0].layout.lattice, 1, (way, sites, values, k) =>
    copySites(way, columns[k], sites, values),
  );
}

/** Each time slice of each column in turn. Returns the CRC-32 of all. */
function copySlices(h5: Hdf5, way: 'in' | 'out', dataset: H5.Dataset, { copy }: RecordStream): string {
  const shape = dataset.shape ?? [];
  const sites = new Int32Array(product(shape.slice(2, -2)));
  return copySlabs(h5, way, dataset, { shape, slab: sliceOf(shape), precision: 'double' }, (values, column, t) => {
    for (let k = 0; k < sites.length; k++) sites[k] = t * sites.length + k;
    copy(way, sites, values, column);
  });
}

export async function writePropagator(path: string, columns: readonly Field[], labels: Labels): Promise<void> {
  const [shape, stream] = [shapeOf(columns), streamOf(columns)];
  const write = (h5: Hdf5, file: H5.File): void => {
    const dataset = createComplexDataset(h5, file, '/propagator', shape, sliceOf(shape), 'double');
    const checksum = copySlices(h5, 'out', dataset, stream);
    setText(dataset, 'axes', `column, ${shape.length === 5 ? 't, x' : 't, z, y, x'}, spin, colour`);
    file.create_attribute('format_version', FORMAT_VERSION, [], '<i');
    for (const [name, text] of Object.entries({ ...labels, crc32: checksum })) setText(file, name, text);
  };
  await onRootAwaiting(async () => {
    const h5 = await loadHdf5();
    writeAtomically(path, (temporary) => writingHdf5(h5, temporary, (file) => write(h5, file)));
  }, stream.serve);
}

/** Fills `columns` from a file that has the `expected` labels, and returns all its labels. */
export function readPropagator(path: string, columns: readonly Field[], expected: Labels): Promise<Labels> {
  const [stream, cure] = [streamOf(columns), 'move it out of the folder, and it will be solved for again'];
  const read = (h5: Hdf5, file: H5.File): Labels => {
    const labels = Object.fromEntries(Object.entries(file.attrs).map(([name, { value }]) => [name, value as string]));
    const dataset = file.keys().includes('propagator') ? file.get('propagator') : null;
    if (!(dataset instanceof h5.Dataset && 'format_version' in labels))
      throw damaged(path, 'it is not a propagator', cure);
    requireKnownVersion(path, Number(labels.format_version));
    const fits = dataset.shape?.join() === shapeOf(columns).join() && dataset.metadata.size === 16;
    if (!fits || Object.keys(expected).some((name) => labels[name] !== expected[name]))
      throw new InputError(`${path} holds another propagator than its name says; ${cure}`);

    const checksum = copySlices(h5, 'in', dataset, stream);
    if (labels.crc32 !== checksum) throw damaged(path, 'its checksum is wrong', cure);
    return labels;
  };
  return onRootAwaiting(async () => {
    const h5 = await loadHdf5();
    return readingHdf5(h5, path, cure, (file) => read(h5, file));
  }, stream.serve);
}
