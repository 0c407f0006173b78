/**
 * Plain data as a small HDF5 file. An object is a group, and a number, {re, im}, boolean, text or rectangular array of
 * one of these is a dataset. A list of objects is a group with a dataset for each of their keys. Null is stored as NaN,
 * and NaN is read as null. A CRC-32 of the content is verified on reading.
 */
import { crc32 } from 'node:zlib';
import type * as H5 from 'h5wasm/node';
import { product, tabulate } from '../collections.js';
import type { Complex } from '../dense/complex.js';
import { InputError } from '../errors.js';
import { FORMAT_VERSION } from '../version.js';
import { damaged } from './files.js';
import { hex, requireKnownVersion } from './format.js';
import type { Hdf5 } from './hdf5-library.js';
import { readingHdf5, setText, writingHdf5 } from './hdf5-library.js';

/** By the path of an array, such as `nucleon/positive`, or of a group whose arrays all have the same axes. */
export type Axes = Readonly<Record<string, readonly string[]>>;

/** Text that describes the values, as attributes of the root. */
export type Labels = Readonly<Record<string, string>>;

type Plain = Record<string, unknown>;
type Kind = 'real' | 'complex' | 'boolean' | 'text';

const isObject = (value: unknown): value is Plain =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

function kindOf(value: unknown): Kind | undefined {
  if (typeof value === 'number' || value === null) return 'real';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'string') return 'text';
  const isComplex = isObject(value) && typeof value.re === 'number' && typeof value.im === 'number';
  return isComplex && Object.keys(value).length === 2 ? 'complex' : undefined;
}

function flattened(value: unknown, path: string): { shape: number[]; leaves: unknown[] } {
  const shape: number[] = [];
  let leaves = [value];
  while (leaves.some(Array.isArray)) {
    const { length } = leaves.find(Array.isArray) as unknown[];
    if (!leaves.every((row) => Array.isArray(row) && row.length === length))
      throw new InputError(`the rows of ${path} differ in length; make the array rectangular`);
    shape.push(length);
    leaves = leaves.flat();
  }
  return { shape, leaves };
}

function nested(leaves: unknown[], [length, ...rest]: number[]): unknown {
  if ((length as number | undefined) === undefined) return leaves[0];
  if (rest.length === 0) return leaves;
  const step = product(rest);
  return tabulate(length, (k) => nested(leaves.slice(k * step, (k + 1) * step), rest));
}

type Node =
  | { readonly kind: Kind; readonly shape: number[]; readonly leaves: unknown[] }
  | { readonly kind: 'object' | 'list'; readonly members: [string, Node][] };

function nodeOf(value: unknown, path: string): Node {
  const { shape, leaves } = flattened(value, path);
  const kind = leaves.length === 0 ? 'real' : kindOf(leaves[0]);
  if (kind && leaves.every((leaf) => kindOf(leaf) === kind)) return { kind, shape, leaves };
  if (kind || shape.length > 1 || !leaves.every(isObject)) {
    throw new InputError(
      `${path || 'the value'} cannot be stored; use numbers, {re, im}, plain arrays of one of these, or objects of them`,
    );
  }
  const keys = Object.keys(leaves[0]).filter((key) => leaves[0][key] !== undefined);
  const members = keys.map((key): [string, Node] => {
    if (!/^[\w+-][\w.+-]*$/.test(key))
      throw new InputError(`${JSON.stringify(key)} cannot name a stored value; use letters, digits and _`);
    const inner = shape.length === 0 ? leaves[0][key] : leaves.map((item) => item[key]);
    return [key, nodeOf(inner, path ? `${path}/${key}` : key)];
  });
  return { kind: shape.length === 0 ? 'object' : 'list', members };
}

function valueOf(node: Node): unknown {
  if ('leaves' in node) {
    const leaves = node.leaves.map((leaf) => (Number.isNaN(leaf) ? null : leaf));
    return nested(leaves, node.shape);
  }
  const entries = node.members.map(([key, member]): [string, unknown] => [key, valueOf(member)]);
  if (node.kind === 'object') return Object.fromEntries(entries);
  const columns = entries as [string, unknown[]][];
  return tabulate(columns.at(0)?.[1].length ?? 0, (k) =>
    Object.fromEntries(columns.map(([key, all]) => [key, all[k]])),
  );
}

/** The value as it would be read back from a file. Refuses one that cannot be stored. */
export function asStored<Value extends object>(value: Value): Value {
  return valueOf(nodeOf(value, '')) as Value;
}

function checksumOf(labels: Labels, value: unknown): string {
  return hex(crc32(JSON.stringify([Object.entries(labels).sort(), value])));
}

/** h5wasm's own accessors make a JavaScript array of every compound element, which is far slower. */
function withDoubles<T>({ Module }: Hdf5, length: number, use: (view: () => Float64Array, address: bigint) => T): T {
  const address = Module._malloc(8 * Math.max(1, length));
  if (!address) throw new Error(`${length} numbers are more than the HDF5 library can hold`);
  try {
    return use(() => new Float64Array(Module.HEAPU8.buffer, address, length), BigInt(address));
  } finally {
    Module._free(address);
  }
}

function writeDataset(h5: Hdf5, file: H5.File, path: string, node: Extract<Node, { leaves: unknown }>): H5.Dataset {
  const { kind, shape, leaves } = node;
  if (kind === 'text') {
    const dtype = `S${Math.max(...leaves.map((text) => Buffer.byteLength(text as string))) + 1}`;
    return file.create_dataset({ name: path, data: leaves as string[], shape, dtype });
  }
  if (kind === 'boolean')
    return file.create_dataset({ name: path, data: Int8Array.from(leaves, Number), shape, dtype: '<b' });
  const numbers =
    kind === 'real'
      ? (leaves as (number | null)[]).map((value) => value ?? NaN)
      : (leaves as Complex[]).flatMap(({ re, im }) => [re, im]);
  const type = h5.dtype_to_metadata(
    kind === 'real'
      ? '<d'
      : [
          ['r', '<d'],
          ['i', '<d'],
        ],
  );
  const sizes = shape.map(BigInt);
  const layout = {
    shape: sizes,
    maxshape: sizes,
    chunks: null,
    compression: 0,
    compression_opts: [],
    track_order: false,
  };
  withDoubles(h5, numbers.length, (view, address) => {
    view().set(numbers);
    h5.Module.create_dataset(file.file_id, path, address, { ...type, ...layout });
  });
  return new h5.Dataset(file.file_id, path);
}

function writeNode(h5: Hdf5, file: H5.File, path: string, node: Node, axes: Axes, inherited?: readonly string[]): void {
  const names = Object.hasOwn(axes, path) ? axes[path] : inherited;
  if ('leaves' in node) {
    const dataset = writeDataset(h5, file, `/${path}`, node);
    if (node.shape.length > 0 && names?.length === node.shape.length) setText(dataset, 'axes', names.join(', '));
    return;
  }
  const group = path ? file.create_group(path) : file;
  // HDF5 lists members by the alphabet.
  setText(group, node.kind === 'list' ? 'columns' : 'members', node.members.map(([key]) => key).join(', '));
  for (const [key, member] of node.members) writeNode(h5, file, path ? `${path}/${key}` : key, member, axes, names);
}

export function writeValues(h5: Hdf5, path: string, labels: Labels, value: object, axes: Axes): void {
  const root = nodeOf(value, '');
  writingHdf5(h5, path, (file) => {
    file.create_attribute('format_version', FORMAT_VERSION, [], '<i');
    for (const [name, text] of Object.entries(labels)) setText(file, name, text);
    setText(file, 'crc32', checksumOf(labels, valueOf(root)));
    writeNode(h5, file, '', root, axes);
  });
}

const [INTEGER_CLASS, STRING_CLASS] = [0, 3];
/** Far above any measurement, and small enough to allocate. */
const MAX_BYTES = 2 ** 29;

function readDataset(h5: Hdf5, dataset: H5.Dataset): Node {
  const { type, size, compound_type: compound } = dataset.metadata;
  const shape = dataset.shape ?? [];
  const count = product(shape);
  if (count * size > MAX_BYTES) throw new Error(`${dataset.path} is too large`);
  if (type === STRING_CLASS) return { kind: 'text', shape, leaves: [dataset.value].flat() };
  if (type === INTEGER_CLASS) {
    const flags = shape.length > 0 ? Array.from(dataset.value as Int8Array) : [dataset.value];
    return { kind: 'boolean', shape, leaves: flags.map(Boolean) };
  }
  if (size !== (compound ? 16 : 8)) throw new Error(`${dataset.path} is not of double precision`);
  const numbers = withDoubles(h5, (count * size) / 8, (view, address) => {
    h5.Module.get_dataset_data(dataset.file_id, dataset.path, null, null, null, address);
    return Array.from(view());
  });
  if (!compound) return { kind: 'real', shape, leaves: numbers };
  return { kind: 'complex', shape, leaves: tabulate(count, (k) => ({ re: numbers[2 * k], im: numbers[2 * k + 1] })) };
}

function readGroup(h5: Hdf5, group: H5.Group, attrs = group.attrs): Node {
  const kind = 'columns' in attrs ? 'list' : 'object';
  const keys = (attrs[kind === 'list' ? 'columns' : 'members'].value as string).split(', ').filter(Boolean);
  const members = keys.map((key): [string, Node] => {
    const member = group.get(key);
    if (member instanceof h5.Dataset) return [key, readDataset(h5, member)];
    if (member instanceof h5.Group) return [key, readGroup(h5, member)];
    throw new Error(`${key} is missing`);
  });
  return { kind, members };
}

/** `cure` is the advice for a damaged file. */
export function readValues(h5: Hdf5, path: string, cure: string): { labels: Labels; value: object } {
  return readingHdf5(h5, path, cure, (file) => {
    const { attrs } = file;
    if (!('format_version' in attrs && 'members' in attrs && 'crc32' in attrs))
      throw damaged(path, 'it is not a measurement', cure);
    requireKnownVersion(path, Number(attrs.format_version.value));
    const names = Object.keys(attrs).filter((name) => !['format_version', 'members', 'crc32'].includes(name));
    const labels = Object.fromEntries(names.map((name) => [name, attrs[name].value as string]));
    const value = valueOf(readGroup(h5, file, attrs)) as object;
    if (attrs.crc32.value !== checksumOf(labels, value))
      throw damaged(path, 'it does not hold what was measured', cure);
    return { labels, value };
  });
}
